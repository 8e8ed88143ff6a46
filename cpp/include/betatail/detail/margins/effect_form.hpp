// One way in which drivers may move a variable's tail: equation 1 of docs/conditions.md. Large values are
// extreme here, and a point x is one of a `DriverSpace`, whose origin is the record's mean conditions.
#pragma once

#include <betatail/detail/base/sum.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

namespace betatail::detail {

struct Form {
  bool shifts = false;
  bool stretches = false;
  double anchor = 0;       // the level that a stretch leaves in place
  bool tail_only = false;  // whether it also leaves in place what lies below that
  /// No record shows whether a stretch grows with time in a straight line or at a compound rate. It is then
  /// taken to go midway, and the distance to either counts as an error.
  bool midway = false;
  Eigen::VectorXd shift = {};
  Eigen::VectorXd stretch = {};
  /// What each block of rows, a column, adds to the errors of those two.
  Eigen::MatrixXd shift_errors = {};
  Eigen::MatrixXd stretch_errors = {};
  double misfit = 0;  // its chi-squared, beyond that of the chosen form

  /// How far a level lies beyond the anchor, as far as a stretch acts on it.
  [[nodiscard]] double arm(double level) const {
    return !stretches ? 0 : tail_only ? std::max(0.0, level - anchor) : level - anchor;
  }

  /// From the mean conditions to x.
  template <class Point>
  [[nodiscard]] double forward(double level, const Point& x) const {
    return level + arm(level) * std::expm1(log_factor(x)) + dot(shift, x);
  }

  template <class Point>
  [[nodiscard]] double back(double value, const Point& x) const {
    const double level = value - dot(shift, x);
    const double reach = arm(level);
    return reach == 0 ? level : level + reach * std::expm1(-log_factor(x));
  }

  /// The derivative of `forward` as x moves in a `direction`.
  [[nodiscard]] double slope(double level, const Eigen::VectorXd& x, const Eigen::VectorXd& direction) const {
    return dot(shift, direction) + lever(level, x) * dot(stretch, direction);
  }

  /// Of `slope`, and with x for the direction, of `forward`.
  [[nodiscard]] double variance(double level, const Eigen::VectorXd& x,
                                const Eigen::VectorXd& direction) const {
    const double length = lever(level, x);
    const double of_growth = midway ? length * dot(stretch, direction) * dot(stretch, x) / 4 : 0;
    return of_growth * of_growth + block_sum(shift_errors.cols(), [&](Index b) {
             const double error =
                 dot(shift_errors.col(b), direction) + length * dot(stretch_errors.col(b), direction);
             return error * error;
           });
  }

 private:
  /// The bounds keep values finite and apart under conditions that no data could speak for.
  template <class Point>
  [[nodiscard]] double log_factor(const Point& x) const {
    const double s = dot(stretch, x);
    return std::clamp(!midway ? s : s > 0 ? 2 * std::log1p(s / 2) : s - s * s / 4, -20.0, 20.0);
  }

  /// The derivative of `forward` with respect to stretch . x.
  [[nodiscard]] double lever(double level, const Eigen::VectorXd& x) const {
    const double s = dot(stretch, x);
    return arm(level) * std::exp(log_factor(x)) * (!midway ? 1 : s > 0 ? 1 / (1 + s / 2) : 1 - s / 2);
  }
};

}  // namespace betatail::detail
