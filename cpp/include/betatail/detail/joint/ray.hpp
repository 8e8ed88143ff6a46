// The chance of an event, with its limits, anywhere on the ray through its p. Where events are many it is
// their count; as they grow few the trend takes over.
#pragma once

#include <betatail/detail/joint/trend.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace betatail::detail {

struct Chance {
  double estimate = 0;
  double low = 0;
  double high = 0;
  double observed = 0;
  double n = 0;
};

/// Wilson's (1927) limit for a share of `worth` trials, on the side of z.
inline double wilson_limit(double share, double worth, double z) {
  if (!(worth > 0)) return z < 0 ? 0 : 1;
  const double reach = z * std::sqrt(worth * share * (1 - share) + z * z / 4);
  return std::clamp((worth * share + z * z / 2 + reach) / (worth + z * z), 0.0, 1.0);
}

/// What the counts along a ray say. It serves every point of that ray.
struct RayFit {
  Ladder ladder;
  Trend trend;

  RayFit(Ladder counted, const PerCourse& hint) : ladder(std::move(counted)), trend(ladder, hint) {}
};

/// For two variables or more, and one thread. `sample` must outlive it.
class Ray {
 public:
  /// From so many events on, the estimate is the count.
  static constexpr double plenty = 200;

  Ray(const JointSample& sample, const Event& event, const PerCourse& hint = {})
      : sample_(&sample),
        counter_(sample),
        fit_(std::make_shared<const RayFit>(Ladder(sample, counter_, representable(event)), hint)) {}

  Ray(const JointSample& sample, std::shared_ptr<const RayFit> fit)
      : sample_(&sample), counter_(sample), fit_(std::move(fit)) {}

  [[nodiscard]] const std::shared_ptr<const RayFit>& fit() const { return fit_; }

  /// For an uneven ray, `ratio` being its least p over its greatest. The even ray has more rows, and so knows
  /// more of whether the dependence lasts. Little by little, or the answer would jump as p leaves the
  /// diagonal.
  [[nodiscard]] PerCourse hint(double ratio) const {
    PerCourse logs = fit_->trend.evidence();
    for (double& log : logs) log *= 1 - ratio;
    return logs;
  }

  [[nodiscard]] bool is_in_body(double lead) const { return fit_->ladder.steps_to(lead) < 0; }

  /// The chance by the trend alone.
  double trend_at(const Event& event) {
    return is_in_body(event.lead()) ? in_body(event) : on_trend(event, fit_->ladder.steps_to(event.lead()));
  }

  /// Of the share, by the trend alone.
  [[nodiscard]] Range limits_at(double lead, double z) const {
    const Forecast forecast = fit_->trend.forecast(std::max(0.0, fit_->ladder.steps_to(lead)));
    // A logit never reaches 0 or 1, but counts that show nothing else cannot rule those out.
    const auto always = [&](double share) {
      const Array<Rung>& rungs = fit_->ladder.rungs;
      return std::all_of(rungs.begin(), rungs.end(),
                         [&](const Rung& rung) { return std::abs(rung.share() - share) < 1e-9; });
    };
    return {always(0) ? 0 : forecast.quantile(-z), always(1) ? 1 : forecast.quantile(z)};
  }

  /// Unconditional, unless there are two conditions or more. The limits are z standard errors out.
  Chance at(const Event& asked, double z) {
    const Event event = representable(asked);
    return near_count(asked, z, [&] { return trend_at(event); }, [&] { return limits_at(event.lead(), z); });
  }

  /// The same for any event and its trend, which is called only if the count leaves room for it.
  template <class Value, class Limits>
  Chance near_count(const Event& asked, double z, const Value& trend_value, const Limits& trend_limits) {
    const Event event = representable(asked);
    const bool conditional = event.conditions() > 1;
    const auto n = static_cast<double>(sample_->n());
    const Count count = counter_.count(event);
    const Rung rung = make_rung(event, count, n);
    const ShareScale scale(event);

    // 1. The trend, held near the count. Both fall along the ray, and so does this.
    const double counted = std::min(1.0, count.event / plenty);
    double value = counted < 1 ? trend_value() : 0;
    // Even a count of 0 may lack a whole cluster.
    const double leeway = std::sqrt(count.event + 4 * std::min(fit_->ladder.dispersion, 4.0)) * (1 - counted);
    if (const double rows = conditional ? count.condition : n; rows > 0) {
      value = std::clamp(value, (count.event - leeway) / rows, (count.event + leeway) / rows);
    }
    const double share = std::clamp((value - scale.offset) / scale.scale, 0.0, 1.0);

    // 2. The limits pass likewise from those of the trend to those of the count.
    Range limits{share, share};
    if (z > 0) {
      const double of_count = is_in_body(event.lead()) ? 1 : counted;
      limits = of_count < 1 ? trend_limits() : Range{0, 0};
      if (of_count > 0) {
        const double worth = rung.worth / dispersion_at(event, count, rung);
        limits.low += of_count * (wilson_limit(rung.share(), worth, -z) - limits.low);
        limits.high += of_count * (wilson_limit(rung.share(), worth, z) - limits.high);
      }
    }

    const ShareScale own(asked);
    const Range bounds = conditional ? Range{0, 1} : asked.bounds();
    const auto [low, high] =
        std::minmax({own.chance(limits.low), own.chance(limits.high), own.chance(share)});
    const Count whole = counter_.count(asked, true);
    return {bounds.cut(own.chance(share)), bounds.cut(low), bounds.cut(high), whole.event,
            conditional ? whole.condition : n};
  }

  /// Ratios of chances must not overflow. Further out, the share is taken to stay as it is.
  static Event representable(Event event) {
    for (double& p : event.p) p = std::max(p, 1e-100);
    return event;
  }

 private:
  /// Between whole steps, and beyond the last, a power law.
  double on_trend(const Event& event, double steps) {
    const Index last = std::min(static_cast<Index>(steps) + 1, Trend::last_step);
    for (Index i = at_steps_.size(); i <= last; ++i) {
      const ShareScale scale(fit_->ladder.on_ray(event, static_cast<double>(i)));
      const double chance = std::max(1e-300, scale.chance(fit_->trend.share(i)));
      at_steps_.push_back(i > 0 && event.conditions() < 2 ? std::min(chance, 0.99 * at_steps_[i - 1])
                                                          : chance);
    }
    const double before = at_steps_[last - 1];
    return before * std::pow(at_steps_[last] / before, steps - static_cast<double>(last - 1));
  }

  /// The count, moved so as to meet the trend where that begins.
  double in_body(const Event& event) {
    const Count count = counter_.count(event);
    if (event.conditions() > 1) return make_rung(event, count, 0).smooth_share();
    const double since = count.event - counter_.count(fit_->ladder.on_ray(event, 0)).event;
    return on_trend(event, 0) + std::max(since, 0.0) / static_cast<double>(sample_->n());
  }

  double dispersion_at(const Event& event, const Count& count, const Rung& rung) {
    const Dispersion found = dispersion_of(*sample_, counter_, event, count, rung);
    return found.reliable ? found.factor : fit_->ladder.dispersion;
  }

  const JointSample* sample_;
  Counter counter_;
  std::shared_ptr<const RayFit> fit_;
  Array<double> at_steps_;  // the trend's chances, as far as they were asked for
};

}  // namespace betatail::detail
