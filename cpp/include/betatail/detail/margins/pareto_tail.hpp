// A fitted tail and its limits. Those are the envelope of the laws on the edge of the likelihood region in
// (share beyond the threshold, scale, shape), so the limits of a level and of a chance are each other's
// inverses. The likelihood is tabulated once, and a limit then costs the same for any number of excesses.
#pragma once

#include <betatail/detail/margins/threshold.hpp>
#include <betatail/detail/record/event.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace betatail::detail {

class ParetoTail {
 public:
  /// The estimate is the plain maximum of the likelihood, or if `unbiased` has its shape corrected.
  ParetoTail(const Excesses& excesses, Index n, double count_inflation, bool unbiased)
      : n_(static_cast<double>(n)),
        share_(static_cast<double>(excesses.sizes.size()) / n_),
        independent_rows_(n_ / count_inflation),
        inflation_(excesses.inflation) {
    const ParetoLikelihood likelihood = excesses.likelihood();
    const ParetoFit best = likelihood.best();
    independent_excesses_ = likelihood.uncensored() / excesses.inflation;
    profile_.push_back({best.law, 0});
    for (const double direction : {-1.0, 1.0}) tabulate(likelihood, best, direction);
    law_ = unbiased ? without_bias(likelihood, best) : best.law;
  }

  [[nodiscard]] const Pareto& law() const { return law_; }
  [[nodiscard]] double independent_excesses() const { return independent_excesses_; }

  /// The chance a row of more than this excess; its upper limit for z > 0, and its lower one for z < 0.
  [[nodiscard]] double chance(double excess, double z) const {
    const double found = envelope(z, [&](const Pareto& law, double share, double trusted) {
      const double edge = law.excess(trusted);
      const double rarity = std::isfinite(trusted) && excess > edge
                                ? trusted + (excess - edge) / (law.scale * std::exp(law.shape * trusted))
                                : law.rarity(excess);
      return share * std::exp(-rarity);
    });
    return z > 0 ? std::max(found, std::numeric_limits<double>::min()) : found;
  }

  /// The inverse of `chance`.
  [[nodiscard]] double excess(double chance, double z) const {
    return envelope(z, [&](const Pareto& law, double share, double trusted) {
      const double rarity = std::log(share) - std::log(chance);
      if (rarity <= trusted) return law.excess(rarity);
      return law.excess(trusted) + (rarity - trusted) * law.scale * std::exp(law.shape * trusted);
    });
  }

 private:
  struct Node {
    Pareto law;       // the best with its ratio of shape to scale
    double distance;  // the root of its deviance
  };

  /// From m independent excesses, the maximum-likelihood shape is too low by about 3 / m (Giles, Feng and
  /// Godwin 2016), which is 3 / sqrt(m) standard errors along the profile likelihood. Clusters up to double
  /// that bias in simulations, since the rows beside the highest peak look like a tail that ends there.
  [[nodiscard]] Pareto without_bias(const ParetoLikelihood& likelihood, const ParetoFit& best) const {
    const double distance = std::min(1.0, 3 * (2 - 1 / inflation_) / std::sqrt(independent_excesses_));
    const auto miss = [&](double bend) { return distance_of(likelihood.at(bend), best) - distance; };
    return likelihood.at(rising_root(miss, best.bend, best.bend, ParetoLikelihood::most_bend, 1e-9)).law;
  }

  [[nodiscard]] double distance_of(const ParetoFit& fit, const ParetoFit& best) const {
    return std::sqrt(std::max(0.0, 2 * (best.log_likelihood - fit.log_likelihood) / inflation_));
  }

  void tabulate(const ParetoLikelihood& likelihood, const ParetoFit& best, double direction) {
    constexpr double spacing = 0.1;
    constexpr double farthest = 9;  // the z of any confidence level below 1
    double stride = 0.01;
    double distance = 0;
    for (double bend = best.bend; distance < farthest;) {
      bend += direction * stride;
      if (direction < 0 ? bend < ParetoLikelihood::least_bend : bend > ParetoLikelihood::most_bend) break;
      const ParetoFit fit = likelihood.at(bend);
      const double next = distance_of(fit, best);
      stride *= std::clamp(spacing / std::abs(next - distance), 0.5, 2.0);
      stride = std::clamp(stride, 1e-4, 0.25 + std::abs(bend) / 16);
      distance = next;
      profile_.push_back({fit.law, distance});
    }
  }

  /// No record proves that a tail ends. So for an upper limit, a law with a negative shape is followed only
  /// to the level that four such records would reach, and is exponential from there. A shape below -0.7 rests
  /// on the last few values alone, and is followed less far.
  [[nodiscard]] double trusted_rarity(const Pareto& law, double share) const {
    return std::max(0.0, std::log(4 * share * n_) - 12 * std::clamp(-law.shape - 0.7, 0.0, 0.3));
  }

  /// The most (z > 0) or least of value(law, share, trusted rarity) over the region.
  template <class Value>
  [[nodiscard]] double envelope(double z, const Value& value) const {
    constexpr int turns = 12;
    constexpr double quarter_circle = 1.5707963267948966;
    constexpr double always = std::numeric_limits<double>::infinity();
    double found = value(law(), share_, always);
    if (z == 0) return found;
    // The fitted shape tends to be too low, and more so with clusters, so the upper limit goes further.
    if (z > 0) z *= 1 + (2.5 - 2 / inflation_) / std::sqrt(std::max(independent_excesses_, 10.0));
    for (const Node& node : profile_) {
      if (node.distance > std::abs(z)) continue;
      const double left = std::copysign(std::sqrt(z * z - node.distance * node.distance), z);
      for (int turn = 0; turn <= turns; ++turn) {
        const double angle = quarter_circle * turn / turns;
        // The likelihood of an exponential's rate is normal in its cube root, very nearly (Sprott 1973).
        const double root =
            std::max(0.05, 1 - left * std::cos(angle) / (3 * std::sqrt(independent_excesses_)));
        const double stretch = 1 / (root * root * root);
        const Pareto law{node.law.scale * stretch, node.law.shape * stretch};
        const double share = wilson_limit(share_, independent_rows_, left * std::sin(angle));
        const double candidate =
            value(law, share, z > 0 && law.shape < 0 ? trusted_rarity(law, share) : always);
        found = z > 0 ? std::max(found, candidate) : std::min(found, candidate);
      }
    }
    return found;
  }

  double n_;
  double share_;
  double independent_rows_;
  double inflation_;
  double independent_excesses_ = 0;
  Pareto law_;
  Array<Node> profile_;
};

}  // namespace betatail::detail
