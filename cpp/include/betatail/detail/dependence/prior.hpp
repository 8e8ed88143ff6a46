// The prior for the way in which an event's share changes as its levels grow rarer: a mixture of five
// regimes.
//
// In each, the logit of the share is a Gaussian process in s = -log p. Its derivative has the mean
// `slope * exp(-decay s)` and the covariance `spread^2 exp(-decay (s + t)) exp(-turning |s - t|)`.
#pragma once

#include <betatail/detail/dependence/threshold_grid.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace betatail::detail {

struct Regime {
  double weight;
  double slope;
  double spread;
  double decay;
  double turning;
};

inline constexpr std::size_t regime_count = 5;

/// Fitted once, to simulated laws and long records: see docs/levels.md.
struct Hyperparameters {
  std::array<Regime, regime_count> regimes{{
      {0.25, 0, 0.04, 0, 0},            // asymptotic dependence, already reached
      {3.4, -0.28, 0.22, 0.46, 0.091},  // asymptotic dependence, approached from above
      {8.1, -0.59, 0.12, 0.13, 0.017},  // asymptotic independence, near a power law
      {1.3, -0.15, 1.5, 0.18, 0.078},   // a share that may rise or fall
      {5.6, -0.71, 0.34, -0.12, 0.63},  // a share that falls ever faster
  }};
  /// Added to every regime. It soon dies away, since it stands for the thresholds that are not yet the tail.
  Regime body{0, -0.33, 0.16, 1.8, 0};
  Regime approach{0, 0.42, 1.4, 0.13, 3.8};  // before the corner of an uneven grid
  double level_spread = 3;                   // the standard deviation of the logit at the first threshold
  /// A regime's changes grow by these powers: of the weakness of the dependence, and of the number of
  /// variables.
  double weakness_power = 0.39;
  double order_power = 0.31;
  double all_but_complete = 0.15;  // the weakness of a first share of about 0.8
  /// How fast the errors of successive counts lose their correlation, for each unit of s and of the share.
  double forgetting = 1.4;
  double overdispersion = 1.7;  // multiplies the variance of each count
  double misfit = 0.036;        // an error that no number of rows removes
  double surprise = 0.095;      // added to the logit's deviation for each unit of s beyond the data
  double borrow = 0.79;         // the power of the evidence that one ray takes from another
};

/// The mean and covariance of a regime at whole steps from its start.
class RegimeTable {
 public:
  static constexpr Index size = 48;

  RegimeTable() = default;

  RegimeTable(const Regime& regime, const Regime& body) : mean_(size, 0.0), covariance_(size * size, 0.0) {
    // A slope that steepens has to stop somewhere, or the covariances would lose all their digits.
    const auto scale = [](const Regime& of, Index step) {
      return grid_step * std::min(10.0, std::exp(-of.decay * grid_step * (static_cast<double>(step) - 0.5)));
    };
    const auto slopes = [&](const Regime& of, Index i, Index j) {
      return of.spread * of.spread * scale(of, i) * scale(of, j) *
             std::exp(-of.turning * grid_step * static_cast<double>(std::abs(i - j)));
    };
    for (Index i = 1; i < size; ++i) {
      mean_[i] = mean_[i - 1] + regime.slope * scale(regime, i) + body.slope * scale(body, i);
      double row = 0;
      for (Index j = 1; j < size; ++j) {
        row += slopes(regime, i, j) + slopes(body, i, j);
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
  Hyperparameters constants;
  std::array<RegimeTable, regime_count> regimes;
  RegimeTable approach;

  explicit Prior(const Hyperparameters& held) : constants(held), approach(held.approach, {}) {
    for (std::size_t c = 0; c < regime_count; ++c) regimes[c] = RegimeTable(held.regimes[c], held.body);
  }

  static const Prior& standard() {
    static const Prior& prior = *new Prior{Hyperparameters{}};  // never destroyed: threads may outlive main
    return prior;
  }
};

}  // namespace betatail::detail
