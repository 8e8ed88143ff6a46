// The private copy of the data: unsigned integers in the order of the values, whatever their type was.
#pragma once

#include <betatail/data.hpp>
#include <betatail/detail/base/parallel.hpp>
#include <betatail/detail/ranks/row_set.hpp>
#include <betatail/detail/ranks/sort.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <optional>
#include <string>

namespace betatail::detail {

inline constexpr Key top_bit = Key{1} << 63U;

inline Key to_key(std::uint64_t value) { return value; }
inline Key to_key(std::int64_t value) { return static_cast<Key>(value) ^ top_bit; }
inline Key to_key(double value) {
  Key bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  // Sign and magnitude to an offset from the middle, which makes -0 equal to +0.
  const Key magnitude = bits & ~top_bit;
  return bits == magnitude ? top_bit + magnitude : top_bit - magnitude;
}
inline Key to_key(float value) { return to_key(static_cast<double>(value)); }

/// Calls `use` with a value of the type.
template <class Use>
void with_value_type(ValueType type, Use use) {
  switch (type) {
    case ValueType::float64:
      return use(double{});
    case ValueType::float32:
      return use(float{});
    case ValueType::int64:
      return use(std::int64_t{});
    case ValueType::uint64:
      return use(std::uint64_t{});
  }
}

/// visit(row, key, is_missing) for the rows [begin, end).
template <class Visit>
void read_column(const ColumnView& column, Index begin, Index end, Visit visit) {
  with_value_type(column.type, [&, bytes = static_cast<const char*>(column.values), stride = column.stride,
                                missing = column.missing](auto value) {
    for (Index i = begin; i < end; ++i) {
      std::memcpy(&value, bytes + i * stride, sizeof value);  // the caller's table may be unaligned
      visit(i, to_key(value), std::isnan(static_cast<double>(value)) || (missing != nullptr && missing[i]));
    }
  });
}

inline std::string column_label(const Data& data, Index j) {
  const std::string& name = data.columns()[static_cast<std::size_t>(j)].name;
  return "column " + (name.empty() ? std::to_string(j) : "'" + name + "'");
}

inline void check_shape(Index n, Index d) {
  require(n > 0 && d > 0, "data is empty, with ", n, " rows and ", d,
          " columns; pass a table with a row for each observation");
  require(d <= max_columns, "data has ", d, " columns, and the limit is ", max_columns,
          "; observations go in rows and variables in columns");
  require_memory(8 * static_cast<double>(n) * static_cast<double>(d), "data of ", n, " rows and ", d,
                 " columns");
  require(n <= max_rows, "data has ", n, " rows, and the limit is ", max_rows, "; pass fewer");
}

inline void drop_missing_rows(const Data& data, NanPolicy policy, Array<Array<Key>>& keys) {
  const Index n = data.rows();
  Array<char> dropped(n, 0);
  std::string places;
  Index columns_hit = 0;
  for (Index j = 0; j < keys.size(); ++j) {
    checkpoint();
    Index count = 0;
    read_column(data.columns()[static_cast<std::size_t>(j)], 0, n, [&](Index i, Key /*key*/, bool missing) {
      count += missing ? 1 : 0;
      if (missing) dropped[i] = 1;
    });
    if (count > 0 && ++columns_hit <= 10) {
      places += text(places.empty() ? "" : ", ", count, " in ", column_label(data, j));
    }
  }
  if (columns_hit > 10) places += text(", and more in ", columns_hit - 10, " other columns");
  const Index kept = std::count(dropped.begin(), dropped.end(), 0);
  require(kept > 0, "data has missing values in every row (", places,
          "), so nan_policy=\"omit\" leaves nothing; drop the emptiest columns, or give EmpiricalTail "
          "nan_policy=\"pairwise\"");
  require(policy == NanPolicy::omit, "data has missing values: ", places,
          "; pass nan_policy=\"omit\" to drop the ", n - kept, " of ", n,
          " rows that have one, or give EmpiricalTail nan_policy=\"pairwise\"");
  for (Array<Key>& column : keys) {
    checkpoint();
    Index next = 0;
    for (Index i = 0; i < n; ++i) {
      if (dropped[i] == 0) column[next++] = column[i];
    }
    column.resize(kept);
  }
}

/// Nothing if no value is missing.
inline std::optional<RowSet> present_rows(const ColumnView& column, Index n) {
  RowSet present = RowSet::all(n);
  bool complete = true;
  read_column(column, 0, n, [&](Index i, Key /*key*/, bool missing) {
    present.words[i >> 6] ^= std::uint64_t{missing} << (i & 63);
    complete = complete && !missing;
  });
  if (complete) return std::nullopt;
  return present;
}

/// Under NanPolicy::pairwise all rows stay, and the keys of missing values mean nothing.
inline Array<Array<Key>> read_keys(const Data& data, NanPolicy policy) {
  const Index n = data.rows();
  const auto d = static_cast<Index>(data.columns().size());
  check_shape(n, d);
  Array<Array<Key>> keys(d);
  for (Index j = 0; j < d; ++j) {
    require(data.columns()[static_cast<std::size_t>(j)].values != nullptr,
            "data has a null pointer for the values of column ", j);
    keys[j].resize(n);
  }
  // Blocks of rows that stay in cache, so that a row-major table is read from memory once.
  const Index block = std::max<Index>(32, 16384 / d);
  std::atomic<bool> incomplete{false};
  parallel_each((n + block - 1) / block, static_cast<double>(block * d), [&](Index b) {
    bool any_missing = false;
    for (Index j = 0; j < d; ++j) {
      read_column(data.columns()[static_cast<std::size_t>(j)], b * block, std::min(n, (b + 1) * block),
                  [&, out = keys[j].data()](Index i, Key key, bool missing) {
                    out[i] = key;
                    any_missing = any_missing || missing;
                  });
    }
    if (any_missing) incomplete = true;
  });
  if (incomplete && policy != NanPolicy::pairwise) drop_missing_rows(data, policy, keys);
  return keys;
}

}  // namespace betatail::detail
