// How one variable follows its trend and covariates. Several forms are fitted. One of them moves the values,
// and the error allows for all that the data leave open: equation 3 of docs/conditions.md.
#pragma once

#include <betatail/detail/margins/effect_rows.hpp>
#include <betatail/detail/record/event.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace betatail::detail {

/// Values and levels are times the variable's sign.
class Effect {
 public:
  /// Of variable j on its own `rows`. It follows the `used` ones among the `drivers`.
  Effect(const Series& series, Index j, const Subrecord& rows, const Array<Driver>& drivers,
         Array<Index> used)
      : space_(drivers, std::move(used), rows.rows(), series.label()) {
    const SortedValues sorted(*rows.variable(j), [&](Key key) { return series.value(key); });
    const EffectRows prepared = effect_rows(sorted, rows, drivers, space_, series.label());
    if (floored_count(sorted) > 0) floor_ = sorted.values.back();
    if (sorted.capped_count() > 0) cap_ = sorted.values.front();
    for (Index i = 0; i < rows.n(); ++i)
      reach_ = std::max(reach_, std::sqrt(dot(prepared.points.col(i), prepared.points.col(i))));
    untied_.assign(Index{rows.rows().back()} + 1, std::numeric_limits<double>::infinity());
    for (Index i = 0; i < rows.n(); ++i) untied_[rows.rows()[i]] = prepared.values[i];
    fit_forms(prepared, sorted, drivers[0].is_time && space_.follows(0), series.label());
  }

  [[nodiscard]] const DriverSpace& space() const { return space_; }
  [[nodiscard]] const Form& form() const { return forms_[0]; }
  /// How far from their mean the record's conditions go, in standard deviations.
  [[nodiscard]] double reach() const { return reach_; }

  /// What a value seen at one point would have been at another. Piles at either end stay where they are.
  [[nodiscard]] double moved(double value, const Eigen::VectorXd& from, const Eigen::VectorXd& to) const {
    if (from == to || value == floor_ || value == cap_) return value;
    double found = form().forward(form().back(value, from), to);
    if (floor_ && form().shifts) {  // Below the tail a shift tapers off, or drizzle would become a downpour.
      const double foot = form().forward(foot_, from);
      if (value < foot)
        found = *floor_ + (value - *floor_) * (form().forward(foot_, to) - *floor_) / (foot - *floor_);
    }
    if (floor_) found = std::max(found, *floor_);
    return cap_ ? std::min(found, *cap_) : found;
  }

  /// The same for the value in a row of the table. A rounded one is first spread over its cell: ties that
  /// were only nudged apart would be heaps that no margin takes for rounding.
  [[nodiscard]] double moved_row(Index row, double value, const Eigen::VectorXd& from,
                                 const Eigen::VectorXd& to) const {
    const double found = moved(value, from, to);
    return found != value && row < untied_.size() && std::isfinite(untied_[row])
               ? moved(untied_[row], from, to)
               : found;
  }

  /// The standard error, on one side, that the effect gives to a level under the conditions x.
  [[nodiscard]] double error(double level, const Eigen::VectorXd& x, double side) const {
    const double usual = form().back(level, x);
    const double found = profile_error(side, [&](const Form& one) {
      return std::pair(one.forward(usual, x) - level, one.variance(usual, x, x));
    });
    // Dry days stay dry, whatever the effect.
    return floor_ && level < foot_ ? found * std::max(0.0, level - *floor_) / (foot_ - *floor_) : found;
  }

  /// How much such a level changes with one unit of a driver, with limits at z standard errors.
  [[nodiscard]] Bounded slope(double level, const Eigen::VectorXd& x, Index driver, double z) const {
    const Eigen::VectorXd unit = space_.unit(driver);
    const double usual = form().back(level, x);
    const double estimate = form().slope(usual, x, unit);
    const auto part = [&](const Form& one) {
      return std::pair(one.slope(usual, x, unit) - estimate, one.variance(usual, x, unit));
    };
    return {estimate, estimate - z * profile_error(-1, part), estimate + z * profile_error(1, part)};
  }

 private:
  /// Half the distance to the furthest value that any form reaches while its misfit rises by 4 at most, as
  /// with a profile likelihood. `part` gives a form's distance from the estimate, and its variance.
  template <class Part>
  [[nodiscard]] double profile_error(double side, const Part& part) const {
    double furthest = 0;
    for (const Form& one : forms_) {
      const auto [distance, variance] = part(one);
      furthest =
          std::max(furthest, (side > 0 ? distance : -distance) + std::sqrt(variance * (4 - one.misfit)));
    }
    return furthest / 2;
  }

  void fit_forms(const EffectRows& rows, const SortedValues& sorted, bool midway, const std::string& label) {
    const Eigen::VectorXd none = Eigen::VectorXd::Zero(space_.size());
    EffectFit fit(rows);

    // 1. A shift, and from there a shift with a stretch, which is free enough to show how the moments vary.
    Form shift{true, false, 0, false, midway, none, none};
    fit.solve(shift);
    Form both{true, true, fit.edges(shift)[0], true, midway, shift.shift, none};
    fit.solve(both);
    fit.weigh_by(both);
    const Array<double> edges = fit.edges(both);
    foot_ = edges[0];

    // 2. The forms, each with minus the logarithm of its prior weight. The freest has to gain two standard
    // errors for each driver. A stretch of the tail alone has half the weight for each layer it leaves out.
    std::vector<std::pair<Form, double>> tried{{shift, 0}, {both, 2 * number(space_.size())}};
    const double origin = floor_.value_or(0);
    if (origin < edges[0] || origin > edges.back())
      tried.emplace_back(Form{false, true, origin, false, midway, none, none}, 0);
    const Index first = rows.depths[0];
    for (const Index depth : rows.depths) {
      if (depth < first && number(depth) < 2 * std::sqrt(number(sorted.n()))) break;
      tried.emplace_back(Form{false, true, sorted.values[depth], true, midway, none, none},
                         std::log(number(first) / number(depth)));
    }

    // 3. The likeliest moves the values. Those that fit about as well, whatever their prior, set the error.
    double best = std::numeric_limits<double>::infinity();
    for (auto& [one, score] : tried) {
      one.misfit = fit.solve(one);
      score += one.misfit / 2;
      if (!(score < best)) continue;
      best = score;
      forms_.assign(1, one);
    }
    require_domain(!forms_.empty(), "no effect can be fitted to ", label,
                   ", whose extremes hardly differ; leave it out");
    const double chosen = std::exchange(forms_[0].misfit, 0);
    for (auto& [one, score] : tried) {
      one.misfit = std::max(0.0, one.misfit - chosen);
      if (score > best && one.misfit < 4) forms_.push_back(std::move(one));
    }
  }

  DriverSpace space_;
  Array<Form> forms_;     // the likeliest first
  Array<double> untied_;  // by the table's row; infinite where the fit had no such value
  std::optional<double> floor_;
  std::optional<double> cap_;
  double foot_ = 0;  // where the tail begins, under the mean conditions
  double reach_ = 0;
};

}  // namespace betatail::detail
