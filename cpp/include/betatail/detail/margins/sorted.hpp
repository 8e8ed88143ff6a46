// One variable's values from the most extreme down, each with its row. A lower side is negated.
#pragma once

#include <betatail/detail/record/blocks.hpp>

#include <algorithm>
#include <functional>
#include <memory>

namespace betatail::detail {

struct SortedValues {
  std::shared_ptr<const RankedColumn> ranked;  // Its rows ascend within a tie.
  Array<double> values;

  /// `value(key)` is the value of one of the variable's keys.
  template <class Value>
  SortedValues(const Variable& variable, const Value& value)
      : ranked(variable.column().top(variable.n())), values(variable.n()) {
    interruptible_for(n(), [&](Index i) { values[i] = value(variable.keys()[ranked->rows[i]]); });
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

  /// The factor by which clustering multiplies the variance of the number of values in the top `count`.
  [[nodiscard]] double count_inflation(Index count, Index block) const {
    return block_inflation(ranked->rows.data(), count, n(), block, [](Index /*depth*/) { return 1.0; });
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
    return std::max(block_inflation(ranked->rows.data(), count, n(), block, scale_score),
                    block_inflation(ranked->rows.data(), count, n(), block, shape_score));
  }
};

}  // namespace betatail::detail
