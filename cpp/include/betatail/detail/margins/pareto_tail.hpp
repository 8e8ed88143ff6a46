// A fitted generalised Pareto tail. The equations are those of docs/margins.md.
//
// The estimate of a rate is its posterior mean, and limits are posterior quantiles, so those of a level and
// of a rate are each other's inverses. After the fit, an answer costs the same for any number of excesses.
#pragma once

#include <betatail/detail/margins/pareto_posterior.hpp>
#include <betatail/detail/margins/peaks.hpp>
#include <betatail/detail/special/normal.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace betatail::detail {

class ParetoTail {
 public:
  /// `rate` is that a row of the peaks beyond the threshold. A `plain` tail has a flat prior, and its
  /// estimate is the maximum of the likelihood.
  ParetoTail(const Excesses& excesses, double rate, bool plain)
      : rate_(rate),
        rate_variance_(excesses.count_inflation * std::max(0.0, 1 - rate) / number(excesses.sizes.size())),
        trusted_(std::log(records_trusted * number(excesses.sizes.size()))),
        plain_(plain) {
    const ParetoLikelihood likelihood = excesses.likelihood();
    independent_excesses_ = likelihood.uncensored() / excesses.inflation;
    // Clustering that is left among the peaks widens the limits, and leaves the estimate as it is.
    widened_ = ParetoPosterior(likelihood, independent_excesses_, plain);
    posterior_ = excesses.inflation == 1 || plain
                     ? widened_
                     : ParetoPosterior(likelihood, likelihood.uncensored(), plain);
    law_ = plain ? likelihood.best().law : likelihood.at(posterior_.mean_bend).law;
  }

  /// One law that sums the posterior up.
  [[nodiscard]] const Pareto& law() const { return law_; }
  [[nodiscard]] double independent_excesses() const { return independent_excesses_; }
  /// For whatever has to draw from it. The log rate of the peaks is normal, with `rate_variance`.
  [[nodiscard]] const ParetoPosterior& posterior() const { return widened_; }
  [[nodiscard]] double rate_variance() const { return rate_variance_; }

  /// The rate a row of peaks with more than this excess; its upper limit for z > 0, and its lower one for z <
  /// 0.
  [[nodiscard]] double rate(double excess, double z) const {
    const double estimate = rate_ * mean_share(excess);
    if (z == 0) return estimate;
    const Array<double> means = mean_rarities(excess, z > 0);
    const auto miss = [&](double rarity) { return log_odds_within(means, rarity) + log_odds(z); };
    const double start = std::min(-std::log(estimate / rate_), 50.0);
    const double limit = rate_ * std::exp(-rising_root(miss, start, -5, 800, 1e-10));
    return z > 0 ? std::max({limit, estimate, tiny}) : std::min(limit, estimate);
  }

  /// The inverse of `rate`.
  [[nodiscard]] double excess(double rate, double z) const {
    const double rarity = std::log(rate_) - std::log(rate);
    if (!std::isfinite(rarity)) return plain_ && z <= 0 ? law_.excess(rarity) : rarity;
    const double estimate = plain_
                                ? law_.excess(rarity)
                                : solved(rarity, [&](double y) { return -std::log(mean_share(y)) - rarity; });
    if (z == 0) return estimate;
    const double limit = quantile(rate, z);
    return z > 0 ? std::max(limit, estimate) : std::min(limit, estimate);
  }

  /// The posterior quantile at z standard errors, of the excess that has this rate.
  [[nodiscard]] double quantile(double rate, double z) const {
    const double rarity = std::log(rate_) - std::log(rate);
    return solved(rarity,
                  [&](double y) { return -log_odds_within(mean_rarities(y, z > 0), rarity) - log_odds(z); });
  }

  /// The posterior probability that the tail ends short of this excess.
  [[nodiscard]] double ended(double excess) const {
    if (plain_) return std::isinf(law_.rarity(excess)) ? 1 : 0;
    double sum = 0;
    for (const ParetoPosterior::Node& node : posterior_.nodes)
      sum += std::isinf(node.law.rarity(excess)) ? node.weight : 0;
    return sum;
  }

 private:
  static constexpr double tiny = std::numeric_limits<double>::min();

  /// The search runs over asinh(excess / scale), which is linear near the threshold and logarithmic far out.
  template <class Miss>
  [[nodiscard]] double solved(double rarity, const Miss& miss) const {
    const double start = std::asinh(std::min(law_.excess(std::min(rarity, trusted_)) / law_.scale, 1e300));
    const auto in_asinh = [&](double t) { return miss(law_.scale * std::sinh(t)); };
    return law_.scale * std::sinh(rising_root(in_asinh, start, -3, 700, 1e-11));
  }

  /// -log P[excess > y] under one law. No record proves that a tail ends, so an `open` tail with a negative
  /// shape is followed only to the level that a few such records would reach, and is exponential from there
  /// (equation 3).
  [[nodiscard]] double rarity_of(const Pareto& law, double y, bool open) const {
    if (y <= 0) return y / law.scale;
    const double rarity = law.rarity(y);
    if (!open || law.shape >= 0 || rarity <= trusted_) return rarity;
    return trusted_ + (y - law.excess(trusted_)) / (law.scale * std::exp(law.shape * trusted_));
  }

  /// Equation 4: over the gamma law, the mean of exp(-rarity) has a closed form.
  [[nodiscard]] double mean_share(double y) const {
    if (plain_) return std::exp(-law_.rarity(y));
    double sum = tiny;
    for (const ParetoPosterior::Node& node : posterior_.nodes)
      sum +=
          node.weight * std::exp((1 - posterior_.size) *
                                 std::log1p(std::max(-0.9, rarity_of(node.law, y, true) / posterior_.size)));
    return sum;
  }

  [[nodiscard]] Array<double> mean_rarities(double y, bool open) const {
    Array<double> means;
    for (const ParetoPosterior::Node& node : widened_.nodes)
      means.push_back(std::min(1e50, rarity_of(node.law, y, open) * (widened_.size - 1) / widened_.size));
    return means;
  }

  /// The posterior log odds that a level's rarity, counted from the estimated rate, is at most `rarity`. At
  /// each node it is a gamma variate plus the rate's error, taken as one gamma law with the same three
  /// cumulants. The cube root of that is very nearly normal (Wilson and Hilferty 1931).
  [[nodiscard]] double log_odds_within(const Array<double>& means, double rarity) const {
    double within = tiny;
    double beyond = tiny;
    for (Index i = 0; i < means.size(); ++i) {
      const double mean = std::max(means[i], 0.0);
      const double own = mean * mean / (widened_.size - 1);
      const double variance = own + rate_variance_ + 1e-20;
      const double deviation = std::sqrt(variance);
      const double skew =
          (2 * own * mean / (widened_.size - 1) + rate_variance_ * rate_variance_) / (variance * deviation) +
          1e-6;
      const double x =
          6 / skew * (std::cbrt(1 + skew * (rarity - means[i]) / (2 * deviation)) - 1) + skew / 6;
      const double tail = means[i] < 1e50 ? normal_tail(std::abs(x)) : 0;
      within += widened_.nodes[i].weight * (x < 0 ? tail : 1 - tail);
      beyond += widened_.nodes[i].weight * (x < 0 ? 1 - tail : tail);
    }
    return std::log(within) - std::log(beyond);
  }

  /// Of a standard normal variate being below z.
  static double log_odds(double z) { return std::log(normal_tail(-z) / normal_tail(z)); }

  double rate_;
  double rate_variance_;
  double trusted_;  // the rarity up to which a tail with an end is followed
  bool plain_;
  double independent_excesses_ = 0;
  Pareto law_;
  ParetoPosterior posterior_;
  ParetoPosterior widened_;
};

}  // namespace betatail::detail
