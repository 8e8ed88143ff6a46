// One variable's values from the most extreme down, each with its row. A lower side is negated.
#pragma once

#include <betatail/detail/ranks/keys.hpp>
#include <betatail/detail/time/inflation.hpp>

#include <algorithm>
#include <functional>

namespace betatail::detail {

/// The whole rows in a share of n. A product within rounding error of a whole number is that number.
inline Index rows_in_share(double share, Index n) {
  return static_cast<Index>(share * static_cast<double>(n) * (1 + 1e-12));
}

struct SortedValues {
  Array<double> values;
  Array<Row> rows;  // ascending within a tie

  explicit SortedValues(const Array<double>& in_time) : values(in_time.size()), rows(in_time.size()) {
    Array<Keyed<Key>> entries(n());
    interruptible_for(n(), [&](Index i) { entries[i] = {to_key(-in_time[i]), static_cast<Row>(i)}; });
    sort_by_key(entries);
    interruptible_for(n(), [&](Index i) {
      rows[i] = entries[i].row;
      values[i] = in_time[rows[i]];
    });
  }

  [[nodiscard]] Index n() const { return values.size(); }

  [[nodiscard]] Index count_above(double level) const {
    return std::lower_bound(values.begin(), values.end(), level, std::greater<>()) - values.begin();
  }
  [[nodiscard]] Index count_from(double level) const {
    return std::upper_bound(values.begin(), values.end(), level, std::greater<>()) - values.begin();
  }

  /// The count nearest to `wanted` that splits no tie, and is neither 0 nor n unless all values are equal.
  [[nodiscard]] Index untied_count(Index wanted) const {
    const double value = values[std::clamp<Index>(wanted, 0, n() - 1)];
    const Index fewer = count_above(value);
    const Index more = count_from(value);
    return more == n() || (fewer > 0 && wanted * wanted <= fewer * more) ? fewer : more;
  }

  /// The rows of the `count` most extreme values, in the order of time.
  [[nodiscard]] Array<Row> top_rows(Index count) const {
    Array<Row> top(count);
    std::copy_n(rows.begin(), count, top.begin());
    std::sort(top.begin(), top.end());
    return top;
  }

  [[nodiscard]] double count_inflation(Index count, Index block) const {
    return block_inflation(rows.data(), count, n(), block, [](Index /*depth*/) { return 1.0; });
  }

  /// The same for a fit to the top `count` values. Its scores for scale and shape are the first two Laguerre
  /// polynomials of the rarity, here taken from the ranks so that no outlier decides.
  [[nodiscard]] double fit_inflation(Index count, Index block) const {
    const auto rarity = [&](Index i) {
      const auto middle = static_cast<double>(count_above(values[i]) + count_from(values[i])) / 2;
      return std::log(static_cast<double>(count) / middle);
    };
    const auto scale_score = [&](Index i) { return rarity(i) - 1; };
    const auto shape_score = [&](Index i) {
      const double e = rarity(i);
      return 1 - 2 * e + e * e / 2;
    };
    return std::max(block_inflation(rows.data(), count, n(), block, scale_score),
                    block_inflation(rows.data(), count, n(), block, shape_score));
  }
};

}  // namespace betatail::detail
