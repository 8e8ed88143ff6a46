// An estimate with its uncertainty. Every vector has one entry for each value of the statistic; chi is
// flattened row by row.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/detail/result/intervals.hpp>
#include <betatail/execution.hpp>

#include <Eigen/Core>

namespace betatail {

struct Interval {
  Eigen::VectorXd low;
  Eigen::VectorXd high;
};

struct BootstrapResult {
  Eigen::VectorXd estimate;
  Eigen::VectorXd standard_error;
  Interval confidence_interval;
  /// Covers all the values at once, at the same confidence level.
  Interval simultaneous_band;
  /// One column for each replicate.
  Eigen::MatrixXd bootstrap_distribution;
  /// As given, or as chosen.
  Index block_length = 1;

  /// Computed on each call. It is not multiplied by k.
  [[nodiscard]] Eigen::MatrixXd covariance(const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::covariance_of(bootstrap_distribution);
  }
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
