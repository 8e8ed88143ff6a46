// A value that a replicate's top nearly always stays below. Copies of much deeper rows land beyond it, and
// then need no beta variate. This changes the cost of a replicate and not its law.
#pragma once

#include <betatail/detail/kernel/binomial.hpp>
#include <betatail/detail/ranks/sort.hpp>
#include <betatail/detail/resampler/order_statistic.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace betatail::detail {

/// The variate V of depth s is the s-th of n uniforms, so V < value() when T = Bin(n, value()) is at least s.
class Horizon {
 public:
  /// One that every variate is below.
  Horizon() = default;

  /// About 19 in 20 replicates have `depth` values below it. The source has `rows` rows, and this column
  /// lists them up to position `limit`.
  Horizon(Index depth, Index limit, Index rows, Index n) {
    const auto mean = depth + 1 + static_cast<Index>(1.6 * std::sqrt(static_cast<double>(depth)));
    if (mean >= limit) return;
    value_ = static_cast<double>(mean) / static_cast<double>(n);
    binomial_weights(n, static_cast<double>(mean), survival_);
    remote_ = std::max(mean, survival_.above(0.1 / static_cast<double>(rows)));
    for (Index p = remote_; p < limit; ++p) hazards_.push_back(-std::log1p(-survival_.at(p)));
  }

  [[nodiscard]] double value() const { return value_; }
  /// Even if all rows lay at this position, one would land below in under a tenth of the replicates.
  [[nodiscard]] Index remote() const { return remote_; }
  /// -log P[V >= value()], at a remote position. Copies land beyond until their hazards add up to an
  /// exponential variate.
  [[nodiscard]] double hazard(Index position) const { return hazards_[position - remote_]; }

  /// V given that it is below: T given T >= s, by inversion, and then the s-th of T uniforms.
  double draw_below(Row position, Random& random, const Ziggurat& normal) const {
    const Index count =
        std::max<Index>(position + 1, survival_.above(random.uniform() * survival_.at(position)));
    return value_ * OrderStatistic(position + 1.0, static_cast<double>(count)).draw(random, normal);
  }

 private:
  Index remote_ = std::numeric_limits<Index>::max();
  double value_ = 2;
  Weights survival_;
  Array<double> hazards_;
};

}  // namespace betatail::detail
