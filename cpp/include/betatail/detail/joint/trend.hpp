// The share along a ladder and beyond it: each course fitted to the counts, and weighed by how well it fits.
//
// A rung's error is the signed root of its binomial deviance, which is close to normal even for a count of 0.
// Nested counts make the errors an autoregression. Gauss-Newton steps give each course's mode, and Laplace's
// method its evidence. It needs no resampling, and takes some tens of microseconds.
#pragma once

#include <betatail/detail/joint/courses.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace betatail::detail {

inline double logistic(double logit) { return 1 / (1 + std::exp(-logit)); }

/// One course, given the counts.
class FittedCourse {
 public:
  FittedCourse() = default;

  /// The course's changes are multiplied by `amplitude`.
  FittedCourse(const Prior& prior, const CourseTable& table, double amplitude, const Ladder& ladder)
      : prior_(&prior),
        table_(&table),
        amplitude_(amplitude),
        corner_(ladder.corner),
        size_(ladder.rungs.size()) {
    const Beliefs& beliefs = prior.beliefs;
    Vector logit{};
    Vector worth{};
    Matrix covariance;   // NOLINT(*-member-init): only the part in use is written
    Matrix correlation;  // NOLINT(*-member-init)
    for (Index i = 0; i < size_; ++i) {
      const Rung& rung = ladder.rungs[i];
      const double smooth = rung.smooth_share();
      logit[i] = std::log(smooth / (1 - smooth));
      worth[i] = 1 / (beliefs.overdispersion / std::max(rung.worth, 1e-6) + beliefs.misfit * beliefs.misfit);
      // The hits of a rung are among those of the last. Its misses are mostly new rows.
      const double kept = i == 0 ? 0 : std::min(1.0, smooth / ladder.rungs[i - 1].smooth_share());
      double link = kept * std::exp(-rung_step * (0.5 + beliefs.forgetting * smooth));
      // One storm has rows on many rungs, whose errors then go together.
      if (ladder.clustered) link = std::pow(link, 1 / ladder.dispersion);
      for (Index j = 0; j <= i; ++j) {
        covariance[i][j] = covariance[j][i] = prior_covariance(i, j);
        correlation[i][j] = j == i ? 1 : link * correlation[i - 1][j];
      }
    }
    for (int step = 0; step < 3; ++step) {
      Vector deviation{};
      for (Index i = 0; i < size_; ++i) {
        const double share = ladder.rungs[i].share();
        const double odds = std::exp(logit[i]);
        const double fitted = odds / (1 + odds);
        const double gap = share - fitted;
        // From the gap, since a difference of two close likelihoods would lose half its digits.
        const double deviance = 2 * ((gap > -fitted ? share * std::log1p(gap / fitted) : 0) +
                                     (gap < 1 - fitted ? (1 - share) * std::log1p(-gap / (1 - fitted)) : 0));
        const bool close = deviance < 1e-8 * fitted * (1 - fitted) + 1e-13;
        const double shift = close ? gap / (fitted * (1 - fitted)) : deviance / gap;
        deviation[i] = close ? 1 / std::sqrt(worth[i] * fitted * (1 - fitted))
                             : std::sqrt(deviance / worth[i]) / std::abs(gap);
        solved_[i] = logit[i] + shift - prior_mean(i);
      }
      solve(covariance, correlation, deviation);
      for (Index i = 0; i < size_; ++i) {
        logit[i] = prior_mean(i);
        for (Index j = 0; j < size_; ++j) logit[i] += covariance[i][j] * solved_[j];
        logit[i] = std::clamp(logit[i], -20.0, 20.0);
      }
    }
  }

  [[nodiscard]] double log_evidence() const { return log_evidence_; }

  /// Of the logit, a whole number of steps beyond the corner.
  [[nodiscard]] double mean(Index steps) const {
    double value = prior_mean(corner_ + steps);
    for (Index j = 0; j < size_; ++j) value += prior_covariance(corner_ + steps, j) * solved_[j];
    return value;
  }

  [[nodiscard]] double variance(Index steps) const {
    Vector with_rungs{};
    for (Index j = 0; j < size_; ++j) with_rungs[j] = prior_covariance(corner_ + steps, j);
    return std::max(0.0, prior_covariance(corner_ + steps, corner_ + steps) - whiten(with_rungs));
  }

 private:
  /// Fixed sizes spare the allocations, and plain loops add in the same order on every processor.
  template <class T>
  struct Fixed : std::array<T, Ladder::most_rungs> {
    T& operator[](Index i) { return this->data()[i]; }
    const T& operator[](Index i) const { return this->data()[i]; }
  };
  using Vector = Fixed<double>;
  using Matrix = Fixed<Vector>;

  [[nodiscard]] double prior_mean(Index i) const {
    return prior_->approach.mean(std::min(i, corner_)) +
           amplitude_ * table_->mean(std::max<Index>(i - corner_, 0));
  }

  [[nodiscard]] double prior_covariance(Index i, Index j) const {
    const double level = prior_->beliefs.level_spread;
    return level * level + prior_->approach.covariance(std::min(i, corner_), std::min(j, corner_)) +
           amplitude_ * amplitude_ *
               table_->covariance(std::max<Index>(i - corner_, 0), std::max<Index>(j - corner_, 0));
  }

  /// Multiplies by the inverse of the factor, and returns the sum of squares.
  double whiten(Vector& values) const {
    double squares = 0;
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j < i; ++j) values[i] -= factor_[i][j] * values[j];
      values[i] *= factor_[i][i];
      squares += values[i] * values[i];
    }
    return squares;
  }

  /// Divides `solved_` by the covariance of the course plus that of the errors, after Cholesky.
  void solve(const Matrix& covariance, const Matrix& correlation, const Vector& deviation) {
    double volume = 1;
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        double rest = covariance[i][j] + correlation[i][j] * deviation[i] * deviation[j];
        for (Index l = 0; l < j; ++l) rest -= factor_[i][l] * factor_[j][l];
        factor_[i][j] = j < i ? rest * factor_[j][j] : 1 / std::sqrt(rest);
      }
      volume *= factor_[i][i] * deviation[i];
    }
    log_evidence_ = std::log(volume) - whiten(solved_) / 2;
    for (Index i = size_ - 1; i >= 0; --i) {
      for (Index j = i + 1; j < size_; ++j) solved_[i] -= factor_[j][i] * solved_[j];
      solved_[i] *= factor_[i][i];
    }
  }

  const Prior* prior_ = nullptr;
  const CourseTable* table_ = nullptr;
  double amplitude_ = 1;
  Index corner_ = 0;
  Index size_ = 0;
  Matrix factor_{};  // lower triangle, with the inverses on the diagonal
  Vector solved_{};
  double log_evidence_ = 0;
};

/// A value for each course.
using PerCourse = std::array<double, course_count>;

/// What the courses together say of the logit at one level: a mixture of normal laws.
struct Forecast {
  PerCourse weight{};
  PerCourse mean{};
  PerCourse deviation{};

  /// The share that is exceeded as often as a standard normal variate exceeds z.
  [[nodiscard]] double quantile(double z) const {
    constexpr double root_two = 1.4142135623730951;
    // Work in the nearer tail, where a small chance keeps its digits.
    const double sign = z < 0 ? 1 : -1;
    const double target = std::erfc(std::abs(z) / root_two);
    double low = 1e300;
    double high = -1e300;
    for (std::size_t c = 0; c < course_count; ++c) {
      low = std::min(low, sign * (mean[c] + z * deviation[c]));
      high = std::max(high, sign * (mean[c] + z * deviation[c]));
    }
    double logit = (low + high) / 2;
    for (int step = 0; step < 100; ++step) {
      double tail = 1e-300;
      double density = 1e-300;
      for (std::size_t c = 0; c < course_count; ++c) {
        const double x = (sign * mean[c] - logit) / (root_two * deviation[c]);
        tail += weight[c] * std::erfc(x);
        density += weight[c] * std::exp(-x * x) * 0.7978845608028654 / deviation[c];
      }
      (tail > target ? high : low) = logit;
      const double change = std::log(target / tail) * tail / density;
      if (std::abs(change) < 1e-7) return logistic(sign * (logit + change));
      logit = logit + change > low && logit + change < high ? logit + change : (low + high) / 2;
    }
    return logistic(sign * logit);
  }
};

class Trend {
 public:
  /// The furthest step that the tables hold.
  static constexpr Index last_step = CourseTable::size - 1;

  /// `hint` is added to the courses' log weights.
  explicit Trend(const Ladder& ladder, const PerCourse& hint = {}, const Prior& prior = Prior::standard())
      : beliefs_(&prior.beliefs),
        log_trials_(std::log(std::max(ladder.rungs[0].trials, 1.0)) -
                    static_cast<double>(ladder.corner) * rung_step) {
    const auto others = static_cast<double>(ladder.order - 1);
    // Fading that keeps on is near a power law through the whole range, so the first share tells its pace.
    const double weakness = std::min(others, std::log(ladder.rungs[0].smooth_share()) / std::log(ladder.top));
    for (std::size_t c = 0; c < course_count; ++c) {
      const double amplitude = c == 2 ? std::pow(weakness / 0.45, beliefs_->weakness_power)
                                      : std::pow(others, beliefs_->order_power);
      courses_[c] = FittedCourse(prior, prior.courses[c], amplitude, ladder);
      evidence_[c] = courses_[c].log_evidence();
      weights_[c] = evidence_[c] + beliefs_->borrow * hint[c] + std::log(beliefs_->courses[c].weight);
    }
    // Near complete dependence, a short record cannot refute a collapse that has not begun. It has to show
    // one.
    weights_.back() += 2 * std::log(std::min(1.0, weakness / beliefs_->all_but_complete));
    const double best = *std::max_element(weights_.begin(), weights_.end());
    double total = 0;
    for (double& weight : weights_) total += weight = std::exp(weight - best);
    for (double& weight : weights_) weight /= total;
  }

  [[nodiscard]] const PerCourse& evidence() const { return evidence_; }

  /// The estimate, a whole number of steps beyond the corner. A geometric mean keeps its ratio to the truth
  /// small, and the floor lets no one collapsing course take it to 0.
  [[nodiscard]] double share(Index steps) const {
    PerCourse shares{};
    double floor = 0;
    for (std::size_t c = 0; c < course_count; ++c) {
      shares[c] = logistic(std::max(courses_[c].mean(steps), -300.0));
      floor += 0.01 * weights_[c] * shares[c];
    }
    double mean = 0;
    for (std::size_t c = 0; c < course_count; ++c) mean += weights_[c] * std::log1p(shares[c] / floor);
    return std::min(1.0, floor * std::expm1(mean));
  }

  /// Beyond the tables, each course goes on in a straight line.
  [[nodiscard]] Forecast forecast(double steps) const {
    const Index before = std::min(static_cast<Index>(steps), last_step - 1);
    const double part = steps - static_cast<double>(before);
    const double beyond =
        -std::log(logistic(std::max(-700.0, log_trials_ - steps * rung_step - std::log(10.0))));
    Forecast made{weights_, {}, {}};
    for (std::size_t c = 0; c < course_count; ++c) {
      const FittedCourse& course = courses_[c];
      made.mean[c] = (1 - part) * course.mean(before) + part * course.mean(before + 1);
      const double deviation =
          (1 - part) * std::sqrt(course.variance(before)) + part * std::sqrt(course.variance(before + 1));
      made.deviation[c] = std::max(1e-6, std::hypot(deviation, beliefs_->surprise * beyond));
    }
    return made;
  }

 private:
  const Beliefs* beliefs_;
  double log_trials_;  // at the corner
  std::array<FittedCourse, course_count> courses_;
  PerCourse evidence_{};
  PerCourse weights_{};
};

}  // namespace betatail::detail
