// A stable radix sort that can be interrupted, and that no order or number of ties slows down.
#pragma once

#include <betatail/detail/base/call.hpp>
#include <betatail/detail/base/storage.hpp>

#include <algorithm>
#include <array>
#include <cstdint>

namespace betatail::detail {

using Row = std::uint32_t;
using Key = std::uint64_t;

template <class KeyType>
struct Keyed {
  KeyType key;
  Row row;
};

template <class KeyType>
void insertion_sort(Keyed<KeyType>* entries, Index size) {
  interruptible_for(size, [entries](Index i) {
    if (i == 0 || !(entries[i].key < entries[i - 1].key)) return;
    const Keyed<KeyType> moving = entries[i];
    Index place = i;
    for (; place > 0 && moving.key < entries[place - 1].key; --place) entries[place] = entries[place - 1];
    entries[place] = moving;
  });
}

/// Splits on the leading bits of the range that the keys span, so each level narrows it at least 32-fold.
// NOLINTNEXTLINE(misc-no-recursion): at most 13 levels
inline void radix_sort(Keyed<Key>* entries, Keyed<Key>* spare, Index size) {
  if (size <= 32) {
    insertion_sort(entries, size);
    return;
  }
  if (size > 1024) checkpoint();
  Key low = entries[0].key;
  Key high = low;
  interruptible_for(size, [&](Index i) {
    low = std::min(low, entries[i].key);
    high = std::max(high, entries[i].key);
  });
  if (low == high) return;

  constexpr std::size_t most_buckets = 2048;
  const Key buckets = std::min<Key>(most_buckets, 2 * static_cast<Key>(size));
  unsigned shift = 0;
  while (((high - low) >> shift) >= buckets) ++shift;

  std::array<Row, most_buckets + 1> next;  // NOLINT(*-member-init): only the part in use is cleared
  std::fill_n(next.begin(), buckets + 1, 0);
  interruptible_for(size, [&](Index i) { ++next[((entries[i].key - low) >> shift) + 1]; });
  for (Key bucket = 1; bucket < buckets; ++bucket) next[bucket] += next[bucket - 1];
  interruptible_for(size, [&](Index i) { spare[next[(entries[i].key - low) >> shift]++] = entries[i]; });
  interruptible_for(size, [&](Index i) { entries[i] = spare[i]; });

  Row begin = 0;
  for (Key bucket = 0; bucket < buckets; begin = next[bucket++]) {
    if (next[bucket] - begin > 1) radix_sort(entries + begin, spare + begin, next[bucket] - begin);
  }
}

inline void sort_by_key(Array<Keyed<Key>>& entries) {
  Array<Keyed<Key>> spare(entries.size());
  radix_sort(entries.data(), spare.data(), entries.size());
}

}  // namespace betatail::detail
