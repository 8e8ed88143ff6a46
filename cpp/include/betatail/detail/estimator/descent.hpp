// The limit of a measure of dependence, from its values at thresholds that halve again and again.
//
// The steps between thresholds are nearly independent, with a variance that doubles each time. From some
// threshold on, the values are the limit plus a multiple of a power of the threshold; before it, in the body
// of the data, the steps may be anything. The estimate is the posterior mean over that threshold and that
// multiple.
#pragma once

#include <betatail/detail/base/storage.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace betatail::detail {

/// The bias is b t^power, where b has a normal prior with this deviation.
struct BiasLaw {
  double power;
  double spread;
};

class Descent {
 public:
  static constexpr Index most_thresholds = 32;
  using Values = std::array<double, most_thresholds>;

  /// The first threshold is `top`, and its value has the variance `noise`.
  Descent(Index thresholds, double top, double noise, BiasLaw law)
      : thresholds_(static_cast<std::size_t>(thresholds)) {
    const double shrink = std::pow(0.5, law.power);
    bias_[0] = std::pow(top, law.power);
    for (std::size_t i = 0; i + 1 < thresholds_; ++i, noise *= 2) {
      bias_[i + 1] = bias_[i] * shrink;
      slope_weight_[i] = (bias_[i] - bias_[i + 1]) / noise;
      free_weight_[i] = body_variance / (2 * noise * (noise + body_variance));
      log_prior_[i + 1] = log_prior_[i] + std::log(2.0) - std::log1p(body_variance / noise) / 2;
    }
    double precision = 1 / (law.spread * law.spread);
    for (std::size_t i = thresholds_; i-- > 0;) {
      if (i + 1 < thresholds_) precision += slope_weight_[i] * (bias_[i] - bias_[i + 1]);
      slope_variance_[i] = 1 / precision;
      log_prior_[i] -= std::log(precision) / 2;
    }
  }

  /// `values` run from 0, for independence, to 1. The thresholds before `first` are passed over.
  [[nodiscard]] double limit(const Values& values, Index first = 0) const {
    Values limits;    // NOLINT(*-member-init): only the thresholds in use are written and read
    Values evidence;  // NOLINT(*-member-init)
    const auto begin = static_cast<std::size_t>(first);
    double score = 0;
    double fitted = 0;  // how much the steps from here on would gain if they were free
    double best = -1e300;
    for (std::size_t i = thresholds_; i-- > begin;) {
      const double step = i + 1 < thresholds_ ? values[i] - values[i + 1] : 0;
      score += slope_weight_[i] * step;
      fitted += free_weight_[i] * step * step;
      const double slope = score * slope_variance_[i];
      limits[i] = values[i] - slope * bias_[i];
      evidence[i] = log_prior_[i] + slope * score / 2 - fitted;
      best = std::max(best, evidence[i]);
    }
    // About the last value, so that equal ones come back exactly.
    const double last = values[thresholds_ - 1];
    double sum = 0;
    double total = 0;
    for (std::size_t i = begin; i < thresholds_; ++i) {
      const double weight = std::exp(evidence[i] - best);
      sum += weight * (limits[i] - last);
      total += weight;
    }
    return last + sum / total;
  }

 private:
  static constexpr double body_variance = 0.11;  // of a step in the body

  std::size_t thresholds_;
  Values bias_{};
  Values slope_weight_{};
  Values free_weight_{};
  Values slope_variance_{};
  Values log_prior_{};
};

}  // namespace betatail::detail
