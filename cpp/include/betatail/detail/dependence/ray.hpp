// The chance of an event, with its limits, anywhere on the ray through its p. Where many rows show the event
// it is their count. As they grow few, the posterior of the model takes over.
#pragma once

#include <betatail/detail/dependence/posterior.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace betatail::detail {

/// What the counts along a ray say. It serves every point of that ray.
struct RayFit {
  ThresholdGrid grid;
  Posterior posterior;

  RayFit(ThresholdGrid counted, const PerRegime& hint) : grid(std::move(counted)), posterior(grid, hint) {}
};

/// For two variables or more, and one thread. `sample` must outlive it.
class Ray {
 public:
  /// From so many rows with the event on, the estimate is the count.
  static constexpr double plenty = 200;

  Ray(const Sample& sample, const Event& event, const PerRegime& hint = {})
      : sample_(&sample),
        counter_(sample, sample.overlap),
        fit_(std::make_shared<const RayFit>(ThresholdGrid(sample, counter_, representable(event)), hint)) {}

  Ray(const Sample& sample, std::shared_ptr<const RayFit> fit)
      : sample_(&sample), counter_(sample, sample.overlap), fit_(std::move(fit)) {}

  [[nodiscard]] const std::shared_ptr<const RayFit>& fit() const { return fit_; }

  /// The log weights that this even ray lends to an uneven one, whose least p is `ratio` times its greatest.
  /// The even ray has more rows, and so knows more of the regime. The loan grows from nothing as p leaves the
  /// diagonal, or the answer would jump there.
  [[nodiscard]] PerRegime hint(double ratio) const {
    PerRegime logs = fit_->posterior.evidence();
    for (double& log : logs) log *= 1 - ratio;
    return logs;
  }

  [[nodiscard]] bool is_in_body(double lead) const { return fit_->grid.steps_to(lead) < 0; }

  /// The chance by the model alone.
  double modelled(const Event& event) {
    return is_in_body(event.lead()) ? in_body(event) : from_model(event, fit_->grid.steps_to(event.lead()));
  }

  /// Of the share, by the model alone.
  [[nodiscard]] Range limits_at(double lead, double z) const {
    const Forecast forecast = fit_->posterior.forecast(std::max(0.0, fit_->grid.steps_to(lead)));
    // A logit never reaches 0 or 1, but counts that show nothing else cannot rule those out.
    const auto always = [&](double share) {
      const Array<CountedShare>& shares = fit_->grid.shares;
      return std::all_of(shares.begin(), shares.end(), [&](const CountedShare& counted) {
        return std::abs(counted.share() - share) < 1e-9;
      });
    };
    return {always(0) ? 0 : forecast.quantile(-z), always(1) ? 1 : forecast.quantile(z)};
  }

  /// Unconditional, unless there are two conditions or more. The limits are z standard errors out.
  Bounded at(const Event& asked, double z) {
    const Event event = representable(asked);
    return near_count(asked, z, [&] { return modelled(event); }, [&] { return limits_at(event.lead(), z); });
  }

  /// The same for any event and its model, which is called only if the count leaves room for it.
  template <class Value, class Limits>
  Bounded near_count(const Event& asked, double z, const Value& model_value, const Limits& model_limits) {
    const Event event = representable(asked);
    const bool conditional = event.conditions() > 1;
    const double n = sample_->observations();
    const Count count = counter_.count(event);
    const CountedShare counted = share_of(event, count, n);
    const ShareScale scale(event);

    // 1. Hold the model within about a standard error of the count. Both fall along the ray, so the result
    // does.
    const double trust = std::min(1.0, count.event / plenty);
    double value = trust < 1 ? model_value() : 0;
    // Even a count of 0 may lack a whole cluster.
    const double leeway = std::sqrt(count.event + 4 * std::min(fit_->grid.dispersion, 4.0)) * (1 - trust);
    if (const double rows = conditional ? count.condition : n; rows > 0) {
      value = std::clamp(value, (count.event - leeway) / rows, (count.event + leeway) / rows);
    }
    const double share = std::clamp((value - scale.offset) / scale.scale, 0.0, 1.0);

    // 2. The limits pass likewise from those of the model to those of the count.
    Range limits{share, share};
    if (z > 0) {
      const double of_count = is_in_body(event.lead()) ? 1 : trust;
      limits = of_count < 1 ? model_limits() : Range{0, 0};
      if (of_count > 0) {
        const double effective_size = counted.effective_size / dispersion_at(event, count, counted);
        limits.low += of_count * (wilson_limit(counted.share(), effective_size, -z) - limits.low);
        limits.high += of_count * (wilson_limit(counted.share(), effective_size, z) - limits.high);
      }
    }

    const ShareScale own(asked);
    const Range bounds = conditional ? Range{0, 1} : asked.bounds();
    const auto [low, high] =
        std::minmax({own.chance(limits.low), own.chance(limits.high), own.chance(share)});
    return {bounds.cut(own.chance(share)), bounds.cut(low), bounds.cut(high)};
  }

  /// Ratios of chances must not overflow. Further out, the share is taken to stay as it is.
  static Event representable(Event event) {
    for (double& p : event.p) p = std::max(p, 1e-100);
    return event;
  }

 private:
  /// The chance follows a power law between whole steps, and beyond the last.
  double from_model(const Event& event, double steps) {
    const Index last = std::min(static_cast<Index>(steps) + 1, Posterior::last_step);
    for (Index i = at_steps_.size(); i <= last; ++i) {
      const ShareScale scale(fit_->grid.on_ray(event, static_cast<double>(i)));
      const double chance = std::max(1e-300, scale.chance(fit_->posterior.share(i)));
      at_steps_.push_back(i > 0 && event.conditions() < 2 ? std::min(chance, 0.99 * at_steps_[i - 1])
                                                          : chance);
    }
    const double before = at_steps_[last - 1];
    return before * std::pow(at_steps_[last] / before, steps - static_cast<double>(last - 1));
  }

  /// Before the first threshold the chance is the count, moved so as to meet the model where that begins.
  double in_body(const Event& event) {
    const Count count = counter_.count(event);
    if (event.conditions() > 1) return share_of(event, count, 0).smooth_share();
    const double since = count.event - counter_.count(fit_->grid.on_ray(event, 0)).event;
    return from_model(event, 0) + std::max(since, 0.0) / sample_->observations();
  }

  double dispersion_at(const Event& event, const Count& count, const CountedShare& counted) {
    const Dispersion found = dispersion_of(*sample_, counter_, event, count, counted);
    return found.reliable ? found.factor : fit_->grid.dispersion;
  }

  const Sample* sample_;
  Counter counter_;
  std::shared_ptr<const RayFit> fit_;
  Array<double> at_steps_;  // the model's chances, as far as they were asked for
};

}  // namespace betatail::detail
