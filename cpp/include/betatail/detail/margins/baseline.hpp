// A record under other conditions is an ordinary record whose values have been moved to them.
#pragma once

#include <betatail/conditions.hpp>
#include <betatail/detail/margins/effect.hpp>
#include <betatail/detail/record/year.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

/// The record as it was observed, and the effects fitted to it. Safe to share among threads.
class Baseline {
 public:
  Baseline(const Data& data, const JointOptions& options)
      : record_(std::make_shared<const Record>(data, options)), has_trend_(!options.trend.empty()) {
    const Index d = record_->d();
    Array<char> trending(d, 0);
    for (const Index j : options.trend) {
      require(j >= 0 && j < d, "trend must list columns from 0 to ", d - 1, ", got ", j);
      trending[j] = 1;
    }
    if (has_trend_) add_time();
    if (!options.covariates.empty()) add_covariates(options);
    effects_.resize(d);
    parallel_each(d, 100 * number(record_->n() * drivers_.size()), [&](Index j) {
      Array<Index> used;
      for (Index a = 0; a < drivers_.size(); ++a) {
        if (!drivers_[a].is_time || trending[j] != 0) used.push_back(a);
      }
      if (used.empty()) return;
      effects_[j] = std::make_shared<const Effect>(record_->series(j), j, *record_->complete({j}), drivers_,
                                                   std::move(used));
    });
  }

  /// The trend, if any variable has one, and then the covariates.
  [[nodiscard]] const Array<Driver>& drivers() const { return drivers_; }
  /// Null for a variable that follows none.
  [[nodiscard]] const Effect* effect(Index j) const { return effects_[j].get(); }

  /// Those that hold until the caller states others. Here and below, every variable and covariate has an
  /// entry.
  [[nodiscard]] Conditions initial() const {
    const auto d = static_cast<std::size_t>(record_->d());
    Conditions made{{}, {}, {}, std::vector<double>(d, 0), std::vector<double>(d, 1)};
    made.covariates.resize(static_cast<std::size_t>(drivers_.size() - (has_trend_ ? 1 : 0)));
    if (has_trend_ && timeline().is_dated()) made.date = timeline().times().back();
    return made;
  }

  /// `now`, changed by what is `asked`. A scenario acts on top of an earlier one.
  [[nodiscard]] Conditions merged(Conditions now, const Conditions& asked) const {
    if (asked.date) {
      if (!has_trend_)
        refuse("a {date} changes nothing without a trend", "say which variables have one, with {trend}");
      if (!now.date) refuse("a {date} needs dates, and " + timeline().no_year(), "give the rows their dates");
      require_domain(std::abs(*asked.date) <= 1e15, "date must be seconds since 1970, of at most 1e15, got ",
                     *asked.date);
      now.date = asked.date;
    }
    require(asked.covariates.size() <= now.covariates.size(),
            "covariates must have at most one entry for each of the ", now.covariates.size(),
            " that were fitted, got ", asked.covariates.size());
    for (std::size_t a = 0; a < asked.covariates.size(); ++a) {
      const std::optional<double> value = asked.covariates[a];
      if (!value) continue;
      require_domain(std::abs(*value) < 1e100, drivers_[static_cast<Index>(a) + (has_trend_ ? 1 : 0)].label,
                     " must be given a finite value, got ", *value);
      now.covariates[a] = value;
    }
    if (!asked.months.empty()) now.months = checked_months(asked.months, timeline());
    for (const auto& [name, size] :
         {std::pair("shift", asked.shift.size()), std::pair("scale", asked.scale.size())}) {
      require(size == 0 || size == now.shift.size(), name, " must have one entry for each of the ",
              now.shift.size(), " variables, got ", size);
    }
    for (std::size_t j = 0; j < now.shift.size(); ++j) {
      const std::string& label = record_->series(static_cast<Index>(j)).label();
      const double scale = asked.scale.empty() ? 1 : asked.scale[j];
      const double shift = asked.shift.empty() ? 0 : asked.shift[j];
      now.scale[j] *= scale;
      now.shift[j] = scale * now.shift[j] + shift;
      require_domain(now.scale[j] > 1e-100 && now.scale[j] < 1e100,
                     "scale must be a positive factor, such as 1.1, got ", scale, " for ", label);
      require_domain(std::isfinite(now.shift[j]), "shift must be finite, got ", shift, " for ", label);
    }
    return now;
  }

  /// Where the conditions lie for an effect, on average over the rows.
  [[nodiscard]] Eigen::VectorXd point(const Effect& effect, const Conditions& conditions) const {
    return effect.space().at([&](Index a) { return stated(conditions, a); });
  }

  [[nodiscard]] std::shared_ptr<const Record> record_under(const Conditions& conditions) const {
    const auto moves = [](const std::vector<double>& entries, double none) {
      return std::any_of(entries.begin(), entries.end(), [&](double entry) { return entry != none; });
    };
    std::shared_ptr<const Record> record = record_;
    if (!drivers_.empty() || moves(conditions.shift, 0) || moves(conditions.scale, 1))
      record = moved(conditions);
    return conditions.months.empty() ? record : Year::season(std::move(record), conditions.months);
  }

 private:
  static constexpr double unstated = std::numeric_limits<double>::quiet_NaN();

  [[noreturn]] static void refuse(std::string finding, std::string remedy) {
    throw Refusal({"", {}, {}, std::move(finding), std::move(remedy)});
  }

  [[nodiscard]] const Timeline& timeline() const { return record_->table().timeline; }

  /// Without dates or rows a year, the trend is one a row.
  [[nodiscard]] double in_years(double time) const {
    return time / (timeline().is_dated() ? year_days * day_seconds : record_->table().per_year.value_or(1));
  }

  [[nodiscard]] double stated(const Conditions& conditions, Index a) const {
    if (drivers_[a].is_time) return in_years(conditions.date.value_or(timeline().times().back()));
    return conditions.covariates[static_cast<std::size_t>(a - (has_trend_ ? 1 : 0))].value_or(unstated);
  }

  void add_time() {
    if (const Index sorted = record_->sorted_by({}); sorted >= 0) {
      refuse("a {trend} needs rows in the order of time, and these are sorted by a variable",
             "restore that order, or give the dates");
    }
    Driver time{"the trend", timeline().times(), true};
    for (double& value : time.values) value = in_years(value);
    drivers_.push_back(std::move(time));
  }

  void add_covariates(const JointOptions& options) {
    const Index n = record_->n();
    std::vector<ColumnView> views;
    for (const Covariate& covariate : options.covariates) {
      const std::string name = covariate.name.empty() ? text(views.size()) : "'" + covariate.name + "'";
      drivers_.push_back({"covariate " + name, Array<double>(n)});
      require(static_cast<Index>(covariate.values.size()) == n, drivers_.back().label,
              " must have a value for each of the ", n, " rows, got ", covariate.values.size());
      views.emplace_back().values = covariate.values.data();
    }
    const TimeOrder ordered(Data(n, views), options);
    const Array<Row> needed = record_->rows_where([&](Index i) { return record_->table().has_any(i); });
    Index a = drivers_.size() - static_cast<Index>(views.size());
    for (const ColumnView& column : ordered.data().columns()) {
      Driver& driver = drivers_[a++];
      std::fill(driver.values.begin(), driver.values.end(), unstated);
      read_values(column, 0, n, [&](Index i, double value) { driver.values[i] = value; });
      const Index gaps = std::count_if(needed.begin(), needed.end(),
                                       [&](Row i) { return !std::isfinite(driver.values[i]); });
      require(gaps == 0, driver.label, " is missing or infinite in ", gaps, " of the ", needed.size(),
              " rows with data; fill its gaps, or leave those rows out");
    }
  }

  /// In the variable's own units, with NaN where it has no value.
  [[nodiscard]] Eigen::VectorXd moved_values(Index j, const Conditions& conditions) const {
    const Series& series = record_->series(j);
    const DriverSpace& space = effects_[j]->space();
    Eigen::VectorXd values = Eigen::VectorXd::Constant(record_->n(), unstated);
    Index read = 0;
    interruptible_for(record_->n(), [&](Index i) {
      if (!series.has(i)) return;
      const auto own = [&](Index a) { return drivers_[a].values[i]; };
      const auto asked = [&](Index a) {
        return std::isnan(stated(conditions, a)) ? own(a) : stated(conditions, a);
      };
      const double value = series.value(series.present().keys()[read++]);
      values[i] = series.sign() * effects_[j]->moved_row(i, value, space.at(own), space.at(asked));
    });
    return values;
  }

  [[nodiscard]] std::shared_ptr<const Record> moved(const Conditions& conditions) const {
    Table table = record_->table();
    table.level_errors.resize(record_->d());
    std::vector<std::optional<double>> thresholds;
    std::vector<Doubt> doubts = record_->value_doubts();
    Doubt far{"conditions",
              {},
              {{"distance", 0}},
              "",
              "go by the interval, or state the change as a scenario, with {shift} or {scale}"};
    for (Index j = 0; j < record_->d(); ++j) {
      Series& series = table.series[j];
      const double sign = series.sign();
      const double scale = conditions.scale[static_cast<std::size_t>(j)];
      const double shift = conditions.shift[static_cast<std::size_t>(j)];
      std::optional<double> threshold = record_->threshold(j);
      if (const std::shared_ptr<const Effect>& effect = effects_[j]) {
        const Eigen::VectorXd x = point(*effect, conditions);
        const Eigen::VectorXd values = moved_values(j, conditions);
        series = series.with_values(values);
        if (threshold) threshold = effect->moved(*threshold, Eigen::VectorXd::Zero(x.size()), x);
        table.level_errors[j] = [effect, x, scale, offset = sign * shift](double level, double side) {
          return scale * effect->error((level - offset) / scale, x, side);
        };
        forget_trend(doubts, j, values);
        // For a trend, this many standard deviations end two thirds of the record's length beyond it.
        constexpr double far_distance = 4;
        if (const double distance = std::sqrt(dot(x, x));
            distance > std::max(far_distance, effect->reach())) {
          far.columns.push_back(j);
          far.numbers["distance"] = std::max(far.numbers["distance"], distance);
        }
      }
      series = series.rescaled(scale, shift);
      thresholds.push_back(threshold ? std::optional(scale * (sign * *threshold) + shift) : std::nullopt);
    }
    far.finding =
        text("conditions far outside the record's: they lie ", digits(far.numbers["distance"], 2),
             " standard deviations from its mean, and no data show that the effect on {columns} keeps its "
             "form so far");
    if (!far.columns.empty()) doubts.push_back(std::move(far));
    return std::make_shared<const Record>(*record_, std::move(table), std::move(thresholds),
                                          std::move(doubts));
  }

  /// A variable that drifted only through its effect no longer does.
  static void forget_trend(std::vector<Doubt>& doubts, Index j, const Eigen::VectorXd& values) {
    const auto wanders = [](const Doubt& doubt) { return doubt.kind == "wander"; };
    const auto said = std::find_if(doubts.begin(), doubts.end(), wanders);
    if (said == doubts.end()) return;
    const std::vector<Doubt> left = value_doubts(values);
    if (std::none_of(left.begin(), left.end(), wanders))
      said->columns.erase(std::remove(said->columns.begin(), said->columns.end(), j), said->columns.end());
  }

  std::shared_ptr<const Record> record_;
  bool has_trend_;
  Array<Driver> drivers_;
  Array<std::shared_ptr<const Effect>> effects_;
};

}  // namespace betatail::detail
