// From replicates to standard errors, intervals, a band and a covariance.
#pragma once

#include <betatail/detail/base/parallel.hpp>
#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/result/moments.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>

namespace betatail::detail {

/// What the bias-aware method knows of each entry besides its replicates.
struct Expectations {
  Eigen::VectorXd low;  // the range of the statistic
  Eigen::VectorXd high;
  Eigen::VectorXd below;  // the allowances for bias that the replicates do not show
  Eigen::VectorXd above;

  static Expectations none(Index size) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    return {Eigen::VectorXd::Constant(size, -infinity), Eigen::VectorXd::Constant(size, infinity),
            Eigen::VectorXd::Zero(size), Eigen::VectorXd::Zero(size)};
  }

  void allow(const Eigen::VectorXd& possible_bias) {
    below = below.cwiseMax(possible_bias);
    above = above.cwiseMax(-possible_bias);
  }
};

struct Summary {
  Eigen::VectorXd standard_error;
  Eigen::VectorXd low;
  Eigen::VectorXd high;
  Eigen::VectorXd band_low;
  Eigen::VectorXd band_high;
};

/// The z with P[|Z| <= z] = level. log erfc is concave, so Newton's method descends to it from above.
inline double two_sided_normal_quantile(double level) {
  constexpr double root_two = 1.4142135623730951;
  constexpr double root_half_pi = 1.2533141373155003;
  const double target = std::log1p(-level);
  double z = std::sqrt(-2 * target);
  for (int step = 0; step < 12; ++step) {
    const double tails = std::erfc(z / root_two);
    z += (std::log(tails) - target) * tails * root_half_pi * std::exp(z * z / 2);
  }
  return std::max(z, 0.0);
}

/// Interpolates linearly between order statistics, as NumPy and R do by default. Reorders `values`.
inline double quantile(Array<double>& values, double probability) {
  const double place = probability * static_cast<double>(values.size() - 1);
  const Index below = std::min(static_cast<Index>(place), values.size() - 2);
  const auto at = values.begin() + below;
  std::nth_element(values.begin(), at, values.end());
  return *at + (place - static_cast<double>(below)) * (*std::min_element(at + 1, values.end()) - *at);
}

/// The quantile of max |replicate - mean| / deviation, over the entries that vary by more than rounding.
inline double band_factor(const Replicates& replicates, const Moments& moments, double level) {
  if (replicates.rows() == 0) return 0;
  const auto deviation = moments.deviation.array();
  const Eigen::ArrayXd scale =
      (deviation > 1e-14 * moments.mean.array().abs() + std::numeric_limits<double>::min())
          .select(deviation.inverse(), 0.0);
  Array<double> largest(replicates.cols());
  parallel_each(largest.size(), static_cast<double>(replicates.rows()) + 5, [&](Index b) {
    largest[b] = (scale > 0).select((replicates.col(b) - moments.mean).array().abs() * scale, 0.0).maxCoeff();
  });
  return quantile(largest, level);
}

/// The normal or bias-aware limit that lies `factor` deviations from the estimate, on the side of `sign`.
inline Eigen::VectorXd normal_limit(const Eigen::VectorXd& estimate, const Moments& moments,
                                    const Expectations& expected, const BootstrapOptions& options,
                                    double factor, double sign) {
  const bool bias_aware = options.method == IntervalMethod::bias_aware;
  Eigen::VectorXd reach = factor * moments.deviation;
  // The mean shift of multiplier replicates comes from rounding down, and says nothing of the estimate.
  if (bias_aware && options.resampler == Resampler::beta) reach += (moments.mean - estimate).cwiseAbs();
  Eigen::VectorXd value = estimate + sign * reach;
  if (bias_aware) value += sign * (sign < 0 ? expected.below : expected.above);
  if (bias_aware) value = value.cwiseMax(expected.low).cwiseMin(expected.high);
  return estimate.array().isNaN().select(estimate, value);  // a pair with no value has no limits
}

inline Summary summarise(const Eigen::VectorXd& estimate, const Replicates& replicates,
                         const Expectations& expected, const BootstrapOptions& options) {
  const Moments moments = moments_of(replicates);
  const double level = options.confidence_level;
  const auto limit = [&](double factor, double sign) {
    return normal_limit(estimate, moments, expected, options, factor, sign);
  };
  const double z = two_sided_normal_quantile(level);
  // What covers all the values covers each, so a factor below z is the noise of the replicates.
  const double c = std::max(band_factor(replicates, moments, level), z);
  Summary summary{moments.deviation, limit(z, -1), limit(z, 1), limit(c, -1), limit(c, 1)};
  if (options.method == IntervalMethod::bias_aware || options.method == IntervalMethod::normal)
    return summary;

  parallel_for(estimate.size(), 20 * static_cast<double>(replicates.cols()), [&] {
    return [&, values = Array<double>(replicates.cols())](Index i) mutable {
      if (std::isnan(estimate[i])) return;
      for (Index b = 0; b < values.size(); ++b) values[b] = replicates(i, b);
      const double low = quantile(values, (1 - level) / 2);
      const double high = quantile(values, (1 + level) / 2);
      const bool reflected = options.method == IntervalMethod::basic;
      summary.low[i] = reflected ? 2 * estimate[i] - high : low;
      summary.high[i] = reflected ? 2 * estimate[i] - low : high;
      summary.band_low[i] = std::min(summary.band_low[i], summary.low[i]);
      summary.band_high[i] = std::max(summary.band_high[i], summary.high[i]);
    };
  });
  return summary;
}

inline Eigen::MatrixXd covariance_of(const Replicates& replicates) {
  const Index size = replicates.rows();
  const Index count = replicates.cols();
  require_memory(8 * static_cast<double>(size) * static_cast<double>(size + count), "the covariance of ",
                 size, " values");
  const Eigen::VectorXd mean = moments_of(replicates).mean;
  Eigen::MatrixXd centred(count, size);
  parallel_each(size, 2 * static_cast<double>(count),
                [&](Index i) { centred.col(i) = replicates.row(i).transpose().array() - mean[i]; });
  // Tiles keep both sets of columns in cache.
  constexpr Index tile = 16;
  Eigen::MatrixXd covariance(size, size);
  parallel_each((size + tile - 1) / tile, static_cast<double>(tile * size * count) / 4, [&](Index part) {
    for (Index j = part * tile; j < size; ++j) {
      if (j % tile == 0) checkpoint();
      for (Index i = part * tile; i < std::min((part + 1) * tile, j + 1); ++i) {
        covariance(i, j) = covariance(j, i) =
            dot(centred.col(i), centred.col(j)) / static_cast<double>(count - 1);
      }
    }
  });
  return covariance;
}

}  // namespace betatail::detail
