// The posterior of an event's share, along its threshold grid and beyond it. Each regime of the prior is
// fitted to the counts, and weighed by its marginal likelihood.
//
// A count's error is the signed root of its binomial deviance, which is close to normal even for a count of
// 0. The counts are nested, so their errors form an autoregression. Gauss-Newton steps give each regime's
// mode, and Laplace's method its marginal likelihood. It needs no resampling, and takes tens of microseconds.
#pragma once

#include <betatail/detail/dependence/prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace betatail::detail {

inline double logistic(double logit) { return 1 / (1 + std::exp(-logit)); }

/// One regime, given the counts.
class FittedRegime {
 public:
  FittedRegime() = default;

  /// The regime's changes are multiplied by `amplitude`.
  FittedRegime(const Prior& prior, const RegimeTable& table, double amplitude, const ThresholdGrid& grid)
      : prior_(&prior),
        table_(&table),
        amplitude_(amplitude),
        corner_(grid.corner),
        size_(grid.shares.size()) {
    const Hyperparameters& constants = prior.constants;
    Vector logit{};
    Vector effective_size{};
    Matrix covariance;   // NOLINT(*-member-init): only the part in use is written
    Matrix correlation;  // NOLINT(*-member-init)
    for (Index i = 0; i < size_; ++i) {
      const CountedShare& counted = grid.shares[i];
      const double smooth = counted.smooth_share();
      logit[i] = std::log(smooth / (1 - smooth));
      effective_size[i] = 1 / (constants.overdispersion / std::max(counted.effective_size, 1e-6) +
                               constants.misfit * constants.misfit);
      // The hits at one threshold are among those at the one before, which correlates their errors.
      const double kept = i == 0 ? 0 : std::min(1.0, smooth / grid.shares[i - 1].smooth_share());
      double link = kept * std::exp(-grid_step * (0.5 + constants.forgetting * smooth));
      // One cluster has rows beyond many thresholds, which correlates them further.
      if (grid.clustered) link = std::pow(link, 1 / grid.dispersion);
      for (Index j = 0; j <= i; ++j) {
        covariance[i][j] = covariance[j][i] = prior_covariance(i, j);
        correlation[i][j] = j == i ? 1 : link * correlation[i - 1][j];
      }
    }
    for (int step = 0; step < 3; ++step) {
      Vector deviation{};
      for (Index i = 0; i < size_; ++i) {
        const double share = grid.shares[i].share();
        const double odds = std::exp(logit[i]);
        const double fitted = odds / (1 + odds);
        const double gap = share - fitted;
        // The deviance is taken from that gap, since a difference of two close likelihoods would lose half
        // its digits.
        const double deviance = 2 * ((gap > -fitted ? share * std::log1p(gap / fitted) : 0) +
                                     (gap < 1 - fitted ? (1 - share) * std::log1p(-gap / (1 - fitted)) : 0));
        const bool close = deviance < 1e-8 * fitted * (1 - fitted) + 1e-13;
        const double shift = close ? gap / (fitted * (1 - fitted)) : deviance / gap;
        deviation[i] = close ? 1 / std::sqrt(effective_size[i] * fitted * (1 - fitted))
                             : std::sqrt(deviance / effective_size[i]) / std::abs(gap);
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
    Vector with_counts{};
    for (Index j = 0; j < size_; ++j) with_counts[j] = prior_covariance(corner_ + steps, j);
    return std::max(0.0, prior_covariance(corner_ + steps, corner_ + steps) - whiten(with_counts));
  }

 private:
  /// Fixed sizes spare the allocations, and plain loops add in the same order on every processor.
  template <class T>
  struct Fixed : std::array<T, ThresholdGrid::most_thresholds> {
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
    const double level = prior_->constants.level_spread;
    return level * level + prior_->approach.covariance(std::min(i, corner_), std::min(j, corner_)) +
           amplitude_ * amplitude_ *
               table_->covariance(std::max<Index>(i - corner_, 0), std::max<Index>(j - corner_, 0));
  }

  /// Multiplies by the inverse of the Cholesky factor, and returns the sum of squares.
  double whiten(Vector& values) const {
    double squares = 0;
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j < i; ++j) values[i] -= factor_[i][j] * values[j];
      values[i] *= factor_[i][i];
      squares += values[i] * values[i];
    }
    return squares;
  }

  /// Multiplies `solved_` by the inverse of the regime's covariance plus that of the errors.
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
  const RegimeTable* table_ = nullptr;
  double amplitude_ = 1;
  Index corner_ = 0;
  Index size_ = 0;
  Matrix factor_{};  // lower triangle, with the inverses on the diagonal
  Vector solved_{};
  double log_evidence_ = 0;
};

/// A value for each regime.
using PerRegime = std::array<double, regime_count>;

/// What the regimes together say of the logit at one level: a mixture of normal laws.
struct Forecast {
  PerRegime weight{};
  PerRegime mean{};
  PerRegime deviation{};

  /// The share that is exceeded as often as a standard normal variate exceeds z.
  [[nodiscard]] double quantile(double z) const {
    constexpr double root_two = 1.4142135623730951;
    // Work in the nearer tail, where a small chance keeps its digits.
    const double sign = z < 0 ? 1 : -1;
    const double target = std::erfc(std::abs(z) / root_two);
    double low = 1e300;
    double high = -1e300;
    for (std::size_t c = 0; c < regime_count; ++c) {
      low = std::min(low, sign * (mean[c] + z * deviation[c]));
      high = std::max(high, sign * (mean[c] + z * deviation[c]));
    }
    double logit = (low + high) / 2;
    for (int step = 0; step < 100; ++step) {
      double tail = 1e-300;
      double density = 1e-300;
      for (std::size_t c = 0; c < regime_count; ++c) {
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

class Posterior {
 public:
  /// The furthest step that the tables hold.
  static constexpr Index last_step = RegimeTable::size - 1;

  /// `hint` is added to the regimes' log weights.
  explicit Posterior(const ThresholdGrid& grid, const PerRegime& hint = {},
                     const Prior& prior = Prior::standard())
      : constants_(&prior.constants),
        log_trials_(std::log(std::max(grid.shares[0].trials, 1.0)) -
                    static_cast<double>(grid.corner) * grid_step) {
    const auto others = static_cast<double>(grid.order - 1);
    // If the share were a power of p, the first threshold would give that power: 0 for complete dependence,
    // and `others` for independence. Asymptotic independence is close to that, so it falls at such a pace.
    const double weakness = std::min(others, std::log(grid.shares[0].smooth_share()) / std::log(grid.top));
    for (std::size_t c = 0; c < regime_count; ++c) {
      const double amplitude = c == 2 ? std::pow(weakness / 0.45, constants_->weakness_power)
                                      : std::pow(others, constants_->order_power);
      regimes_[c] = FittedRegime(prior, prior.regimes[c], amplitude, grid);
      evidence_[c] = regimes_[c].log_evidence();
      weights_[c] = evidence_[c] + constants_->borrow * hint[c] + std::log(constants_->regimes[c].weight);
    }
    // Near complete dependence, no short record could refute a collapse that has not begun yet. So that
    // regime starts with little weight, and gains it only from counts that fall.
    weights_.back() += 2 * std::log(std::min(1.0, weakness / constants_->all_but_complete));
    const double best = *std::max_element(weights_.begin(), weights_.end());
    double total = 0;
    for (double& weight : weights_) total += weight = std::exp(weight - best);
    for (double& weight : weights_) weight /= total;
  }

  [[nodiscard]] const PerRegime& evidence() const { return evidence_; }

  /// The estimate, a whole number of steps beyond the corner. It is a geometric mean over the regimes, since
  /// errors count as ratios. Adding a hundredth of the arithmetic mean keeps a single regime from taking it
  /// to 0.
  [[nodiscard]] double share(Index steps) const {
    PerRegime shares{};
    double floor = 0;
    for (std::size_t c = 0; c < regime_count; ++c) {
      shares[c] = logistic(std::max(regimes_[c].mean(steps), -300.0));
      floor += 0.01 * weights_[c] * shares[c];
    }
    double mean = 0;
    for (std::size_t c = 0; c < regime_count; ++c) mean += weights_[c] * std::log1p(shares[c] / floor);
    return std::min(1.0, floor * std::expm1(mean));
  }

  /// Beyond the tables, each regime goes on in a straight line.
  [[nodiscard]] Forecast forecast(double steps) const {
    const Index before = std::min(static_cast<Index>(steps), last_step - 1);
    const double part = steps - static_cast<double>(before);
    const double beyond =
        -std::log(logistic(std::max(-700.0, log_trials_ - steps * grid_step - std::log(10.0))));
    Forecast made{weights_, {}, {}};
    for (std::size_t c = 0; c < regime_count; ++c) {
      const FittedRegime& regime = regimes_[c];
      made.mean[c] = (1 - part) * regime.mean(before) + part * regime.mean(before + 1);
      const double deviation =
          (1 - part) * std::sqrt(regime.variance(before)) + part * std::sqrt(regime.variance(before + 1));
      made.deviation[c] = std::max(1e-6, std::hypot(deviation, constants_->surprise * beyond));
    }
    return made;
  }

 private:
  const Hyperparameters* constants_;
  double log_trials_;  // at the corner
  std::array<FittedRegime, regime_count> regimes_;
  PerRegime evidence_{};
  PerRegime weights_{};
};

}  // namespace betatail::detail
