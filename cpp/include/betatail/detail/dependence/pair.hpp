// The chance that both of a pair are beyond their levels, from its correlation at those levels.
//
// Off the diagonal, the correlation first moves back towards that of the body, in proportion to the ratio of
// the two normal scores. That is close to the truth for Gaussian, Student t and logistic laws. The counts on
// the two nearest rays then correct it, which finds asymmetry and exclusion.
#pragma once

#include <betatail/detail/dependence/posterior.hpp>

#include <algorithm>
#include <cmath>
#include <memory>

namespace betatail::detail {

/// `sample` has two variables, keeps the fits, and must outlive this.
class PairModel {
 public:
  explicit PairModel(const Sample& sample)
      : sample_(&sample),
        diagonal_(sample.fits.get({},
                                  [&] {
                                    return Posterior(
                                        Prior::of_diagonal(), ThresholdGrid(sample, 0, 0),
                                        [](double) { return 0.0; }, widest_level);
                                  })),
        body_(diagonal_->at(0, 0).estimate) {}

  [[nodiscard]] double log_odds_of_link() const { return diagonal_->log_odds_of_link(); }
  [[nodiscard]] double dispersion() const { return diagonal_->dispersion(); }

  /// Fisher's z at the own chances p, with limits at so many standard errors: equations (5) and (6) of
  /// docs/levels.md.
  [[nodiscard]] Bounded correlation(const Array<double>& p, double errors) const {
    const Index rare = p[0] <= p[1] ? 0 : 1;
    const double s = -std::log(p[rare]);
    Bounded z = diagonal_->at(s, errors);
    if (p[0] != p[1]) {
      const double score = normal_score(p[rare]);
      const double turned =
          (score - normal_score(p[1 - rare])) / std::max(score, normal_score(threshold_chance(0)));
      const double place = std::clamp(turned / ray_spacing, 0.0, number(last_ray));
      const Index ray = std::min(static_cast<Index>(place), last_ray - 1);
      const double part = place - number(ray);
      const Bounded near = asymmetry_on(rare, ray, s, errors);
      const Bounded far = asymmetry_on(rare, ray + 1, s, errors);
      const auto between = [&](double Bounded::* value) {
        return (1 - part) * near.*value + part * far.*value;
      };
      const double gap = between(&Bounded::estimate);
      const double multiple = 1 - ray_spacing * place;
      const auto [down, up] =
          std::minmax({multiple * (z.low - z.estimate), multiple * (z.high - z.estimate)});
      const double mean = implied(multiple, z.estimate) + gap;
      z = {mean, mean - std::hypot(down, gap - between(&Bounded::low)),
           mean + std::hypot(up, between(&Bounded::high) - gap)};
    }
    // The estimate shrinks to independence as the odds of a link fall to even. The limits allow for both.
    z.estimate *= std::max(0.0, std::tanh(log_odds_of_link() / 2));
    if (errors > 0 && 1 / (1 + std::exp(log_odds_of_link())) > normal_tail(errors))
      z = {z.estimate, std::min(z.low, 0.0), std::max(z.high, 0.0)};
    const auto cut = [](double value) { return std::clamp(value, -greatest_z, greatest_z); };
    return {cut(z.estimate), cut(std::min(z.low, z.estimate)), cut(std::max(z.high, z.estimate))};
  }

  /// By the model alone.
  [[nodiscard]] Bounded chance(const Array<double>& p, double errors) const {
    const NormalPair normal(p[0], p[1]);
    const Bounded z = correlation(p, errors);
    const double estimate = no_less_than_rarer(p, z.estimate == 0 ? p[0] * p[1] : normal.both(z.estimate));
    if (errors == 0) return {estimate, estimate, estimate};
    return {estimate, normal.both(z.low), z.high == greatest_z ? 1 : normal.both(z.high)};
  }

 private:
  [[nodiscard]] double implied(double multiple, double on_diagonal) const {
    return body_ + multiple * (on_diagonal - body_);
  }

  [[nodiscard]] Bounded asymmetry_on(Index rare, Index ray, double s, double errors) const {
    if (ray == 0) return {};
    const auto baseline = [&](double at) {
      return implied(1 - ray_spacing * number(ray), diagonal_->at(at, 0).estimate);
    };
    const auto fit = [&] {
      // The baseline is no surer than the body's correlation, of which a diagonal with no hits says little.
      const Bounded body = diagonal_->at(0, 1);
      const double spread = std::min(std::hypot(asymmetry, (body.high - body.low) / 2), widest_level);
      return Posterior(Prior::of_asymmetry(), ThresholdGrid(*sample_, rare, ray), baseline, spread);
    };
    return sample_->fits.get({rare, ray}, fit)->at(s, errors);
  }

  /// Where storms take over, the correlation can rise faster than any copula allows. So the chance is raised
  /// to that of rarer events: the commoner level moves up to the diagonal, and then both move along it.
  [[nodiscard]] double no_less_than_rarer(Array<double> p, double chance) const {
    constexpr double steps_a_halving = 2;
    constexpr double last_takeover = 1e-6;
    const Index common = p[0] <= p[1] ? 1 : 0;
    for (double step = std::floor(-steps_a_halving * std::log2(p[common])) + 1;; ++step) {
      p[common] = std::exp2(-step / steps_a_halving);
      p[1 - common] = std::min(p[0], p[1]);
      if (p[1 - common] <= chance || p[common] < last_takeover) return chance;
      chance = std::max(chance, NormalPair(p[0], p[1]).both(correlation(p, 0).estimate));
    }
  }

  const Sample* sample_;
  std::shared_ptr<const Posterior> diagonal_;
  double body_;
};

/// How many standard errors all the pairs of d variables err by together, for one in their joint answer. Part
/// of their errors is noise that averages out, and part is the prior's, which they share.
inline double common_share_of_errors(Index d) {
  return std::sqrt(shared_error + (1 - shared_error) * 2 / number(d * (d - 1)));
}

/// The model's answer, held to the count. It is not fitted where the count is plenty.
inline Bounded chance_of_both(const Sample& sample, const Array<double>& p, double errors) {
  Counted counted(sample, Event::all(p));
  const auto dispersion = [&] { return PairModel(sample).dispersion(); };
  Bounded found = counted.trust() < 1 ? PairModel(sample).chance(p, errors) : Bounded{};
  found.estimate = counted.hold(found.estimate, counted.trust() < 1 ? dispersion() : 1);
  if (errors == 0) found.low = found.high = found.estimate;
  return counted.with_limits(found, errors, dispersion);
}

}  // namespace betatail::detail
