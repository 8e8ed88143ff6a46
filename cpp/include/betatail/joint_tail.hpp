// How likely several variables are to be beyond stated levels together, whether their dependence lasts or
// fades.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/conditions.hpp>
#include <betatail/data.hpp>
#include <betatail/detail/answers/chi.hpp>
#include <betatail/detail/answers/chi_over_time.hpp>
#include <betatail/detail/answers/design_events.hpp>
#include <betatail/detail/answers/effects.hpp>
#include <betatail/detail/simulation/contour.hpp>
#include <betatail/detail/simulation/event_set.hpp>
#include <betatail/estimate.hpp>
#include <betatail/execution.hpp>
#include <betatail/joint_options.hpp>
#include <betatail/response.hpp>
#include <betatail/stated.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace betatail {

/// An answer for each window.
struct ChiOverTime : Estimate {
  /// One more than the windows: seconds since 1970, or without dates the table's steps from its first row.
  std::vector<double> edges;
  /// Of the test that chi is the same in all. It is NaN unless two windows have a value.
  double pvalue = 0;
};

/// A length of time: in the table's steps, or else `in_seconds`.
struct Window {
  double length = 0;
  bool in_seconds = false;
};

/// The generalised Pareto law of all a variable's exceedances, in its own units.
struct MarginFit {
  double threshold = 0;
  double scale = 0;
  double shape = 0;
  Index exceedances = 0;
};

/// Simulated episodes: each variable's most extreme value in each, and its year, from 0.
struct EventSet {
  Eigen::MatrixXd values;
  std::vector<Index> year;
};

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
    baseline_ = std::make_shared<const detail::Baseline>(data, options);
    conditions_ = baseline_->initial();
    record_ = baseline_->record_under(conditions_);
    for (std::size_t j = 0; j < options.thresholds.size(); ++j) {
      if (options.thresholds[j])
        static_cast<void>(alone(static_cast<Index>(j)).margin(0));  // to refuse a bad one now
    }
  }

  /// All the rows, complete or not.
  [[nodiscard]] Index n() const { return record_->n(); }
  [[nodiscard]] Index d() const { return record_->d(); }

  /// The same model at another date, at stated covariates, in a season or in a scenario. Nothing is fitted
  /// anew but the tails of the moved values.
  [[nodiscard]] JointTail under(const Conditions& conditions, const Execution& execution = {}) const {
    const detail::Call call(execution);
    JointTail other = *this;
    other.conditions_ = baseline_->merged(conditions_, conditions);
    other.record_ = baseline_->record_under(other.conditions_);
    return other;
  }

  /// Those for which answers hold, with an entry for every covariate and variable.
  [[nodiscard]] const Conditions& conditions() const { return conditions_; }

  /// The change in each variable's 10-year level with a year, if any has a trend, and then with a unit of
  /// each covariate. It is flattened variable by variable.
  [[nodiscard]] Estimate effects(const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(detail::effects_at(*baseline_, conditions_, *record_, z_), {});
  }

  /// Its level is one under the record's mean conditions, before any scenario.
  [[nodiscard]] EffectForm effect_form(Index column) const {
    detail::checked_event(*record_, {{column}, {}, {}});
    const detail::Effect* effect = baseline_->effect(column);
    if (effect == nullptr) return {};
    const detail::Form& form = effect->form();
    const double anchor = record_->series(column).sign() * form.anchor;
    return {form.shifts, form.stretches, form.tail_only ? std::optional(anchor) : std::nullopt};
  }

  /// A pair's chi at the level of chance p, in one window after another. No `columns` is all, which must be
  /// two.
  [[nodiscard]] ChiOverTime chi_over_time(double p, Window window, const std::vector<Index>& columns = {},
                                          const Execution& execution = {}) const {
    const detail::Call call(execution);
    detail::ChiWindows found =
        detail::chi_over_time(*record_, or_all(columns), p, {window.length, window.in_seconds}, z_);
    return {reviewed(found.answers, columns), std::move(found.edges), found.pvalue};
  }

  /// For each pair, the chance that one is beyond its level of chance p a row, given that the other is.
  [[nodiscard]] Estimate chi(double p, const Execution& execution = {}) const {
    return chi(std::vector<double>{p}, execution);
  }

  /// The same at several levels, one matrix after another.
  [[nodiscard]] Estimate chi(const std::vector<double>& p, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(detail::chi_at(*record_, p, z_), {});
  }

  /// The chance a row of the event. Each row of `p` holds the own chances of the variables involved.
  [[nodiscard]] Estimate probability(const Points& p, const JointEvent& event = {},
                                     const Execution& execution = {}) const {
    return probability(Stated::chances, p, event, execution);
  }

  /// The same with the levels stated in any way. The interval then holds the uncertainty of the margins too.
  [[nodiscard]] Estimate probability(Stated stated, const Points& levels, const JointEvent& event = {},
                                     const Execution& execution = {}) const {
    const detail::Call call(execution);
    return frequencies(stated, levels, event, false);
  }

  /// The mean years between episodes of the event, which `observed` counts.
  [[nodiscard]] Estimate return_period(Stated stated, const Points& levels, const JointEvent& event = {},
                                       const Execution& execution = {}) const {
    const detail::Call call(execution);
    return frequencies(stated, levels, event, true);
  }

  /// Each variable's own level, row by row, for the periods or chances in `rarities`. No `columns` is all.
  [[nodiscard]] Estimate return_level(Stated stated, const Points& rarities,
                                      const std::vector<Index>& columns = {},
                                      const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(detail::return_levels(*record_, or_all(columns), stated, rarities, z_), columns);
  }

  /// The levels x0, y0, x1, y1, ... at which an event of two variables has one period, or one chance a row.
  [[nodiscard]] Estimate return_curve(Stated stated, double rarity, const JointEvent& pair = {},
                                      const Execution& execution = {}) const {
    const detail::Call call(execution);
    return reviewed(detail::return_curve(model(pair), stated, rarity, z_), pair.columns);
  }

  /// The likeliest point x, y of that curve, or `n` points drawn by the density along it.
  [[nodiscard]] Estimate design_events(double period, const JointEvent& pair = {},
                                       std::optional<Index> n = {}, std::uint64_t seed = 0,
                                       const Execution& execution = {}) const {
    const detail::Call call(execution);
    const detail::EventModel both = model(pair);
    return reviewed(
        detail::design_events(both, detail::return_curve(both, Stated::periods, period, z_), n, seed),
        pair.columns);
  }

  /// Independent rows in the data's units. The same seed gives the same bits on any number of threads.
  [[nodiscard]] Eigen::MatrixXd sample(Index n, std::uint64_t seed, const GivenLevels& given = {},
                                       const Execution& execution = {}) const {
    const detail::Call call(execution);
    detail::refuse_within(*record_, "a sample");
    const auto rows = detail::RowModel::of(*record_, or_all({}));
    return detail::sample_rows(*rows, n, detail::given_in(*rows, given), seed);
  }

  /// Every episode of so many years in which some variable passes its one-year level, and perhaps commoner
  /// ones.
  [[nodiscard]] EventSet event_set(Index years, std::uint64_t seed, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return event_set_from(0, years, seed);
  }

  /// `function` gets rows of the variables in `options.columns`, and gives a number for each. It is called a
  /// few times, on the calling thread, and is kept for `design_event`.
  [[nodiscard]] Response response(Response::Function function, const ResponseOptions& options = {},
                                  const Execution& execution = {}) const {
    const detail::Call call(execution);
    ResponseOptions own = options;
    own.columns = or_all(options.columns);
    return {record_, conditions_, std::move(function), own, z_};
  }

  /// The sum of those variables, times their weights.
  [[nodiscard]] Response response(const std::vector<double>& weights, const ResponseOptions& options = {},
                                  const Execution& execution = {}) const {
    const std::size_t wanted = or_all(options.columns).size();
    detail::require(weights.size() == wanted, "weights must have ", wanted,
                    " entries, one for each variable, got ", weights.size());
    const Eigen::VectorXd own = Eigen::Map<const Eigen::VectorXd>(weights.data(), static_cast<Index>(wanted));
    detail::require_domain(own.allFinite(), "weights must be finite");
    return response([own](const Eigen::MatrixXd& rows) { return detail::times(rows, own); }, options,
                    execution);
  }

  /// For each period, the 181 points x0, y0, x1, y1, ... of a closed contour: the intersection of the
  /// half-planes that are left once in that period. The lower limits are an inner contour, and the upper ones
  /// an outer.
  [[nodiscard]] Estimate contour(const std::vector<double>& periods, const std::vector<Index>& columns = {},
                                 std::uint64_t seed = 0, const Execution& execution = {}) const {
    const detail::Call call(execution);
    const std::vector<Index> pair = or_all(columns);
    detail::require(pair.size() == 2, "a contour takes two columns, got ", pair.size());
    detail::refuse_within(*record_, "a contour");
    detail::Array<double> years;
    years.insert(years.end(), periods.begin(), periods.end());
    const auto rows = detail::RowModel::of(*record_, pair);
    return reviewed(detail::Contours(*rows, years, seed).answers(z_), pair);
  }

  [[nodiscard]] MarginFit margin(Index column, const Execution& execution = {}) const {
    const detail::Call call(execution);
    const detail::EventModel variable = alone(column);
    const auto fitted = variable.margin(0);
    const detail::Pareto law = fitted->law_of_exceedances();
    return {variable.series(0).sign() * fitted->threshold(), law.scale, law.shape, fitted->exceedances()};
  }

  /// A variable's chances a row of being beyond `levels`, on its side: `probability`'s estimate for it alone.
  [[nodiscard]] Eigen::VectorXd sf(Index column, const Eigen::VectorXd& levels,
                                   const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::survival(alone(column), levels, false);
  }

  /// The inverse: the least extreme levels whose chances are at most `p`.
  [[nodiscard]] Eigen::VectorXd isf(Index column, const Eigen::VectorXd& p,
                                    const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::survival(alone(column), p, true);
  }

  /// That of all the variables together, in the table's steps. Each answer has its own.
  [[nodiscard]] Index episode_gap(const Execution& execution = {}) const {
    const detail::Call call(execution);
    return static_cast<Index>(record_->episode_gap());
  }

  /// The table's steps in a year, if the options or the times give them.
  [[nodiscard]] std::optional<double> per_year(const Execution& execution = {}) const {
    const detail::Call call(execution);
    return record_->per_year();
  }

 private:
  friend struct detail::JointAccess;

  [[nodiscard]] EventSet event_set_from(Index first, Index years, std::uint64_t seed) const {
    auto [values, year] = detail::EpisodeModel::of(*record_, or_all({}))->draw(first, years, seed);
    return {std::move(values), {year.begin(), year.end()}};
  }

  /// The variables are put in the table's order, so that the caller's changes no bit of the answer.
  [[nodiscard]] Estimate frequencies(Stated stated, const Points& levels, JointEvent event,
                                     bool period) const {
    const std::vector<Index> asked = or_all(event.columns);
    event.columns = asked;
    std::sort(event.columns.begin(), event.columns.end());
    const detail::EventModel in_order = model(event);
    detail::check_levels(stated, levels, asked.size());
    Points ordered(levels.rows(), levels.cols());
    for (Index j = 0; j < levels.cols(); ++j) {
      const Index column = asked[static_cast<std::size_t>(j)];
      ordered.col(std::lower_bound(event.columns.begin(), event.columns.end(), column) -
                  event.columns.begin()) = levels.col(j);
    }
    return reviewed(detail::frequencies(in_order, stated, ordered, period, z_), event.columns);
  }

  [[nodiscard]] Estimate reviewed(const detail::Answers& answers, const std::vector<Index>& columns) const {
    return detail::reviewed(*record_, conditions_, answers, or_all(columns));
  }

  [[nodiscard]] std::vector<Index> or_all(std::vector<Index> columns) const {
    if (columns.empty()) {
      columns.resize(static_cast<std::size_t>(d()));
      std::iota(columns.begin(), columns.end(), 0);
    }
    return columns;
  }

  [[nodiscard]] detail::EventModel model(const JointEvent& event) const {
    return {*record_, {or_all(event.columns), event.at_least, event.given}};
  }

  [[nodiscard]] detail::EventModel alone(Index column) const { return model({{column}, {}, {}}); }

  std::shared_ptr<const detail::Baseline> baseline_;
  Conditions conditions_;
  std::shared_ptr<const detail::Record> record_;  // the baseline's, under those conditions
  double z_ = 0;
};

/// For the reports and plots of a host.
struct detail::JointAccess {
  static EventModel model(const JointTail& joint, const JointEvent& event) { return joint.model(event); }
  static const ResponseModel& model(const Response& response) { return *response.model_; }

  /// A later part of an event set, for one that is written as it is drawn.
  static EventSet event_set(const JointTail& joint, Index first, Index years, std::uint64_t seed) {
    return joint.event_set_from(first, years, seed);
  }
  static const Record& record(const JointTail& joint) { return *joint.record_; }
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
