// The mean and deviation of each entry, from replicates that need not be kept.
#pragma once

#include <betatail/detail/base/parallel.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>

namespace betatail::detail {

/// One column for each replicate.
using Replicates = Eigen::Ref<const Eigen::MatrixXd>;

struct Moments {
  Eigen::VectorXd mean;
  Eigen::VectorXd deviation;  // ddof 1
};

/// Welford's sums, taken about the first replicate, so that an entry which never varies has a deviation of
/// exactly 0. They are in units of the spread, or the squares of a density far from the data would underflow.
/// A unit is a power of two, so the bits do not depend on how the replicates are batched.
class RunningMoments {
 public:
  explicit RunningMoments(Index size)
      : unit_(Eigen::ArrayXd::Constant(size, std::numeric_limits<double>::min())),
        mean_(Eigen::ArrayXd::Zero(size)),
        squares_(Eigen::ArrayXd::Zero(size)) {}

  void add(const Replicates& batch) {
    constexpr Index block = 512;
    if (count_ == 0) origin_ = batch.col(0);
    const auto cost = static_cast<double>(std::min(block, batch.rows()) * (2 * batch.cols() + 20));
    parallel_each((batch.rows() + block - 1) / block, cost, [&](Index part) {
      const Index begin = part * block;
      const Index size = std::min(block, batch.rows() - begin);
      const auto shifted = [&](Index b) {
        return batch.col(b).segment(begin, size).array() - origin_.segment(begin, size);
      };
      Eigen::ArrayXd largest = unit_.segment(begin, size);
      interruptible_for(batch.cols(), [&](Index b) { largest = largest.max(shifted(b).abs()); });
      for (Index i = 0; i < size; ++i) widen(begin + i, largest[i]);
      const Eigen::ArrayXd per_unit = unit_.segment(begin, size).inverse();
      interruptible_for(batch.cols(), [&](Index b) {
        const double weight = 1 / static_cast<double>(count_ + b + 1);
        for (Index i = begin; i < begin + size; ++i) {
          const double value = (batch(i, b) - origin_[i]) * per_unit[i - begin];
          const double step = value - mean_[i];
          mean_[i] += step * weight;
          squares_[i] += step * (value - mean_[i]);
        }
      });
    });
    count_ += batch.cols();
  }

  [[nodiscard]] Moments moments() const {
    Moments moments{origin_ + unit_ * mean_, Eigen::VectorXd(unit_.size())};
    // Eigen's square root is not exactly rounded under AVX-512.
    for (Index i = 0; i < unit_.size(); ++i)
      moments.deviation[i] = unit_[i] * std::sqrt(squares_[i] / static_cast<double>(count_ - 1));
    return moments;
  }

 private:
  void widen(Index i, double largest) {
    if (!(largest >= 2 * unit_[i])) return;
    const double unit = std::ldexp(1.0, std::ilogb(largest));
    const double shrink = unit_[i] / unit;
    unit_[i] = unit;
    mean_[i] *= shrink;
    squares_[i] *= shrink * shrink;
  }

  Index count_ = 0;
  Eigen::ArrayXd origin_;
  Eigen::ArrayXd unit_;
  Eigen::ArrayXd mean_;
  Eigen::ArrayXd squares_;
};

inline Moments moments_of(const Replicates& replicates) {
  RunningMoments running(replicates.rows());
  running.add(replicates);
  return running.moments();
}

}  // namespace betatail::detail
