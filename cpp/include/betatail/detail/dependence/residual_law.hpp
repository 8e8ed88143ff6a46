// A residual's quantiles against normal scores: straight between a few knots, and beyond them. It keeps the
// skew and the sharp edges that the record shows, and is the normal law where the record shows none.
#pragma once

#include <betatail/detail/dependence/scores.hpp>
#include <betatail/detail/dependence/simulator_constants.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>

namespace betatail::detail {

class ResidualLaw {
 public:
  /// The standard normal law.
  ResidualLaw() {
    for (Index i = 0; i < size; ++i) knots_[i] = score(i);
  }

  /// Equation 3 of docs/simulation.md: it moves towards the residuals' own law, as far as they plainly
  /// differ.
  [[nodiscard]] ResidualLaw updated(Array<double> residuals, double dispersion) const {
    constexpr Index fewest = 10;
    const Index n = residuals.size();
    if (n < fewest) return *this;
    std::sort(residuals.begin(), residuals.end(), std::greater<>());
    Array<double> scores(n);
    for (Index r = 0; r < n; ++r) scores[r] = score_at_depth(r, n);
    const double mean = block_sum(n, [&](Index r) { return residuals[r]; }) / number(n);
    const double variance =
        block_sum(n, [&](Index r) { return std::pow(residuals[r] - mean, 2); }) / number(n);
    const double distance =
        block_sum(n, [&](Index r) { return std::pow(residuals[r] - quantile(scores[r]), 2); });
    const double kept = 1 - normal_distance * dispersion * variance / (distance + 1e-300);
    if (kept <= 0) return *this;

    ResidualLaw own;
    for (Index i = 0; i < size; ++i) {
      // A line through the nearby quantiles. The sums are of the weight times 1, x, x^2, y and xy.
      Eigen::Matrix<double, 5, 1> sums = Eigen::Matrix<double, 5, 1>::Zero();
      for (Index r = 0; r < n; ++r) {
        const double x = scores[r] - score(i);
        sums += std::exp(-x * x / (spacing * spacing)) *
                Eigen::Matrix<double, 5, 1>(1, x, x * x, residuals[r], x * residuals[r]);
      }
      own.knots_[i] = (sums[2] * sums[3] - sums[1] * sums[4]) / (sums[0] * sums[2] - sums[1] * sums[1]);
      if (i > 0)
        own.knots_[i] = std::max(own.knots_[i], own.knots_[i - 1] + 0.01 * std::sqrt(variance) + 1e-9);
    }
    return mixed(own, kept);
  }

  /// Each quantile goes this part of the way to the other law's.
  [[nodiscard]] ResidualLaw mixed(ResidualLaw other, double part) const {
    other.knots_ = knots_ + part * (other.knots_ - knots_);
    return other;
  }

  [[nodiscard]] double quantile(double t) const {
    const double position = (t - score(0)) / spacing;
    const auto i = static_cast<Index>(std::clamp(position, 0.0, size - 2.0));
    return knots_[i] + (position - number(i)) * (knots_[i + 1] - knots_[i]);
  }

  /// The inverse.
  [[nodiscard]] double score_of(double residual) const {
    const Index i = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, residual) - knots_.begin() - 1;
    return score(i) + spacing * (residual - knots_[i]) / (knots_[i + 1] - knots_[i]);
  }

 private:
  static constexpr int size = 9;
  static constexpr double spacing = 0.65;

  static double score(Index i) { return spacing * (number(i) - (size - 1) / 2.0); }

  Eigen::Matrix<double, size, 1> knots_;
};

}  // namespace betatail::detail
