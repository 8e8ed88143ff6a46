// The choice of k, and the correction that extrapolates in k. None of this is in the paper.
//
// With column j cut at its most extreme share 1 - exp(-t x_j), let p(t) be the share of rows that are extreme
// somewhere. Then -log(1 - p(t)) / t tends to stdf(x) as t falls to 0, and equals it at every t if the sample
// is max-stable. Such rates are taken at thresholds that halve down to a few rows, and `Descent` finds their
// limit. All pairs share their thresholds.
#pragma once

#include <betatail/detail/estimator/descent.hpp>
#include <betatail/detail/estimator/formula.hpp>
#include <betatail/detail/kernel/pair_bits.hpp>
#include <betatail/detail/kernel/pair_block.hpp>
#include <betatail/detail/ranks/ranking.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

namespace betatail::detail {

/// Sets `estimator.k`, and `estimator.options.correction` if that is `automatic`. The power 2/3 balances a
/// bias of order k / n against the noise. k depends on n alone, so replicates have no choice to repeat.
inline void pick_k(Estimator& estimator) {
  Correction& correction = estimator.options.correction;
  if (correction == Correction::automatic) correction = Correction::extrapolate;
  const auto n = static_cast<double>(estimator.n);
  const double factor = correction == Correction::none ? 0.5 : 3;
  estimator.k = std::max(1.0, std::min(std::round(factor * std::cbrt(n * n)), std::floor(n / 4)));
}

/// Sets `estimator.room`.
inline void measure_room(const Ranking& ranking, Estimator& estimator) {
  estimator.room.clear();
  if (estimator.options.correction != Correction::extrapolate) return;
  estimator.room.resize(static_cast<std::size_t>(ranking.d()));
  parallel_each(ranking.d(), 2 * static_cast<double>(ranking.n()), [&](Index j) {
    estimator.room[static_cast<std::size_t>(j)] = ranking.column(j).share_above_bottom();
  });
}

class ExtrapolationFormula : public Formula {
 public:
  ExtrapolationFormula(const Estimator& estimator, const Query& query)
      : Formula(estimator, query),
        n_(static_cast<double>(estimator.n)),
        top_(2 * std::sqrt(2.0) * estimator.k / n_),
        law_(estimator.variant == Variant::root_of_rates || estimator.variant == Variant::root_of_shares
                 ? BiasLaw{0.5, 1}
                 : BiasLaw{0.8, 0.17}),
        noise_(noise * (estimator.noisier ? 2 : 1) * (estimator.rounded_down ? 2 : 1)),
        thresholds_(thresholds_from(top_)),
        of_pairs_(thresholds_, top_, 2 * noise_ / (n_ * top_), law_),
        ceilings_(query.d()) {
    for (Index j = 0; j < query.d(); ++j) {
      // Two deviations of the smoothing short of the tie, but never so far out that no threshold is left.
      const double root = std::sqrt(estimator.room_of(j) * n_ + 1) - 1;
      const double rows = std::max(root * root, fewest_rows);
      ceilings_[j] = estimator.room_of(j) < 1 && rows < n_ ? -std::log1p(-rows / n_) : top_;
    }
  }

  [[nodiscard]] Index depth(Index j) const override {
    if (query().largest(j) == 0) return 0;
    const Index n = estimator().n;
    // The beta window is the wider one. One more for a tie whose mean depth is half a row away.
    return std::min(n, reach({Shape::beta, rows_at(std::min(top_, ceilings_[j])) + 1, 0}, n) + 1);
  }

  [[nodiscard]] double passes() const override { return 4; }

  Index evaluate(Kernel& kernel, Index item, double* out) const override {
    const Index d = query().d();
    if (query().quantity == Quantity::chi) {
      if (item % block() == 0 && item + 1 < d) pairs_from(kernel, item, out);
      return 0;
    }
    const double* x = query().point(item);
    const Range range = range_of(query().quantity, x, d);
    *out = range.low;
    if (range.low == range.high) return 0;
    const double largest = *std::max_element(x, x + d);
    Direction at{{}, {}, Array<double>(d, 0.0)};
    for (Index j = 0; j < d; ++j) {
      if (x[j] == 0) continue;
      at.columns.push_back(j);
      at.x.push_back(x[j] / largest);
    }
    // For two variables both are the same overlap, and that of the stdf also holds where ties spoil the
    // margins.
    const bool joint = query().quantity == Quantity::tail_copula && d > 2;
    const double overlap =
        largest * unsmoothing([&](Shape shape) { return overlap_at(kernel, {shape, 1, 0}, at, joint); });
    *out = query().quantity == Quantity::stdf ? range.high - overlap : overlap;
    return 0;
  }

 private:
  using Values = Descent::Values;
  static constexpr int pilots = 2;
  static constexpr double fewest_rows = 16;
  /// Twice this is the variance of a pair's rate, times n t. It is generous, so that noise seldom passes for
  /// a body unlike the tail.
  static constexpr double noise = 0.285;

  /// A point scaled to a largest coordinate of 1, and the thresholds that were last placed along it.
  struct Direction {
    Array<Index> columns;  // those with a positive coordinate
    Array<double> x;       // their coordinates
    Array<double> rows;    // how many are extreme in each of the d columns
  };

  /// How far the variables overlap at a threshold: 0 under independence in the limit, as a rate and as a
  /// share.
  struct Overlap {
    double rate;
    double share;
  };

  [[nodiscard]] double rows_at(double t) const { return -n_ * std::expm1(-t); }

  [[nodiscard]] Index thresholds_from(double top) const {
    Index thresholds = 1;
    while (thresholds < Descent::most_thresholds && rows_at(threshold_at(top, thresholds)) >= fewest_rows)
      ++thresholds;
    return thresholds;
  }

  static double threshold_at(double top, Index i) { return std::ldexp(top, -static_cast<int>(i)); }

  /// How many halvings take `top` to the `ceiling`.
  static Index first_threshold(double top, double ceiling) {
    Index first = 0;
    while (threshold_at(top, first) > ceiling) ++first;
    return first;
  }

  /// Without smoothing, t moves to a whole row of the largest coordinate.
  [[nodiscard]] double snapped(double t, Shape shape) const {
    const double rows = rows_at(t);
    return shape == Shape::beta || rows < 1 ? t : -std::log1p(-std::min(std::round(rows), n_ - 1) / n_);
  }

  /// The rows at a t that has been snapped.
  [[nodiscard]] double most_rows(double t, Shape shape) const {
    const double rows = rows_at(t);
    return shape == Shape::beta || rows < 0.999 ? rows : std::round(rows);
  }

  /// Sets the rows for t, and returns t as snapped.
  double place(double t, Shape shape, Direction& at) const {
    t = snapped(t, shape);
    for (Index i = 0; i < at.x.size(); ++i)
      at.rows[at.columns[i]] = at.x[i] == 1 ? most_rows(t, shape) : rows_at(t * at.x[i]);
    return t;
  }

  /// log(1 + change), where at least half a row is left: a small sample may have every row extreme.
  [[nodiscard]] double log_left(double change) const { return std::log1p(std::max(change, 0.5 / n_ - 1)); }

  /// The sum of the coordinates less the stdf.
  Overlap any_at(Kernel& kernel, const Threshold& unit, double t, Direction& at) const {
    t = place(t, unit.shape, at);
    const double count = kernel.any(unit, at.rows.data());
    return {std::accumulate(at.x.begin(), at.x.end(), 0.0) + log_left(-count / n_) / t,
            (std::accumulate(at.rows.begin(), at.rows.end(), 0.0) - count) / rows_at(t)};
  }

  /// The tail copula, where no coordinate is 0. The rate is exact under independence and under complete
  /// dependence, and for two variables it is that of `any_at`.
  Overlap all_at(Kernel& kernel, const Threshold& unit, double t, Direction& at) const {
    t = place(t, unit.shape, at);
    const Index least = std::min_element(at.x.begin(), at.x.end()) - at.x.begin();
    if (at.rows[least] == 0) return {0, 0};  // by underflow
    const double count = kernel.all(unit, at.rows.data());
    double others = 1;
    for (Index j = 0; j < at.x.size(); ++j) others *= j == least ? 1 : at.rows[j] / n_;
    return {log_left((count - at.rows[least] * others) / ((n_ - at.rows[least]) * (1 - others))) / t,
            count / at.rows[least] * at.x[least]};
  }

  /// The limit of `overlap(threshold)`, which is in units of `scale`. It never exceeds all the shares, as the
  /// rates of variables that avoid each other would have it do.
  template <class OverlapAt>
  [[nodiscard]] double limit(const Descent& descent, Index first, Index end, double scale,
                             const OverlapAt& overlap) const {
    Values values{};
    double most = 0;
    for (Index i = first; i < end; ++i) {
      const Overlap found = overlap(i);
      const bool of_shares = estimator().variant == Variant::root_of_shares;
      values[static_cast<std::size_t>(i)] = (of_shares ? found.share : found.rate) / scale;
      most = std::max(most, found.share);
    }
    return std::min(most, scale * descent.limit(values, first));
  }

  double overlap_at(Kernel& kernel, const Threshold& unit, Direction& at, bool joint) const {
    double ceiling = top_;
    for (Index i = 0; i < at.x.size(); ++i) ceiling = std::min(ceiling, ceilings_[at.columns[i]] / at.x[i]);

    // 1. Where the stdf exceeds 2, divide t by it, so that no more rows are extreme somewhere than for a
    // pair.
    const double sum = std::accumulate(at.x.begin(), at.x.end(), 0.0);
    double pilot = std::max(sum, 2.0);
    for (int i = 0; i < pilots && sum > 2; ++i) {
      pilot = std::clamp(sum - any_at(kernel, unit, std::min(2 * top_ / pilot, ceiling), at).rate, 2.0, sum);
    }
    const double top = 2 * top_ / pilot;
    const Index first = first_threshold(top, ceiling);
    const Index end = std::max(first + 1, thresholds_from(top));

    // 2. The scale of the overlap's changes, and its noise, which grows with the dependence of many
    // variables.
    const double stdf = std::min(sum, pilot);
    const double least = *std::min_element(at.x.begin(), at.x.end());
    const double scale = std::max(1e-100, joint ? least : stdf - 1);
    const double variance = noise_ * (joint ? 2 : stdf * (3 - 2 * stdf / sum)) / (scale * n_ * top);

    // 3. A small coordinate runs out of rows sooner, and its last thresholds would add noise alone. They fade
    // out, which keeps the estimate continuous.
    const double spent = joint ? 0 : -std::log2(std::min(2 * scale, 1.0));
    const double thresholds = std::max(static_cast<double>(first + 1), static_cast<double>(end) - spent);
    const auto fewer = static_cast<Index>(thresholds);
    const double part = thresholds - static_cast<double>(fewer);
    std::array<Overlap, Descent::most_thresholds> found{};
    for (Index i = first; i < fewer + (part > 0 ? 1 : 0); ++i) {
      found.at(static_cast<std::size_t>(i)) = joint ? all_at(kernel, unit, threshold_at(top, i), at)
                                                    : any_at(kernel, unit, threshold_at(top, i), at);
    }
    const auto limit_of = [&](Index count) {
      return limit(Descent(count, top_, variance, law_), first, count, scale,
                   [&](Index i) { return found.at(static_cast<std::size_t>(i)); });
    };
    const double low = limit_of(fewer);
    return part > 0 ? low + part * (limit_of(fewer + 1) - low) : low;
  }

  /// With so many extremes the windows are narrow, and the table of a `PairBlock` would outgrow the cache.
  [[nodiscard]] bool by_bits() const { return estimator().k > 4000; }

  /// How many rows of chi are counted together.
  [[nodiscard]] Index block() const { return query().d() < 6 && !by_bits() ? 1 : PairBlock::width; }

  /// The block of rows from `first`, without `unsmoothing`.
  void pairs_from(Kernel& kernel, Index first, Shape shape, double* out) const {
    const Index d = query().d();
    const Index width = block();
    Array<double> counts(thresholds_ * d * width);
    Array<double> t(thresholds_);
    Array<double> rows(thresholds_);
    for (Index i = 0; i < thresholds_; ++i) {
      t[i] = snapped(threshold_at(top_, i), shape);
      rows[i] = most_rows(t[i], shape);
    }
    if (by_bits()) {
      PairBits::count(kernel, shape, rows, first, counts.data());
    } else if (width > 1) {
      PairBlock::count(kernel, shape, rows, first, counts.data());
    } else {
      for (Index i = 0; i < thresholds_; ++i) kernel.pairs({shape, rows[i], 0}, first, &counts[i * d]);
    }
    for (Index j = first + 1; j < d; ++j) {
      if (j % 256 == 0) checkpoint();
      for (Index lane = 0; lane < std::min(width, j - first); ++lane) {
        const Index begin = first_threshold(top_, std::min(ceilings_[first + lane], ceilings_[j]));
        if (begin >= thresholds_) {  // hardly a row is above the tie
          Direction at{Array<Index>(2, j), Array<double>(2, 1.0), Array<double>(d, 0.0)};
          at.columns[0] = first + lane;
          out[lane * d + j] = overlap_at(kernel, {shape, 1, 0}, at, false);
          continue;
        }
        out[lane * d + j] = limit(of_pairs_, begin, thresholds_, 1, [&](Index i) {
          const double both = counts[(i * d + j) * width + lane];
          return Overlap{2 + log_left((both - 2 * rows[i]) / n_) / t[i], both / rows[i]};
        });
      }
    }
  }

  void pairs_from(Kernel& kernel, Index first, double* out) const {
    pairs_from(kernel, first, shape(), out);
    if (estimator().variant != Variant::less_smoothed) return;
    const Index d = query().d();
    Array<double> unsmoothed(block() * d);
    pairs_from(kernel, first, Shape::checkerboard, unsmoothed.data());
    for (Index lane = 0; lane < block(); ++lane) {
      for (Index j = first + lane + 1; j < d; ++j)
        out[lane * d + j] = less_smoothed(out[lane * d + j], unsmoothed[lane * d + j]);
    }
  }

  /// Without smoothing, the last row counts in part, which keeps the margins exact at every threshold.
  [[nodiscard]] Shape shape() const {
    return estimator().shape() == Shape::beta ? Shape::beta : Shape::checkerboard;
  }

  /// At a kink, smoothing twice gives sqrt(2) times the bias of smoothing once, so the mean shift of the
  /// replicates misses this share of it. Smoothing only ever weakens the dependence: the other sign is noise.
  static double less_smoothed(double smoothed, double unsmoothed) {
    return smoothed + (2 - std::sqrt(2.0)) * std::max(unsmoothed - smoothed, 0.0);
  }

  template <class Estimate>
  [[nodiscard]] double unsmoothing(const Estimate& estimate) const {
    const double own = estimate(shape());
    return estimator().variant == Variant::less_smoothed ? less_smoothed(own, estimate(Shape::checkerboard))
                                                         : own;
  }

  double n_;
  double top_;  // the first threshold of a pair
  BiasLaw law_;
  double noise_;  // greater in a replicate, and greater still without the smoothing
  Index thresholds_;
  Descent of_pairs_;
  Array<double> ceilings_;  // of t x_j, for each column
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
