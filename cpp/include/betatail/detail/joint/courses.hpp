// The courses that dependence may take as the level grows rarer, before any count is seen.
//
// The logit of the share is a Gaussian process in s = -log p. Its slope has the mean `slope * exp(-decay s)`
// and the covariance `spread^2 exp(-decay (s + t)) exp(-turning |s - t|)`.
#pragma once

#include <betatail/detail/joint/ladder.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace betatail::detail {

struct Course {
  double weight;
  double slope;
  double spread;
  double decay;
  double turning;
};

inline constexpr std::size_t course_count = 5;

/// Fitted once, to simulated laws and long records: see docs/levels.md.
struct Beliefs {
  std::array<Course, course_count> courses{{
      {0.25, 0, 0.04, 0, 0},            // lasts
      {3.4, -0.28, 0.22, 0.46, 0.091},  // settles
      {8.1, -0.59, 0.12, 0.13, 0.017},  // keeps fading
      {1.3, -0.15, 1.5, 0.18, 0.078},   // wanders
      {5.6, -0.71, 0.34, -0.12, 0.63},  // collapses
  }};
  Course body{0, -0.33, 0.16, 1.8, 0};  // added to each: the first rungs are not yet the tail
  Course approach{0, 0.42, 1.4, 0.13, 3.8};
  double level_spread = 3;  // of the logit at the first rung
  double weakness_power = 0.39;
  double all_but_complete = 0.15;  // the weakness of a first share of about 0.8
  double order_power = 0.31;
  double forgetting = 1.4;  // of the noise from rung to rung, for each unit of s and of the share
  double overdispersion = 1.7;
  double misfit = 0.036;
  double surprise = 0.095;  // added to the logit's deviation for each unit of s beyond the data
  double borrow = 0.79;
};

/// The mean and covariance of a course at whole steps from its start.
class CourseTable {
 public:
  static constexpr Index size = 48;

  CourseTable() = default;

  CourseTable(const Course& course, const Course& body) : mean_(size, 0.0), covariance_(size * size, 0.0) {
    // A slope that steepens has to stop somewhere, or the covariances would lose all their digits.
    const auto scale = [](const Course& of, Index step) {
      return rung_step * std::min(10.0, std::exp(-of.decay * rung_step * (static_cast<double>(step) - 0.5)));
    };
    const auto slopes = [&](const Course& of, Index i, Index j) {
      return of.spread * of.spread * scale(of, i) * scale(of, j) *
             std::exp(-of.turning * rung_step * static_cast<double>(std::abs(i - j)));
    };
    for (Index i = 1; i < size; ++i) {
      mean_[i] = mean_[i - 1] + course.slope * scale(course, i) + body.slope * scale(body, i);
      double row = 0;
      for (Index j = 1; j < size; ++j) {
        row += slopes(course, i, j) + slopes(body, i, j);
        covariance_[i * size + j] = covariance(i - 1, j) + row;
      }
    }
  }

  [[nodiscard]] double mean(Index i) const { return mean_[i]; }
  [[nodiscard]] double covariance(Index i, Index j) const { return covariance_[i * size + j]; }

 private:
  Array<double> mean_;
  Array<double> covariance_;
};

struct Prior {
  Beliefs beliefs;
  std::array<CourseTable, course_count> courses;
  CourseTable approach;

  explicit Prior(const Beliefs& held) : beliefs(held), approach(held.approach, {}) {
    for (std::size_t c = 0; c < course_count; ++c) courses[c] = CourseTable(held.courses[c], held.body);
  }

  static const Prior& standard() {
    static const Prior& prior = *new Prior{Beliefs{}};  // never destroyed: threads may outlive main
    return prior;
  }
};

}  // namespace betatail::detail
