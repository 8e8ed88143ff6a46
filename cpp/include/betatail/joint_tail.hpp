// How likely several variables are to be beyond stated levels together, whether their dependence lasts or
// fades.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/bootstrap_result.hpp>
#include <betatail/data.hpp>
#include <betatail/detail/levels/questions.hpp>
#include <betatail/detail/tables/value_doubts.hpp>
#include <betatail/execution.hpp>
#include <betatail/stated.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace betatail {

struct JointOptions {
  /// One for each variable; if empty, all are upper. A column's own side, as from `with_sides`, comes first.
  std::vector<Side> sides;
  /// How many consecutive rows may hang together: 1 for independent rows, std::nullopt to have it chosen.
  std::optional<Index> block_length;
  double confidence_level = 0.95;
  /// Rows a year. Whatever is in years needs it.
  std::optional<double> per_year;
  /// An episode ends after so many rows without the event; if empty, it is chosen. 0 makes each row one.
  std::optional<Index> episode_gap;
  /// Where the rows lie in time, in steps of one row and rising, if some were left out.
  std::vector<Index> places;
  /// Where each variable's Pareto tail begins. Those that are empty or not listed are chosen.
  std::vector<std::optional<double>> thresholds;
};

/// Which variables have to be beyond their levels.
struct JointEvent {
  /// The variables involved, by position; if empty, all.
  std::vector<Index> columns;
  /// How many of those that are not given; if empty, all of them.
  std::optional<Index> at_least;
  /// Those of `columns` that are known to be beyond their levels.
  std::vector<Index> given;
};

/// Every vector has one entry for each answer; chi is flattened row by row.
struct Estimate {
  Eigen::VectorXd estimate;
  Interval confidence_interval;
  /// How many rows show the event, and how many could have.
  Eigen::VectorXd observed;
  Eigen::VectorXd n;
  std::vector<Doubt> doubts;
};

/// A variable's generalised Pareto tail, in its own units.
struct MarginFit {
  double threshold = 0;
  double scale = 0;
  double shape = 0;
  Index exceedances = 0;
};

namespace detail {

struct JointAccess;

inline std::vector<Side> sides_of(const Data& data, std::vector<Side> sides) {
  if (sides.empty()) sides.assign(data.columns().size(), Side::upper);
  for (std::size_t j = 0; j < std::min(sides.size(), data.columns().size()); ++j)
    sides[j] = data.columns()[j].side.value_or(sides[j]);
  return sides;
}

inline std::shared_ptr<const Record> make_record(const Data& data, const JointOptions& options) {
  const std::size_t d = data.columns().size();
  require(options.thresholds.size() <= d, "thresholds must have at most one entry for each of the ", d,
          " variables, got ", options.thresholds.size());
  const std::vector<Side> sides = sides_of(data, options.sides);
  Array<Measured> series;
  for (std::size_t j = 0; j < d; ++j) {
    series.push_back(measured(data, static_cast<Index>(j), sides[j],
                              j < options.thresholds.size() ? options.thresholds[j] : std::nullopt));
  }
  Timeline places;
  places.insert(places.end(), options.places.begin(), options.places.end());
  return std::make_shared<const Record>(std::move(series), std::move(places), options.per_year,
                                        options.episode_gap, options.block_length);
}

inline Estimate make_estimate(const Answers& answers) {
  const auto field = [&](double Chance::* member) {
    Eigen::VectorXd values(answers.chances.size());
    for (Index i = 0; i < values.size(); ++i) values[i] = answers.chances[i].*member;
    return values;
  };
  return {field(&Chance::estimate),
          {field(&Chance::low), field(&Chance::high)},
          field(&Chance::observed),
          field(&Chance::n),
          answers.doubts};
}

}  // namespace detail

/// Immutable, cheap to copy, and safe to share among threads. A question is about the rows that are complete
/// in the variables that it involves.
class JointTail {
 public:
  explicit JointTail(const Data& data, const JointOptions& options = {}, const Execution& execution = {}) {
    const detail::Call call(execution);
    detail::require_domain(options.confidence_level > 0 && options.confidence_level < 1,
                           "confidence_level must be between 0 and 1, such as 0.95, got ",
                           options.confidence_level);
    z_ = detail::two_sided_normal_quantile(options.confidence_level);
    record_ = detail::JointRecord(data, detail::sides_of(data, options.sides), options.block_length);
    measured_ = detail::make_record(data, options);
    about_values_ = detail::value_doubts(data);
  }

  /// All the rows, complete or not.
  [[nodiscard]] Index n() const { return record_.n(); }
  [[nodiscard]] Index d() const { return record_.d(); }

  /// For each pair, the chance that one is beyond its level of chance p a row, given that the other is.
  [[nodiscard]] Estimate chi(double p, const Execution& execution = {}) const {
    return chi(std::vector<double>{p}, execution);
  }

  /// The same at several levels, one matrix after another.
  [[nodiscard]] Estimate chi(const std::vector<double>& p, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(detail::chi_at(record_, p, z_), {});
  }

  /// The chance a row of the event. Each row of `p` holds the own chances of the variables involved.
  [[nodiscard]] Estimate probability(const Points& p, const JointEvent& event = {},
                                     const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(detail::probabilities(record_, involved(event), p, z_), event.columns);
  }

  /// The same with the levels stated in any way. The interval then holds the uncertainty of the margins too.
  [[nodiscard]] Estimate probability(Stated stated, const Points& levels, const JointEvent& event = {},
                                     const Execution& execution = {}) const {
    if (stated == Stated::chances) return probability(levels, event, execution);
    const detail::Call call(execution);
    return reviewed(about(event).probabilities(stated, levels), event.columns);
  }

  /// The mean years between episodes of the event, which `observed` counts.
  [[nodiscard]] Estimate return_period(Stated stated, const Points& levels, const JointEvent& event = {},
                                       const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(about(event).periods(stated, levels), event.columns);
  }

  /// Each variable's own level, row by row, for the periods or chances in `rarities`. No `columns` is all.
  [[nodiscard]] Estimate return_level(Stated stated, const Points& rarities,
                                      const std::vector<Index>& columns = {},
                                      const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(about({columns, {}, {}}).levels(stated, rarities), columns);
  }

  /// The levels x0, y0, x1, y1, ... at which an event of two variables has one period, or one chance a row.
  [[nodiscard]] Estimate return_curve(Stated stated, double rarity, const JointEvent& pair = {},
                                      const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(about(pair).curve(stated, rarity), pair.columns);
  }

  [[nodiscard]] MarginFit margin(Index column, const Execution& execution = {}) const {
    const detail::Call call(execution);
    detail::check_involved(record_, {{column}, {}, {}});
    const auto fitted = measured_->complete({column})->margin(column);
    const detail::Pareto& law = fitted->tail().law();
    return {measured_->series(column).sign * fitted->threshold(), law.scale, law.shape,
            fitted->exceedances()};
  }

  [[nodiscard]] Index episode_gap(const Execution& execution = {}) const {
    const detail::Call call(execution);
    return measured_->episode_gap();
  }

 private:
  friend struct detail::JointAccess;

  /// Led by the doubts about the values of `columns` themselves, which may explain the others.
  [[nodiscard]] Estimate reviewed(detail::Answers answers, const std::vector<Index>& columns) const {
    const std::vector<Index> used = involved({columns, {}, {}}).columns;
    std::vector<Doubt> doubts = detail::doubts_about(about_values_, used);
    for (Doubt& doubt : doubts) {
      for (Index& j : doubt.columns) j = used[static_cast<std::size_t>(j)];
    }
    for (Doubt& doubt : answers.doubts) {
      const auto covers = [&](const Doubt& said) {
        return said.kind == doubt.kind &&
               std::find_first_of(said.columns.begin(), said.columns.end(), doubt.columns.begin(),
                                  doubt.columns.end()) != said.columns.end();
      };
      if (std::none_of(doubts.begin(), doubts.end(), covers)) doubts.push_back(std::move(doubt));
    }
    answers.doubts = std::move(doubts);
    return detail::make_estimate(answers);
  }

  [[nodiscard]] detail::LevelQuestions about(const JointEvent& event) const {
    return {record_, *measured_, involved(event), z_};
  }

  [[nodiscard]] detail::Involved involved(const JointEvent& event) const {
    detail::Involved made{event.columns, event.at_least, event.given};
    if (made.columns.empty()) {
      made.columns.resize(static_cast<std::size_t>(d()));
      std::iota(made.columns.begin(), made.columns.end(), 0);
    }
    return made;
  }

  detail::JointRecord record_;
  std::shared_ptr<const detail::Record> measured_;
  std::vector<Doubt> about_values_;
  double z_ = 0;
};

/// For the reports and plots of a host.
struct detail::JointAccess {
  static LevelQuestions about(const JointTail& joint, const JointEvent& event) { return joint.about(event); }
  static const Record& record(const JointTail& joint) { return *joint.measured_; }
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
