// What the kernel reads, for a sample and for a replicate alike: the most extreme rows of each column, in
// order. The row at position p has depth p + 1, and depth 1 is the most extreme.
#pragma once

#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/ranks/sort.hpp>

#include <algorithm>
#include <bitset>
#include <cstdint>

namespace betatail::detail {

/// The positions [begin, end) hold equal values.
struct Tie {
  Row begin;
  Row end;
};

/// The depth of tied rows: each of those that they span with equal chance, or their mean, least or greatest.
enum class TieDepth : std::uint8_t { spread, average, first, last };

inline double depth_of(Tie tie, TieDepth rule) {
  const double first = tie.begin + 1.0;
  if (rule == TieDepth::first) return first;
  return rule == TieDepth::last ? tie.end : (first + tie.end) / 2;
}

inline TieDepth mirror(TieDepth rule) {
  if (rule == TieDepth::first) return TieDepth::last;
  return rule == TieDepth::last ? TieDepth::first : rule;
}

struct RankedColumn {
  Array<Row> rows;  // never ends inside a tie
  Array<Tie> ties;  // in order; each of two rows or more
  /// Its side is not that of the tail's rule, so `first` and `last` change places.
  bool mirrored = false;

  /// The first tie that holds `position` or comes after it.
  [[nodiscard]] const Tie* tie_from(Index position) const {
    return std::partition_point(ties.data(), ties_end(), [&](Tie tie) { return tie.end <= position; });
  }
  [[nodiscard]] const Tie* ties_end() const { return ties.data() + ties.size(); }

  /// The tie that holds `position`, or that position alone.
  [[nodiscard]] Tie span(Index position) const {
    const Tie* tie = tie_from(position);
    const auto alone = static_cast<Row>(position);
    return tie != ties_end() && tie->begin <= position ? *tie : Tie{alone, alone + 1};
  }

  /// visit(span) for each tie and each untied position, in order.
  template <class Visit>
  void for_each_span(Visit visit) const {
    const Tie* tie = ties.data();
    for (Row position = 0, count = 1; position < rows.size(); ++count) {
      if (count % 65536 == 0) checkpoint();
      const Tie next = tie != ties_end() && tie->begin == position ? *tie++ : Tie{position, position + 1};
      visit(next);
      position = next.end;
    }
  }
};

struct RankedTail {
  Index n = 0;     // rows of the whole sample
  Index rows = 0;  // the columns' row numbers are below this
  Array<RankedColumn> columns;
  TieDepth rule = TieDepth::spread;
  /// The share of the sample that a multiplier replicate kept. Each of its rows counts 1 / share.
  double share = 1;
  /// Each row's place in the sample, where a resampler needs it.
  Array<Row> times;

  [[nodiscard]] TieDepth rule_of(const RankedColumn& column) const {
    return column.mirrored ? mirror(rule) : rule;
  }
};

/// Numbers the rows that occur 0, 1, ... in their order, so that work arrays have the size of the tail.
inline void renumber(RankedTail& tail, bool keep_times) {
  const auto population = [](std::uint64_t word) { return static_cast<Row>(std::bitset<64>(word).count()); };
  const auto bit = [](Row row) { return std::uint64_t{1} << (row % 64); };
  Array<std::uint64_t> present(tail.rows / 64 + 1, 0);
  for (const RankedColumn& column : tail.columns) {
    checkpoint();
    interruptible_for(column.rows.size(),
                      [&](Index p) { present[column.rows[p] / 64] |= bit(column.rows[p]); });
  }
  Array<Row> before(present.size());
  Row count = 0;
  for (Index word = 0; word < present.size(); ++word) {
    before[word] = count;
    if (present[word] != 0) count += population(present[word]);
  }
  if (count == tail.rows && !keep_times) return;
  tail.rows = count;
  if (keep_times) tail.times.resize(count);
  for (RankedColumn& column : tail.columns) {
    checkpoint();
    interruptible_for(column.rows.size(), [&](Index p) {
      const Row row = column.rows[p];
      column.rows[p] = before[row / 64] + population(present[row / 64] & (bit(row) - 1));
      if (keep_times) tail.times[column.rows[p]] = row;
    });
  }
}

}  // namespace betatail::detail
