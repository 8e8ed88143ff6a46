// The order of values that are close to uniform, in linear time.
#pragma once

#include <betatail/detail/base/simd.hpp>
#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/ranks/keys.hpp>
#include <betatail/detail/ranks/sort.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <utility>

namespace betatail::detail {

/// Keeps its arrays from one call to the next.
class BucketSort {
 public:
  /// Fills `top` with the `rows` of the `wanted` smallest of `size` values in [0, largest], in order.
  [[gnu::noinline]] void smallest(const double* values, const Row* rows, Index size, double largest,
                                  Index wanted, Array<Row>& top) {
    if (wanted == 0) {
      top.clear();
      return;
    }
    // 1. A counting sort, which leaves about one value in a bucket.
    const double scale = static_cast<double>(std::min(size, max_rows) - 1) / largest;
    buckets_.resize(size);
    starts_.assign(size, 0);
    std::int32_t* bucket = buckets_.data();
    Row* next = starts_.data();
    vectorised([=] {
      for (Index i = 0; i < size; ++i) bucket[i] = static_cast<std::int32_t>(values[i] * scale);
    });
    interruptible_for(size, [=](Index i) { ++next[bucket[i]]; });
    const Row crowd = vectorised([=] {
      Row most = 0;
      for (Index b = 0; b < size; ++b) most = std::max(most, next[b]);
      return most;
    });
    if (crowd > margin) {  // by a long tie at a single depth
      by_radix(values, rows, size, wanted, top);
      return;
    }
    Row total = 0;
#pragma GCC unroll 4
    for (Index b = 0; b < size; ++b) total += std::exchange(next[b], total);

    sorted_.resize(size + 2 * margin + block);
    rows_.resize(size + block);
    double* sorted = std::fill_n(sorted_.data(), margin, -1.0);
    std::fill_n(sorted + size, margin + block, std::numeric_limits<double>::infinity());
    std::fill_n(rows_.data() + size, block, 0);
    interruptible_for(size, [=, moved = rows_.data()](Index i) {
      const Row place = next[bucket[i]]++;
      sorted[place] = values[i];
      moved[place] = rows[i];
    });

    // 2. The order within buckets. Counting the neighbours that are out of order needs no branch.
    const Index needed = std::min(size, wanted + crowd);
    top.resize(size + block);
    vectorised([=, moved = rows_.data(), out = top.data()] {
      interruptible_for((needed + block - 1) / block, [&](Index part) {
        const double* own = sorted + part * block;
        std::array<double, block> shift{};
        for (Index apart = 1; apart < crowd; ++apart) {
#pragma GCC unroll 2
          for (Index i = 0; i < block; ++i)
            shift.data()[i] += (own[i + apart] < own[i] ? 1.0 : 0.0) - (own[i] < own[i - apart] ? 1.0 : 0.0);
        }
        const Index begin = part * block;
        for (Index i = 0; i < block; ++i)
          out[begin + i + static_cast<Index>(shift.data()[i])] = moved[begin + i];
      });
    });
    top.resize(wanted);
  }

 private:
  static constexpr Index margin = 32;
  static constexpr Index block = 8;

  static void by_radix(const double* values, const Row* rows, Index size, Index wanted, Array<Row>& top) {
    Array<Keyed<Key>> entries(size);
    interruptible_for(size, [&](Index i) { entries[i] = {to_key(values[i]), rows[i]}; });
    sort_by_key(entries);
    top.resize(wanted);
    interruptible_for(wanted, [&](Index p) { top[p] = entries[p].row; });
  }

  Array<std::int32_t> buckets_;
  Array<Row> starts_;
  Array<double> sorted_;
  Array<Row> rows_;
};

}  // namespace betatail::detail
