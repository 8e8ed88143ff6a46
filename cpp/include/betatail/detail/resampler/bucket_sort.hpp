// The order of values that are close to uniform, in linear time.
#pragma once

#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/ranks/keys.hpp>
#include <betatail/detail/ranks/sort.hpp>

#include <algorithm>

namespace betatail::detail {

/// Keeps its arrays from one call to the next.
class BucketSort {
 public:
  /// Fills `rows` with those of the `wanted` smallest of `size` values in [0, largest], in order.
  void smallest(const Keyed<double>* values, Index size, double largest, Index wanted, Array<Row>& rows) {
    rows.resize(wanted);
    if (wanted == 0) return;
    // 1. A counting sort, which leaves most values alone in their buckets.
    const Index buckets = std::min(2 * size, max_rows);
    const double scale = static_cast<double>(buckets - 1) / largest;
    const auto bucket = [values, scale](Index i) { return static_cast<Index>(values[i].key * scale); };
    starts_.assign(buckets, 0);
    sorted_.resize(size);
    Row* next = starts_.data();
    Keyed<double>* sorted = sorted_.data();
    interruptible_for(size, [=](Index i) { ++next[bucket(i)]; });
    Row total = 0;
    Row crowd = 0;  // has the leading bit of the largest count
    for (Index b = 0; b < buckets; ++b) {
      const Row count = next[b];
      next[b] = total;
      total += count;
      crowd |= count;
    }
    if (crowd >= 64) {  // by a long tie at a single depth
      by_radix(values, size, rows);
      return;
    }
    const Row* beyond = std::lower_bound(next, next + buckets, static_cast<Row>(wanted));
    const Index needed = beyond == next + buckets ? size : Index{*beyond};
    interruptible_for(size, [=](Index i) { sorted[next[bucket(i)]++] = values[i]; });

    // 2. The order within buckets.
    insertion_sort(sorted, needed);
    interruptible_for(wanted, [sorted, out = rows.data()](Index p) { out[p] = sorted[p].row; });
  }

 private:
  static void by_radix(const Keyed<double>* values, Index size, Array<Row>& rows) {
    Array<Keyed<Key>> entries(size);
    interruptible_for(size, [&](Index i) { entries[i] = {to_key(values[i].key), values[i].row}; });
    sort_by_key(entries);
    interruptible_for(rows.size(), [&](Index p) { rows[p] = entries[p].row; });
  }

  Array<Row> starts_;
  Array<Keyed<double>> sorted_;
};

}  // namespace betatail::detail
