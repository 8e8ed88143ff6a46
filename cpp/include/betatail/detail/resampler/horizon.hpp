// A value that a replicate's top nearly always stays below. Most copies of deeper rows land beyond it, and
// then need no beta variate. This changes the cost of a replicate and not its law.
#pragma once

#include <betatail/detail/kernel/binomial.hpp>
#include <betatail/detail/ranks/sort.hpp>
#include <betatail/detail/resampler/order_statistic.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// The variate V of depth s is the s-th of n uniforms, so V < value() when T = Bin(n, value()) is at least s.
class Horizon {
 public:
  /// One that every variate is below.
  Horizon() = default;

  /// About 19 in 20 replicates have `depth` values below it. No source lies beyond position `limit`.
  Horizon(Index depth, Index limit, Index n) {
    const auto near = depth + 1 + static_cast<Index>(1.6 * std::sqrt(static_cast<double>(depth)));
    if (near >= limit) return;
    near_ = static_cast<Row>(near);
    value_ = static_cast<double>(near) / static_cast<double>(n);
    binomial_weights(n, static_cast<double>(near), survival_);
    for (Index p = near; p < limit; ++p) hazards_.push_back(-std::log1p(-survival_.at(p)));
  }

  [[nodiscard]] double value() const { return value_; }
  /// Positions from here on are more likely to land beyond than below.
  [[nodiscard]] Row near() const { return near_; }
  /// -log P[V >= value()]. Copies land beyond until their hazards add up to an exponential variate.
  [[nodiscard]] double hazard(Row position) const { return hazards_[position - near_]; }

  /// The position from which `copies` of them would land below in under one replicate in 20, or `limit`.
  [[nodiscard]] Index remote(Index limit, Index copies) const {
    const auto end = std::partition_point(hazards_.begin(), hazards_.end(), [&](double hazard) {
      return hazard * static_cast<double>(copies) > 0.05;
    });
    return end == hazards_.end() ? limit : near_ + (end - hazards_.begin());
  }

  /// V given that it is below: T given T >= s, by inversion, and then the s-th of T uniforms.
  double draw_below(Row position, Random& random, const Ziggurat& normal) const {
    const Index count =
        std::max<Index>(position + 1, survival_.above(random.uniform() * survival_.at(position)));
    return value_ * OrderStatistic(position + 1.0, static_cast<double>(count)).draw(random, normal);
  }

 private:
  Row near_ = ~Row{0};
  double value_ = 2;
  Weights survival_;
  Array<double> hazards_;
};

}  // namespace betatail::detail
