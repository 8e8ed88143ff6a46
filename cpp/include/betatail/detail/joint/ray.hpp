// The chance of an event, with its limits, anywhere on the ray through its p. Where events are many it is
// their count; as they grow few the trend takes over.
#pragma once

#include <betatail/detail/joint/trend.hpp>

#include <algorithm>
#include <cmath>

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

/// For two variables or more. `sample` must outlive it.
class Ray {
 public:
  /// From so many events on, the estimate is the count.
  static constexpr double plenty = 200;

  Ray(const JointSample& sample, const Event& event, const PerCourse& hint = {})
      : sample_(&sample),
        counter_(sample),
        ladder_(sample, counter_, representable(event)),
        trend_(ladder_, hint) {}

  [[nodiscard]] const PerCourse& evidence() const { return trend_.evidence(); }

  /// Unconditional, unless there are two conditions or more. The limits are z standard errors out.
  Chance at(const Event& asked, double z) {
    const Event event = representable(asked);
    const bool conditional = event.conditions() > 1;
    const auto n = static_cast<double>(sample_->n());
    const Count count = counter_.count(event);
    const Rung rung = make_rung(event, count, n);
    const double steps = ladder_.steps_to(event.lead());
    const ShareScale scale(event);

    // 1. The trend, held near the count. Both fall along the ray, and so does this.
    double value = steps < 0 ? in_body(event, count) : on_trend(event, steps);
    const double counted = std::min(1.0, count.event / plenty);
    // Even a count of 0 may lack a whole cluster.
    const double leeway = 2 * std::sqrt(count.event + std::min(ladder_.dispersion, 9.0)) * (1 - counted);
    if (const double rows = conditional ? count.condition : n; rows > 0) {
      value = std::clamp(value, (count.event - leeway) / rows, (count.event + leeway) / rows);
    }
    const double share = std::clamp((value - scale.offset) / scale.scale, 0.0, 1.0);

    // 2. The limits pass likewise from those of the trend to those of the count.
    Range limits{share, share};
    if (z > 0) {
      const double of_count = steps < 0 ? 1 : counted;
      limits = {0, 0};
      if (of_count < 1) {
        const Forecast forecast = trend_.forecast(steps);
        limits = {(1 - of_count) * forecast.quantile(-z), (1 - of_count) * forecast.quantile(z)};
      }
      if (of_count > 0) {
        const double worth = rung.worth / dispersion_at(event, count, rung);
        limits.low += of_count * wilson_limit(rung.share(), worth, -z);
        limits.high += of_count * wilson_limit(rung.share(), worth, z);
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

 private:
  /// Ratios of chances must not overflow. Further out, the share is taken to stay as it is.
  static Event representable(Event event) {
    for (double& p : event.p) p = std::max(p, 1e-100);
    return event;
  }

  /// Between whole steps, and beyond the last, a power law.
  [[nodiscard]] double on_trend(const Event& event, double steps) const {
    const Index last = std::min(static_cast<Index>(steps) + 1, Trend::last_step);
    double before = 0;
    double after = 0;
    for (Index i = 0; i <= last; ++i) {
      before = after;
      after =
          std::max(1e-300, ShareScale(ladder_.on_ray(event, static_cast<double>(i))).chance(trend_.share(i)));
      if (i > 0 && event.conditions() < 2) after = std::min(after, 0.99 * before);
    }
    return before * std::pow(after / before, steps - static_cast<double>(last - 1));
  }

  /// The count, moved so as to meet the trend where that begins.
  double in_body(const Event& event, const Count& count) {
    if (event.conditions() > 1) return make_rung(event, count, 0).smooth_share();
    const double since = count.event - counter_.count(ladder_.on_ray(event, 0)).event;
    return on_trend(event, 0) + since / static_cast<double>(sample_->n());
  }

  double dispersion_at(const Event& event, const Count& count, const Rung& rung) {
    const Dispersion found = dispersion_of(*sample_, counter_, event, count, rung);
    return found.reliable ? found.factor : ladder_.dispersion;
  }

  const JointSample* sample_;
  Counter counter_;
  Ladder ladder_;
  Trend trend_;
};

/// Of all the variables. An uneven ray has fewer rows than the even one, which thus knows more of whether the
/// dependence lasts, and whose chances at the rarest and the commonest level enclose the answer.
inline Chance chance_of_all(const JointSample& sample, const Event& event, double z) {
  const auto [least, most] = std::minmax_element(event.p.begin(), event.p.end());
  if (*least == *most) return Ray(sample, event).at(event, z);
  const auto evenly = [&](double p) { return event.at(Array<double>(event.d(), p)); };
  Ray even(sample, evenly(1e-3));
  PerCourse hint = even.evidence();
  // Little by little, or the answer would jump as p leaves the diagonal.
  for (double& log : hint) log *= 1 - *least / *most;
  Chance chance = Ray(sample, event, hint).at(event, z);
  const Chance rarer = even.at(evenly(*least), z);
  chance.estimate = event.bounds().cut(
      std::max(rarer.estimate, std::min(chance.estimate, even.at(evenly(*most), 0).estimate)));
  chance.low = std::min(chance.low, chance.estimate);
  chance.high = z > 0 ? std::max({chance.high, rarer.high, chance.estimate}) : chance.estimate;
  return chance;
}

/// Any event of a sample's variables. The ways to ask the same thing give the same answer.
inline Chance chance_of(const JointSample& sample, const Event& event, double z) {
  const auto n = static_cast<double>(sample.n());
  const auto rows_beyond = [n](double p) { return std::floor(n * p * rounding_slack); };
  if (event.d() == 1) return {event.p[0], event.p[0], event.p[0], rows_beyond(event.p[0]), n};
  const Index conditions = event.conditions();
  if (conditions > 1) return Ray(sample, event).at(event, z);

  const Event plain = event.is_all() || event.d() == 2 ? Event::all(event.p) : event;
  const Chance chance = plain.is_all() ? chance_of_all(sample, plain, z) : Ray(sample, plain).at(plain, z);
  if (conditions == 1) {
    const double p = event.rarest_condition();
    return {chance.estimate / p, chance.low / p, chance.high / p, chance.observed, rows_beyond(p)};
  }
  if (event.d() > 2 || event.is_all()) return chance;
  const auto either = [&](double both) { return event.bounds().cut(event.p[0] + event.p[1] - both); };
  return {either(chance.estimate), either(chance.high), either(chance.low),
          rows_beyond(event.p[0]) + rows_beyond(event.p[1]) - chance.observed, n};
}

}  // namespace betatail::detail
