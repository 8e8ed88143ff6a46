// Blocks long enough to judge a slow change by.
#pragma once

#include <betatail/detail/record/subrecord.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// The block of each row, rising from 0. They are whole years if there are enough, since a wet or warm year
/// moves all its rows, and seasons then cancel.
inline Array<Index> year_blocks(const Subrecord& rows) {
  constexpr double fewest_years = 15;
  constexpr double most_blocks = 60;
  const Array<double>& times = rows.timeline().times();
  const double year = rows.timeline().is_dated() ? year_days * day_seconds
                                                 : rows.per_year().value_or(0) * rows.timeline().step();
  const auto cut = [&](const auto& label) {
    Array<Index> block(rows.n(), 0);
    interruptible_for(rows.n() - 1,
                      [&](Index i) { block[i + 1] = block[i] + (label(i + 1) > label(i) ? 1 : 0); });
    return block;
  };
  if (year > 0) {
    const double length = year * std::max(1.0, std::ceil((times.back() - times[0]) / year / most_blocks));
    Array<Index> block = cut([&](Index i) { return std::floor((times[i] - times[0]) / length); });
    if (number(block.back() + 1) >= fewest_years) return block;
  }
  return cut([&](Index i) { return std::floor(number(i) * (most_blocks / 2) / number(rows.n())); });
}

}  // namespace betatail::detail
