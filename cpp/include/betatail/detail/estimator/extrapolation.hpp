// The choice of k, and the correction that extrapolates in k. None of this is in the paper.
//
// With column j cut at its most extreme share 1 - exp(-t x_j), let p(t) be the share of rows that are extreme
// somewhere. Then -log(1 - p(t)) / t tends to stdf(x) as t falls to 0, and equals it at every t if the sample
// is max-stable. The estimate is the value at t = 0 of a line through five such rates.
#pragma once

#include <betatail/detail/estimator/formula.hpp>
#include <betatail/detail/ranks/ranking.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

namespace betatail::detail {

/// Sets `estimator.k`, and `estimator.options.correction` if that is `automatic`. The power 2/3 balances a
/// bias of order k / n against the noise. k depends on n alone, so replicates have no choice to repeat.
inline void pick_k(const Ranking& /*ranking*/, Estimator& estimator) {
  Correction& correction = estimator.options.correction;
  if (correction == Correction::automatic) correction = Correction::extrapolate;
  const auto n = static_cast<double>(estimator.n);
  const double factor = correction == Correction::none ? 0.5 : 3;
  estimator.k = std::max(1.0, std::min(std::round(factor * std::cbrt(n * n)), std::floor(n / 4)));
}

class ExtrapolationFormula : public Formula {
 public:
  ExtrapolationFormula(const Estimator& estimator, const Query& query)
      : Formula(estimator, query),
        plain_(estimator.variant == Variant::root_of_shares),
        weights_(intercept_weights(plain_ || estimator.variant == Variant::root_of_rates ? 0.5 : 1)),
        n_(static_cast<double>(estimator.n)),
        top_(4 * estimator.k / n_) {}

  [[nodiscard]] Index depth(Index j) const override {
    if (query().largest(j) == 0) return 0;
    const Index n = estimator().n;
    // The beta window is the wider one. One more for a tie whose mean depth is half a row away.
    return std::min(n, reach({Shape::beta, rows_at(top_), 0}, n) + 1);
  }

  [[nodiscard]] double passes() const override { return pilots + thresholds; }

  Index evaluate(Kernel& kernel, Index item, double* out) const override {
    const Index d = query().d();
    Direction at{{}, {}, Array<double>(d, 0.0), {}};
    if (query().quantity == Quantity::chi) {
      at.x.assign(2, 1.0);
      at.columns.assign(2, item);
      for (Index j = item + 1; j < d; ++j) {
        checkpoint();
        at.columns[1] = j;
        out[j] = 2 - value(kernel, Quantity::stdf, at);
        at.rows[j] = 0;
      }
      return 0;
    }
    const double* x = query().point(item);
    const Range range = range_of(query().quantity, x, d);
    *out = range.low;
    if (range.low == range.high) return 0;
    const double largest = *std::max_element(x, x + d);
    for (Index j = 0; j < d; ++j) {
      if (x[j] == 0) continue;
      at.columns.push_back(j);
      at.x.push_back(x[j] / largest);
    }
    // For two variables this is the joint rate again, but it also agrees with stdf where ties spoil the
    // margins.
    const bool from_stdf = query().quantity == Quantity::tail_copula && d == 2;
    *out = from_stdf ? (x[0] - largest * value(kernel, Quantity::stdf, at)) + x[1]
                     : largest * value(kernel, query().quantity, at);
    return 0;
  }

 private:
  static constexpr int pilots = 2;
  static constexpr int thresholds = 5;
  using Coefficients = std::array<double, thresholds>;

  /// A point scaled to a largest coordinate of 1, and the thresholds that were last placed along it.
  struct Direction {
    Array<Index> columns;  // those with a positive coordinate
    Array<double> x;       // their coordinates
    Array<double> rows;    // how many are extreme in each of the d columns
    Threshold unit;
  };

  /// For least squares on t^power at t = 1, 1/2, 1/4, ..., weighted by t because the variance goes as 1 / t.
  static Coefficients intercept_weights(double power) {
    Coefficients weights{};
    Coefficients regressor{};
    double total = 0;
    double first = 0;
    double second = 0;
    for (int i = 0; i < thresholds; ++i) {
      weights[i] = std::ldexp(1.0, -i);
      regressor[i] = std::pow(weights[i], power);
      total += weights[i];
      first += weights[i] * regressor[i];
      second += weights[i] * regressor[i] * regressor[i];
    }
    for (int i = 0; i < thresholds; ++i) {
      weights[i] *= (second - first * regressor[i]) / (total * second - first * first);
    }
    return weights;
  }

  [[nodiscard]] double rows_at(double t) const { return -n_ * std::expm1(-t); }

  /// Sets the rows for t, and returns t. Without smoothing, t first moves to a whole row of the largest
  /// coordinate.
  double place(double t, Direction& at) const {
    double most = rows_at(t);
    if (at.unit.shape != Shape::beta && most >= 1) {
      most = std::min(std::round(most), n_ - 1);
      t = -std::log1p(-most / n_);
    }
    for (Index i = 0; i < at.x.size(); ++i)
      at.rows[at.columns[i]] = at.x[i] == 1 ? most : rows_at(t * at.x[i]);
    return t;
  }

  /// log(1 + change), where at least half a row is left: a small sample may have every row extreme.
  [[nodiscard]] double log_left(double change) const { return std::log1p(std::max(change, 0.5 / n_ - 1)); }

  /// The stdf at threshold t, as a rate or as a plain ratio of shares.
  double any_at(Kernel& kernel, double t, Direction& at, bool plain) const {
    t = place(t, at);
    const double count = kernel.any(at.unit, at.rows.data());
    return plain ? count / rows_at(t) : -log_left(-count / n_) / t;
  }

  /// The tail copula likewise, where no coordinate is 0. The rate is exact under independence and under
  /// complete dependence, and for two variables it is x_1 + x_2 less that of `any_at`.
  double all_at(Kernel& kernel, double t, Direction& at, bool plain) const {
    t = place(t, at);
    const Index least = std::min_element(at.x.begin(), at.x.end()) - at.x.begin();
    if (at.rows[least] == 0) return 0;  // by underflow
    const double count = kernel.all(at.unit, at.rows.data());
    if (plain) return count / at.rows[least] * at.x[least];
    double others = 1;
    for (Index j = 0; j < at.x.size(); ++j) others *= j == least ? 1 : at.rows[j] / n_;
    return log_left((count - at.rows[least] * others) / ((n_ - at.rows[least]) * (1 - others))) / t;
  }

  double extrapolate(Kernel& kernel, Quantity quantity, Direction& at, bool smooth) const {
    // Without smoothing, the last row counts in part, which keeps the margins exact at every threshold.
    at.unit = {smooth ? Shape::beta : Shape::checkerboard, 1, 0};

    // 1. Scale t by the stdf, so that the same share of rows is extreme somewhere whatever d and the point
    // are. Strong dependence thus gets many rows a column, which it needs against the smoothing bias.
    const Range range = range_of(Quantity::stdf, at.x.data(), at.x.size());
    double pilot = range.high;
    for (int i = 0; i < pilots; ++i) pilot = range.cut(any_at(kernel, top_ / pilot, at, false));

    // 2. The intercept, from t stdf(x) = 4 k / n down to k / (4 n).
    double intercept = 0;
    for (int i = 0; i < thresholds; ++i) {
      const double t = std::ldexp(top_ / pilot, -i);
      intercept += weights_[i] * (quantity == Quantity::stdf ? any_at(kernel, t, at, plain_)
                                                             : all_at(kernel, t, at, plain_));
    }
    return intercept;
  }

  double value(Kernel& kernel, Quantity quantity, Direction& at) const {
    const double estimate = extrapolate(kernel, quantity, at, estimator().shape() == Shape::beta);
    if (estimator().variant != Variant::less_smoothed) return estimate;
    // At a kink, smoothing twice gives sqrt(2) times the bias of smoothing once, so the mean shift of the
    // replicates misses this share of it. Smoothing only ever weakens the dependence: the other sign is
    // noise.
    const double unseen = (2 - std::sqrt(2.0)) * (estimate - extrapolate(kernel, quantity, at, false));
    return estimate - (quantity == Quantity::stdf ? std::max(unseen, 0.0) : std::min(unseen, 0.0));
  }

  bool plain_;
  Coefficients weights_;
  double n_;
  double top_;
};

inline std::unique_ptr<Formula> make_extrapolation(const Estimator& estimator, const Query& query) {
  return std::make_unique<ExtrapolationFormula>(estimator, query);
}

/// Estimators that allow for bias which replicates cannot see. The bias-aware interval stretches as far as
/// any of them. A bias may fall like the root of t, as for Student's t with four degrees of freedom, and a
/// term in t can hide that root on either scale.
inline std::vector<Estimator> rivals_of(const Estimator& estimator) {
  std::vector<Estimator> rivals;
  if (estimator.options.correction != Correction::extrapolate) return rivals;
  const auto add = [&](Variant variant) { rivals.emplace_back(estimator).variant = variant; };
  add(Variant::root_of_rates);
  add(Variant::root_of_shares);
  if (estimator.shape() == Shape::beta) add(Variant::less_smoothed);
  return rivals;
}

}  // namespace betatail::detail
