// Whether dependence is still changing with the level where the data can last tell: for each pair, and for
// all pairs together, which may show what none does alone.
//
// Chi is taken as a rate, which is constant for a max-stable pair, at depths that halve. Its steps are then
// nearly independent, and their weighted mean is tested against its noise.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/resampler/extreme_rows.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace betatail::detail {

/// Chi of the logistic law under which `both` of n rows are among the `first` most extreme of one variable
/// and the `second` of the other. For equal depths that is 2 - log P[neither] / log P[not one] (Coles,
/// Heffernan and Tawn 1999), which is the same at every depth for any max-stable pair, and 0 for an
/// independent one.
inline double max_stable_chi(double both, double first, double second, double n) {
  const double larger = -std::log1p(-std::max(first, second) / n);
  const double ratio = -std::log1p(-std::min(first, second) / n) / larger;
  const double stdf = -std::log1p(-std::min(n - 0.5, first + second - both) / n) / larger;
  if (ratio == 1 || stdf >= 1 + ratio) return (1 + ratio - stdf) / std::sqrt(ratio);
  double low = 0;
  double high = 1;
  for (int step = 0; step < 16; ++step) {
    const double theta = (low + high) / 2;
    (std::pow(1 + std::pow(ratio, 1 / theta), theta) < stdf ? low : high) = theta;
  }
  return 2 - std::exp2((low + high) / 2);
}

/// How a pair's chi, or the mean of many, moves as the depth halves.
struct Change {
  Index first = 0;
  Index second = 0;
  double fall = 0;  // for each halving
  double error = 0;
  double chi = 0;  // at the nearest depth
  /// The plain shares of joint extremes at two depths, for the user.
  double near_share = 0;
  double far_share = 0;
  double near_depth = 0;
  double far_depth = 0;

  /// Is it beyond chance at this level, and too large for a limit that is nearly reached? Rates rise a little
  /// on the way to many limits, so growth has to be the steeper.
  [[nodiscard]] bool fades(double level) const { return chi > 0 && exceeds(fall, 0.05, level); }
  [[nodiscard]] bool grows(double level) const {
    return chi - 2 * fall > 0.05 && exceeds(-fall, 0.15, level);
  }

 private:
  [[nodiscard]] bool exceeds(double change, double least, double level) const {
    const double within = std::clamp(chi, 0.05, 0.95);
    return change > least * within * (1 - within) && std::erfc(change / error / std::sqrt(2.0)) < 2 * level;
  }
};

/// Each column's extremes at depths that halve, and never split a tie.
class ChangeScreen {
 public:
  static constexpr std::size_t levels = 5;
  /// For each row of the tail, at how many of the depths one column has it.
  using Marks = Array<unsigned char>;

  explicit ChangeScreen(const Ranking& ranking) : n_(number(ranking.n())), sizes_(ranking.d()) {
    // Near enough for power, and ever further out as the sample grows.
    const double nearest = std::min(14 * std::sqrt(n_), 0.45 * n_);
    for (std::size_t level = 0; level < levels; ++level) {
      const double t = std::ldexp(-std::log1p(-nearest / n_), -static_cast<int>(level));
      depths_[level] = std::max<Index>(1, std::llround(-n_ * std::expm1(-t)));
    }
    tail_ = extreme_rows(ranking, depths_[0]);
    for (Index j = 0; j < ranking.d(); ++j) {
      for (std::size_t level = 0; level < levels; ++level) {
        sizes_[j][level] =
            std::min(untied_depth(ranking.column(j), depths_[level]), tail_.columns[j].rows.size());
      }
    }
  }

  [[nodiscard]] Index rows() const { return tail_.rows; }
  [[nodiscard]] Index depth() const { return depths_[0]; }

  /// `marks` is 0 for the other rows, before and after.
  void mark(Index j, Marks& marks) const {
    for (const Index size : sizes_[j])
      interruptible_for(size, [&](Index p) { ++marks[tail_.columns[j].rows[p]]; });
  }
  void unmark(Index j, Marks& marks) const {
    interruptible_for(sizes_[j][0], [&](Index p) { marks[tail_.columns[j].rows[p]] = 0; });
  }

  /// Column i is marked. The error is infinite if ties leave fewer than two depths.
  [[nodiscard]] Change of_pair(const Marks& marks, Index i, Index j) const {
    Change change{std::min(i, j), std::max(i, j)};
    double last_t = 0;
    double last_chi = 0;
    double information = 0;
    for (std::size_t level = 0; level < levels; ++level) {
      const double first = number(sizes_[i][level]);
      const double second = number(sizes_[j][level]);
      const double depth = std::sqrt(first * second);
      const double t = -std::log1p(-std::min(depth / n_, 0.9));
      const bool alike = std::max(first, second) <= 1.6 * std::min(first, second);
      if (!alike || depth < 8 || first + second > 1.2 * n_ || (last_t > 0 && t > 0.8 * last_t)) continue;
      const double count = both(marks, j, level);
      const double chi = max_stable_chi(count, first, second, n_);
      if (last_t == 0) {
        change.chi = chi;
        change.near_share = count / depth;
        change.near_depth = depth;
      } else {
        const double halvings = std::log2(last_t / t);
        const double variance = noise(change.chi, last_t) * (1 / t - 1 / last_t) / n_;
        change.fall += (last_chi - chi) * halvings / variance;
        information += halvings * halvings / variance;
      }
      if (change.far_depth == 0 || change.far_depth > change.near_depth / 6) {
        change.far_share = count / depth;
        change.far_depth = depth;
      }
      last_t = t;
      last_chi = chi;
    }
    change.fall /= std::max(information, 1e-300);
    change.error = 1 / std::sqrt(information);
    return change;
  }

  /// The noise of the mean fall over all pairs, whose mean chi is given, from each row's influence on it: the
  /// pairs that it is extreme in, less those that it displaces by filling the margins.
  [[nodiscard]] double pooled_error(double chi) const {
    const double d = number(sizes_.size());
    std::array<double, levels> t{};
    for (std::size_t level = 0; level < levels; ++level) t[level] = -std::log1p(-number(depths_[level]) / n_);
    const double total = std::accumulate(t.begin(), t.end() - 1, 0.0);
    Array<double> influence(tail_.rows, 0.0);
    for (std::size_t level = 0; level < levels; ++level) {
      Array<Row> hits(tail_.rows, 0);
      for (Index j = 0; j < sizes_.size(); ++j) {
        checkpoint();
        for (Index p = 0; p < sizes_[j][level]; ++p) ++hits[tail_.columns[j].rows[p]];
      }
      const double weight = ((level + 1 < levels ? t[level] : 0) - (level > 0 ? t[level - 1] : 0)) / total;
      const double factor = weight * std::exp((2 - chi) * t[level]) / (n_ * t[level] * d * (d - 1));
      const double displaced = (d - 1) * (2 - (2 - chi) * std::exp((chi - 1) * t[level]));
      interruptible_for(tail_.rows, [&](Index row) {
        influence[row] += factor * hits[row] * (hits[row] - 1.0 - displaced);
      });
    }
    const double sum = std::accumulate(influence.begin(), influence.end(), 0.0);
    const double squares = std::inner_product(influence.begin(), influence.end(), influence.begin(), 0.0);
    return std::sqrt(std::max(0.0, squares - sum * sum / n_));
  }

 private:
  /// n t times the variance of a logistic pair's rate, with allowances for a high threshold and for few rows.
  [[nodiscard]] double noise(double chi, double t) const {
    chi = std::clamp(chi, 0.0, 1.0);
    return (chi * (1 - chi) * (1 - chi / 2) + t * (1 - chi) * (1 - chi) / 2 + 1 / (n_ * t)) * (1.2 + t);
  }

  [[nodiscard]] double both(const Marks& marks, Index j, std::size_t level) const {
    const Row* rows = tail_.columns[j].rows.data();
    Row count = 0;
    interruptible_for(sizes_[j][level], [&](Index p) { count += marks[rows[p]] > level ? 1 : 0; });
    return count;
  }

  double n_;
  std::array<Index, levels> depths_{};
  Array<std::array<Index, levels>> sizes_;
  RankedTail tail_;
};

}  // namespace betatail::detail
