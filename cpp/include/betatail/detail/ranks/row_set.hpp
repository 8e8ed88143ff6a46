// A set of rows, a bit for each, so that the rows which columns share are found in n / 64 steps.
#pragma once

#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/ranks/sort.hpp>

#include <bitset>
#include <cstdint>

namespace betatail::detail {

struct RowSet {
  Array<std::uint64_t> words;

  /// The rows below `n` for which `holds(row)`.
  template <class Test>
  static RowSet where(Index n, Test holds) {
    RowSet set{Array<std::uint64_t>(words_for(n), 0)};
    interruptible_for(n, [&](Index row) { set.words[row >> 6] |= std::uint64_t{holds(row)} << (row & 63); });
    return set;
  }

  static RowSet all(Index n) {
    RowSet set{Array<std::uint64_t>(words_for(n), ~std::uint64_t{0})};
    set.words.back() = (std::uint64_t{1} << (n & 63)) - 1;
    return set;
  }

  static Index words_for(Index n) { return n / 64 + 1; }

  [[nodiscard]] bool has(Index row) const { return ((words[row >> 6] >> (row & 63)) & 1U) != 0; }

  void intersect(const RowSet& other) {
    for (Index i = 0; i < words.size(); ++i) words[i] &= other.words[i];
  }

  [[nodiscard]] Index size() const {
    std::size_t count = 0;
    for (const std::uint64_t word : words) count += std::bitset<64>(word).count();
    return static_cast<Index>(count);
  }

  /// In order.
  [[nodiscard]] Array<Row> list() const {
    Array<Row> rows(size() + 1);
    Index next = 0;
    interruptible_for(64 * words.size(), [&](Index row) {
      rows[next] = static_cast<Row>(row);
      next += has(row) ? 1 : 0;
    });
    rows.pop_back();
    return rows;
  }
};

}  // namespace betatail::detail
