// The order of values that are close to uniform, in linear time.
#pragma once

#include <betatail/detail/base/simd.hpp>
#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/ranks/keys.hpp>
#include <betatail/detail/ranks/sort.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <utility>

namespace betatail::detail {

/// Keeps its arrays from one call to the next.
class BucketSort {
 public:
  /// Fills `top` with the `rows` of the `wanted` smallest of `size` values in [0, largest], in order.
  [[gnu::noinline]] void smallest(const double* values, const Row* rows, Index size, double largest,
                                  Index wanted, Array<Row>& top) {
    if (wanted > 0) {
      const Row crowd = count(values, size, largest);
      // A long tie at a single depth crowds one bucket.
      if (crowd > margin || !order(rows, size, std::min(size, wanted + crowd), crowd, top))
        by_radix(values, rows, size, wanted, top);
    }
    top.resize(wanted);
  }

 private:
  using Code = std::uint32_t;
  static constexpr Index margin = 32;
  static constexpr Index lanes = 16;
  static constexpr unsigned fraction_bits = 24;  // the other 8 tell apart any starts within a few margins

  /// Gives each value one of `size` buckets, and a slot there. Returns the most values in a bucket.
  Row count(const double* values, Index size, double largest) {
    buckets_.resize(size);
    fractions_.resize(size);
    slots_.resize(size);
    starts_.assign(size, 0);
    return vectorised([=, scale = static_cast<double>(std::min(size, max_rows) - 1) / largest,
                       bucket = buckets_.data(), fraction = fractions_.data(), slot = slots_.data(),
                       counts = starts_.data()] {
      for (Index i = 0; i < size; ++i) {
        const double place = values[i] * scale;
        const auto whole = static_cast<std::int32_t>(place);
        bucket[i] = static_cast<Row>(whole);
        fraction[i] = static_cast<Code>(static_cast<std::int32_t>((place - whole) * (1U << fraction_bits)));
      }
      interruptible_for(size, [=](Index i) { slot[i] = counts[bucket[i]]++; });
      Row most = 0;
      for (Index b = 0; b < size; ++b) most = std::max(most, counts[b]);
      return most;
    });
  }

  /// Puts the first `needed` places in order. False if two values were too close for their codes.
  bool order(const Row* rows, Index size, Index needed, Row crowd, Array<Row>& top) {
    // 1. By bucket. A code is the start of the bucket and the fraction, and is compared modulo 2^32.
    Row* start = starts_.data();
    Row total = 0;
#pragma GCC unroll 4
    for (Index b = 0; b < size; ++b) total += std::exchange(start[b], total);
    codes_.resize(size + 2 * margin + lanes);
    rows_.resize(size + lanes);
    Code* codes = std::fill_n(codes_.data(), margin, ~Code{0});
    std::iota(codes + size, codes + size + margin + lanes, total << fraction_bits);
    std::fill_n(rows_.data() + size, lanes, 0);
    interruptible_for(size, [=, bucket = buckets_.data(), fraction = fractions_.data(), slot = slots_.data(),
                             moved = rows_.data()](Index i) {
      const Row first = start[bucket[i]];
      const Row place = first + slot[i];
      const Row row = rows[i];
      codes[place] = (first << fraction_bits) + fraction[i];
      moved[place] = row;
    });

    // 2. Within buckets. Counting the neighbours that are out of order needs no branch.
    top.resize(size + lanes);
    return vectorised([=, moved = rows_.data(), out = top.data()] {
      std::array<Code, lanes> closest;  // NOLINT(*-member-init)
      closest.fill(1);
      interruptible_for((needed + lanes - 1) / lanes, [&](Index part) {
        const Index begin = part * lanes;
        const Code* own = codes + begin;
        std::array<Code, lanes> places;  // NOLINT(*-member-init)
        Code* place = places.data();
        Code* gap = closest.data();
        for (Index i = 0; i < lanes; ++i) place[i] = static_cast<Code>(begin + i);
        for (Index apart = 1; apart < crowd; ++apart) {
#pragma GCC unroll 1
          for (Index i = 0; i < lanes; ++i) {
            const Code behind = own[i] - own[i - apart];
            place[i] += ((own[i + apart] - own[i]) >> 31U) - (behind >> 31U);
            gap[i] = std::min(gap[i], behind);
          }
        }
        for (Index i = 0; i < lanes; ++i) out[place[i]] = moved[begin + i];
      });
      return *std::min_element(closest.begin(), closest.end()) > 0;
    });
  }

  static void by_radix(const double* values, const Row* rows, Index size, Index wanted, Array<Row>& top) {
    Array<Keyed<Key>> entries(size);
    interruptible_for(size, [&](Index i) { entries[i] = {to_key(values[i]), rows[i]}; });
    sort_by_key(entries);
    top.resize(wanted);
    interruptible_for(wanted, [&](Index p) { top[p] = entries[p].row; });
  }

  Array<Row> buckets_;
  Array<Code> fractions_;
  Array<Row> slots_;
  Array<Row> starts_;
  Array<Code> codes_;
  Array<Row> rows_;
};

}  // namespace betatail::detail
