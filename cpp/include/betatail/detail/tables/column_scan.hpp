// One pass over a table, for the checks on its values: each column's ends, and where its values lie.
#pragma once

#include <betatail/detail/base/random.hpp>
#include <betatail/detail/ranks/keys.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace betatail::detail {

/// visit(row, value) for the rows [begin, end) that have a finite value.
template <class Visit>
void read_values(const ColumnView& column, Index begin, Index end, Visit visit) {
  with_value_type(column.type, [&, bytes = static_cast<const char*>(column.values), stride = column.stride,
                                missing = column.missing](auto stored) {
    for (Index i = begin; i < end; ++i) {
      std::memcpy(&stored, bytes + i * stride, sizeof stored);
      const auto value = static_cast<double>(stored);
      if (std::isfinite(value) && (missing == nullptr || !missing[i])) visit(i, value);
    }
  });
}

/// The largest value, and the next.
struct End {
  double value = -std::numeric_limits<double>::infinity();
  double next = value;
  Index rows = 0;  // that hold `value`
  Index runs = 0;  // of consecutive rows that do
  Index next_rows = 0;
  Index last_row = -2;

  void add(Index row, double x) {
    if (x > value) {
      *this = {x, value, 0, 0, rows, -2};
    } else if (x < value) {
      next_rows = x == next ? next_rows + 1 : 1;
      next = x;
      return;
    }
    ++rows;
    runs += row == last_row + 1 ? 0 : 1;
    last_row = row;
  }
};

struct ColumnScan {
  End top;
  End bottom;       // of the negated values
  Index count = 0;  // of finite values
  Index begin = 0;  // they lie in the rows [begin, end)
  Index end = 0;

  void add(const ColumnView& column, Index first, Index last) {
    ColumnScan scan = *this;  // a local copy stays in registers
    read_values(column, first, last, [&scan](Index row, double x) {
      if (scan.count++ == 0) scan.begin = row;
      scan.end = row + 1;
      if (x >= scan.top.next) scan.top.add(row, x);
      if (-x >= scan.bottom.next) scan.bottom.add(row, -x);
    });
    *this = scan;
  }
};

inline Array<ColumnScan> scan_columns(const Data& data) {
  // Groups of columns and blocks of rows, so that a row-major table is read from memory about once.
  constexpr Index group = 16;
  constexpr Index block = 256;
  const Index n = data.rows();
  const auto d = static_cast<Index>(data.columns().size());
  Array<ColumnScan> scans(d, ColumnScan());
  parallel_each((d + group - 1) / group, static_cast<double>(n * group), [&](Index g) {
    for (Index first = 0; first < n; first += block) {
      if (first % (block * block) == 0) checkpoint();
      for (Index j = g * group; j < std::min(d, (g + 1) * group); ++j) {
        scans[j].add(data.columns()[static_cast<std::size_t>(j)], first, std::min(n, first + block));
      }
    }
  });
  return scans;
}

/// Up to `size` values in the order of their rows, one from each stretch. Random places defeat periodic data.
inline Array<double> thinned(const ColumnView& column, const ColumnScan& scan, Index size) {
  Array<double> values;
  const auto keep = [&](Index /*row*/, double x) { values.push_back(x); };
  if (scan.count <= size) {
    read_values(column, scan.begin, scan.end, keep);
    return values;
  }
  const Index span = scan.end - scan.begin;
  Random random(0, Purpose::selection, size);
  for (Index i = 0; i < size; ++i) {
    const Index first = scan.begin + i * span / size;
    const Index length = scan.begin + (i + 1) * span / size - first;
    const Index start = random.below(static_cast<Row>(length));
    for (Index step = 0, before = values.size(); step < length && values.size() == before; ++step) {
      const Index row = first + start + step - (start + step < length ? 0 : length);
      read_values(column, row, row + 1, keep);
    }
  }
  return values;
}

}  // namespace betatail::detail
