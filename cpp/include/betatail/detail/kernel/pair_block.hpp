// The counts of `Kernel::pairs` for sixteen columns at once. Their weights lie side by side in a table, so
// one walk down each other column serves them all, a vector at a time.
#pragma once

#include <betatail/detail/kernel/kernel.hpp>

#include <algorithm>
#include <array>
#include <memory>

namespace betatail::detail {

class PairBlock {
 public:
  static constexpr Index width = 16;

  /// For each column i of the block from `first`, each j after `first` and each of the `levels`, which fall,
  /// sets out[(level * d + j) * width + i - first].
  static void count(Kernel& kernel, Shape shape, const Array<double>& levels, Index first, double* out) {
    const RankedTail& tail = kernel.tail();
    const Index d = tail.columns.size();
    const Index size = std::min(width, d - first);
    double* table = aligned(kernel.zeros((tail.rows + 1) * width));
    std::array<Written, width> written{};
    // From the lowest level up, so that the ones of a level are there for the next.
    for (Index step = levels.size(); step-- > 0;) {
      const Threshold unit{shape, levels[step], 0};
      const double level = unit.level * tail.share;
      Lanes shortfalls{};
      for (Index i = 0; i < size; ++i) {
        const Kernel::Margin own = kernel.margin_at(first + i, unit);
        write(own, table + i, written.data()[i]);
        shortfalls[static_cast<std::size_t>(i)] = level - own.weights->mass;
      }
      for (Index j = first + 1; j < d; ++j) {
        const Kernel::Margin other = kernel.margin_at(j, unit);
        vectorised([=, &other, &shortfalls, shortfall = level - other.weights->mass, share = tail.share,
                    counts = out + (step * d + j) * width] {
          const Lanes both = walk(other, table);
          for (std::size_t i = 0; i < both.size(); ++i)
            counts[i] = (shortfalls[i] + shortfall + both[i]) / share;
        });
        if (other.size > 4096 || j % 256 == 0) checkpoint();
      }
    }
    if (written[0].size * 8 > tail.rows) {
      std::fill_n(table, tail.rows * width, 0.0);
      return;
    }
    for (Index i = 0; i < size; ++i) {
      const Row* rows = tail.columns[first + i].rows.data();
      for (Index p = 0; p < written.data()[i].size; ++p) table[rows[p] * width + i] = 0;
    }
  }

 private:
  using Lanes = std::array<double, width>;

  /// The positions of a column whose weights are in the table.
  struct Written {
    Index ones = 0;
    Index size = 0;
  };

  /// Each row of the table then takes two cache lines, not three. It needs a row to spare.
  static double* aligned(double* table) {
    void* start = table;
    std::size_t room = 2 * sizeof(Lanes);
    return static_cast<double*>(std::align(sizeof(Lanes), sizeof(Lanes), start, room));
  }

  static void write(const Kernel::Margin& margin, double* lane, Written& written) {
    for (Index p = written.ones; p < margin.ones(); ++p) lane[margin.rows[p] * width] = 1;
    margin.sum_partial([lane](Row row, double weight) { return lane[row * width] = weight; });
    for (Index p = margin.size; p < written.size; ++p) lane[margin.rows[p] * width] = 0;
    written = {margin.ones(), margin.size};
  }

  static Lanes walk(const Kernel::Margin& margin, const double* table) {
    Doubles a;
    Doubles b;
    Doubles c;
    Doubles d;
    const auto add = [&](Index begin, Index end, auto weight_of) {
      for (Index p = begin; p < end; ++p) {
        const double* row = table + margin.rows[p] * width;
        const Doubles weight = weight_of(p);
        a = a + weight * Doubles::load(row);
        b = b + weight * Doubles::load(row + 4);
        c = c + weight * Doubles::load(row + 8);
        d = d + weight * Doubles::load(row + 12);
      }
    };
    const Index ones = margin.ones();
    const Index window = std::min(margin.size, ones + margin.weights->values.size());
    add(0, ones, [](Index /*p*/) { return 1.0; });
    add(ones, window, [ones, values = margin.weights->values.data()](Index p) { return values[p - ones]; });
    add(window, margin.size, [value = margin.weights->run_value](Index /*p*/) { return value; });
    Lanes sums{};
    a.store(sums.data());
    b.store(sums.data() + 4);
    c.store(sums.data() + 8);
    d.store(sums.data() + 12);
    return sums;
  }
};

}  // namespace betatail::detail
