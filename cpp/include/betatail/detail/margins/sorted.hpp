// One variable's values from the most extreme down, each with its row. A lower side is negated.
#pragma once

#include <betatail/detail/record/blocks.hpp>

#include <algorithm>
#include <cmath>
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

  /// How many values pile up at the extreme one, as they do at a policy limit or the end of a gauge; else 0.
  /// Rounding ties the largest values too, but no more than their neighbours.
  [[nodiscard]] Index capped_count() const {
    const Index pile = count_from(values[0]);
    const double usual = mean_tie_from(pile);
    return static_cast<double>(pile) >= usual + 3 * std::sqrt(usual) ? pile : 0;
  }

  /// The mean size of the three ties from position `begin` on.
  [[nodiscard]] double mean_tie_from(Index begin) const {
    Index end = begin;
    double ties = 0;
    for (; ties < 3 && end < n(); ++ties) end = count_from(values[end]);
    return ties > 0 ? static_cast<double>(end - begin) / ties : 0;
  }
};

/// The factor by which clustering multiplies the variance of the number of `count` rows among n.
inline double count_inflation(const Row* rows, Index count, Index n, Index block) {
  return block_inflation(rows, count, n, block, [](Index /*depth*/) { return 1.0; });
}

}  // namespace betatail::detail
