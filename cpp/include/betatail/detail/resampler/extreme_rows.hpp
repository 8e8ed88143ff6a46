// The most extreme rows of each column, as sets that never split a tie. They are read from the values, so
// they are the same under every rule for ties.
#pragma once

#include <betatail/detail/ranks/ranking.hpp>

#include <algorithm>

namespace betatail::detail {

/// The positions that hold the same value as `position`, also where the rule for ties has ordered them.
inline Tie equal_positions(const Column& column, Index position) {
  const auto ranked = column.top(position + 1);
  const Array<Key>& keys = column.keys();
  const auto top = ranked->rows.begin();
  const Key key = keys[top[position]];
  const auto begin = std::partition_point(top, top + position, [&](Row row) { return keys[row] != key; });
  const auto end =
      std::partition_point(top + position, ranked->rows.end(), [&](Row row) { return keys[row] == key; });
  return {static_cast<Row>(begin - top), static_cast<Row>(end - top)};
}

/// The positive depth nearest to `depth` that splits no tie.
inline Index untied_depth(const Column& column, Index depth) {
  const Tie tie = equal_positions(column, depth - 1);
  return tie.begin > 0 && depth - tie.begin < tie.end - depth ? tie.begin : tie.end;
}

/// Each column down to its untied depth, with the rows' places in the sample.
inline RankedTail extreme_rows(const Ranking& ranking, Index depth) {
  RankedTail tail;
  tail.n = tail.rows = ranking.n();
  tail.columns.resize(ranking.d());
  parallel_each(ranking.d(), static_cast<double>(ranking.n() + 20 * depth), [&](Index j) {
    const Index end = untied_depth(ranking.column(j), depth);
    const auto ranked = ranking.column(j).top(end);
    tail.columns[j].rows.insert(tail.columns[j].rows.end(), ranked->rows.begin(), ranked->rows.begin() + end);
  });
  renumber(tail, true);
  return tail;
}

/// The share of the `depth` most extreme values that occur more than once in the column.
inline double tie_share(const Column& column, Index depth) {
  const auto ranked = column.top(depth);
  const auto same_as_next = [&](Index p) {
    return p >= 0 && p + 1 < ranked->rows.size() &&
           column.keys()[ranked->rows[p]] == column.keys()[ranked->rows[p + 1]];
  };
  Index tied = 0;
  interruptible_for(depth, [&](Index p) { tied += same_as_next(p - 1) || same_as_next(p) ? 1 : 0; });
  return static_cast<double>(tied) / static_cast<double>(depth);
}

}  // namespace betatail::detail
