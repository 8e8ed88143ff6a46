// The counts of `Kernel::pairs` for sixteen columns at once. Their weights lie side by side in a table, so
// one walk down each other column serves them all, a vector at a time.
#pragma once

#include <betatail/detail/kernel/kernel.hpp>

#include <algorithm>
#include <array>
#include <utility>

namespace betatail::detail {

class PairBlock {
 public:
  static constexpr Index width = 16;

  /// For each column i of the block from `first`, and each j after `first`, sets out[j * width + i - first].
  static void count(Kernel& kernel, const Threshold& unit, Index first, double* out) {
    const RankedTail& tail = kernel.tail();
    const Index d = tail.columns.size();
    const Index size = std::min(width, d - first);
    const double level = unit.level * tail.share;
    double* table = kernel.zeros(tail.rows * width);
    Lanes shortfalls{};
    for (Index i = 0; i < size; ++i) {
      const Kernel::Margin own = kernel.margin_at(first + i, unit);
      own.sum([lane = table + i](Row row, double weight) { return lane[row * width] = weight; });
      shortfalls[static_cast<std::size_t>(i)] = level - own.weights->mass;
    }
    for (Index j = first + 1; j < d; ++j) {
      const Kernel::Margin other = kernel.margin_at(j, unit);
      const Lanes both = vectorised([&] { return walk(other, table); });
      const double shortfall = level - other.weights->mass;
      for (std::size_t i = 0; i < both.size(); ++i)
        (out + j * width)[i] = (shortfalls[i] + shortfall + both[i]) / tail.share;
      if (other.size > 4096 || j % 256 == 0) checkpoint();
    }
    for (Index i = 0; i < size; ++i) {
      const Kernel::Margin own = kernel.margin_at(first + i, unit);
      for (Index p = 0; p < own.size; ++p) table[own.rows[p] * width + i] = 0;
    }
  }

 private:
  using Lanes = std::array<double, width>;

  /// Written out, so that the sums stay in registers.
  template <std::size_t... Lane>
  static void add_lanes(Lanes& sums, double weight, const double* row,
                        std::index_sequence<Lane...> /*lanes*/) {
    ((std::get<Lane>(sums) += weight * row[Lane]), ...);
  }

  static Lanes walk(const Kernel::Margin& margin, const double* table) {
    Lanes sums{};
    const auto add = [&](Index begin, Index end, auto weight_of) {
      for (Index p = begin; p < end; ++p) {
        add_lanes(sums, weight_of(p), table + margin.rows[p] * width, std::make_index_sequence<width>());
      }
    };
    const Index ones = margin.ones();
    const Index window = std::min(margin.size, ones + margin.weights->values.size());
    add(0, ones, [](Index /*p*/) { return 1.0; });
    add(ones, window, [ones, values = margin.weights->values.data()](Index p) { return values[p - ones]; });
    add(window, margin.size, [value = margin.weights->run_value](Index /*p*/) { return value; });
    return sums;
  }
};

}  // namespace betatail::detail
