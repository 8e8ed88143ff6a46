// Peaks over a threshold: the highest value of each episode beyond it. A storm has the same peak in hourly
// rows as in their daily maxima, and a crisis has one however long it lasts.
#pragma once

#include <betatail/detail/margins/lattice.hpp>
#include <betatail/detail/margins/pareto.hpp>
#include <betatail/detail/record/episodes.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace betatail::detail {

inline constexpr Index least_excesses = 10;
inline constexpr Index least_distinct_excesses = 3;

struct Excesses {
  double threshold = 0;
  Array<double> sizes;  // descending
  Index censored = 0;   // the first ones, which lie at a cap
  Lattice lattice;
  /// The factors by which what clustering is left multiplies the variances of the fit and of the count.
  double inflation = 1;
  double count_inflation = 1;
  bool misfit = false;  // no threshold was found above which one law holds

  [[nodiscard]] ParetoLikelihood likelihood() const { return {sizes, censored}; }
};

/// Whether descending `values`, after the first `censored`, are enough for a fit.
inline bool can_fit(const double* values, Index count, Index censored) {
  Index distinct = 0;
  for (Index i = censored; i < count && distinct < least_distinct_excesses; ++i)
    distinct += i == censored || values[i] < values[i - 1] ? 1 : 0;
  return distinct == least_distinct_excesses && count - censored >= least_excesses;
}

class Peaks {
 public:
  /// With a `gap` of 0 every exceedance is a peak. `block` rows hold a cluster. `sorted` must outlive this.
  Peaks(const SortedValues& sorted, const Lag& gap, Index block)
      : sorted_(&sorted), gap_(gap), block_(block) {}

  [[nodiscard]] const SortedValues& sorted() const { return *sorted_; }
  [[nodiscard]] const Lag& gap() const { return gap_; }

  /// As they are, for the plain maximum-likelihood fit. Nothing if they are too few.
  [[nodiscard]] std::optional<Excesses> over(double threshold) const { return excesses(threshold, false); }

  /// With the values at a cap censored, and rounding undone.
  [[nodiscard]] std::optional<Excesses> cleaned_over(double threshold) const {
    return excesses(threshold, true);
  }

 private:
  [[nodiscard]] std::optional<Excesses> excesses(double threshold, bool cleaned) const {
    const Index depth = sorted_->count_above(threshold);
    Array<double> values;
    Array<Row> rows;
    for (const Index i : positions(depth)) {
      values.push_back(sorted_->values[i]);
      rows.push_back(sorted_->ranked->rows[i]);
    }
    Excesses out;
    out.threshold = threshold;
    if (cleaned && sorted_->capped_count() > 0)
      out.censored = std::count(values.begin(), values.end(), sorted_->values[0]);
    if (!can_fit(values.data(), values.size(), out.censored)) return std::nullopt;
    out.inflation = fit_inflation(values, rows);
    out.count_inflation = count_inflation(rows.data(), rows.size(), sorted_->n(), block_);
    for (const double value : values) out.sizes.push_back(value - threshold);

    Array<double> uncensored;
    uncensored.insert(uncensored.end(), values.begin() + out.censored, values.end());
    const double step = cleaned ? rounding_step(uncensored, threshold) : 0;
    if (step == 0) return out;
    out.lattice = Lattice(*sorted_, depth, step);
    spread_ties(values, std::nullopt, out);
    for (int turn = 0; turn < 3; ++turn) spread_ties(values, out.likelihood().best().law, out);
    return out;
  }

  /// Where the peaks stand among the `depth` most extreme values, from the highest.
  [[nodiscard]] Array<Index> positions(Index depth) const {
    Array<Keyed<Key>> in_time(depth);
    interruptible_for(depth, [&](Index i) { in_time[i] = {sorted_->ranked->rows[i], static_cast<Row>(i)}; });
    sort_by_key(in_time);
    Array<Index> found;
    interruptible_for(depth, [&](Index t) {
      const bool goes_on =
          t > 0 && gap_.ticks > 0 &&
          gap_.spans(static_cast<Index>(in_time[t - 1].key), static_cast<Index>(in_time[t].key));
      if (!goes_on) found.push_back(in_time[t].row);
      found.back() = std::min<Index>(found.back(), in_time[t].row);
    });
    std::sort(found.begin(), found.end());
    return found;
  }

  /// The scores of the fit for scale and shape are the first two Laguerre polynomials of -log(chance). That
  /// is taken from the ranks here, so that no outlier decides.
  [[nodiscard]] double fit_inflation(const Array<double>& values, const Array<Row>& rows) const {
    const auto rarity = [&](Index i) {
      const auto [first, last] = std::equal_range(values.begin(), values.end(), values[i], std::greater<>());
      return std::log(2 * number(values.size()) / number((first - values.begin()) + (last - values.begin())));
    };
    const auto scale_score = [&](Index i) { return rarity(i) - 1; };
    const auto shape_score = [&](Index i) {
      const double e = rarity(i);
      return 1 - 2 * e + e * e / 2;
    };
    return std::max(block_inflation(rows.data(), rows.size(), sorted_->n(), block_, scale_score),
                    block_inflation(rows.data(), rows.size(), sorted_->n(), block_, shape_score));
  }

  /// Spreads each tie over its cell of the lattice, as `law` would, or evenly without one.
  static void spread_ties(const Array<double>& values, const std::optional<Pareto>& law, Excesses& out) {
    for (Index i = 0, next = 0; i < values.size(); i = next) {
      while (next < values.size() && values[next] == values[i]) ++next;
      const double high = values[i] - out.threshold;
      const double low =
          std::max(0.0, out.lattice.floor(std::nextafter(values[i], out.threshold)) - out.threshold);
      const double from = law ? law->rarity(low) : 0;
      const double mass = law ? -std::expm1(from - law->rarity(high)) : 0;
      for (Index t = i; t < next; ++t) {
        const double share = (number(next - t) - 0.5) / number(next - i);
        out.sizes[t] = t < out.censored  ? low
                       : law && mass > 0 ? law->excess(from - std::log1p(-share * mass))
                                         : low + share * (high - low);
      }
    }
    // Rounding error must not put a censored value below the next.
    std::fill_n(out.sizes.begin(), out.censored, std::max(out.sizes[0], out.sizes[out.censored]));
  }

  const SortedValues* sorted_;
  Lag gap_;
  Index block_;
};

}  // namespace betatail::detail
