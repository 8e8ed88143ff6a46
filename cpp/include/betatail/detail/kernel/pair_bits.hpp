// The counts of a `PairBlock` for a long sample. There nearly every weight is 1, so those rows
// are sets of bits, and only the narrow windows are walked.
#pragma once

#include <betatail/detail/kernel/pair_block.hpp>

#include <algorithm>
#include <bitset>
#include <cstdint>

namespace betatail::detail {

class PairBits {
 public:
  /// As `PairBlock::count`.
  static void count(Kernel& kernel, Shape shape, const Array<double>& levels, Index first, double* out) {
    PairBits sets(kernel, first);
    // From the lowest level up, so that the sets only grow.
    for (Index step = levels.size(); step-- > 0;)
      sets.count_at({shape, levels[step], 0}, out + (step * (first + sets.d_) + first) * PairBlock::width);
  }

 private:
  using Word = std::uint64_t;

  PairBits(Kernel& kernel, Index first)
      : kernel_(&kernel),
        first_(first),
        d_(kernel.tail().columns.size() - first),
        words_(kernel.tail().rows / 64 + 1),
        bits_(d_ * words_, 0),
        marked_(d_, 0) {}

  void count_at(const Threshold& unit, double* out) {
    const double share = kernel_->tail().share;
    Array<Kernel::Margin> margins;
    for (Index j = 0; j < d_; ++j) mark(j, margins.emplace_back(kernel_->margin_at(first_ + j, unit)));
    double* window = kernel_->zeros(kernel_->tail().rows);
    const auto shortfall = [&](Index j) { return unit.level * share - margins[j].weights->mass; };
    for (Index i = 0; i < std::min(PairBlock::width, d_ - 1); ++i) {
      margins[i].sum_partial([window](Row row, double weight) { return window[row] = weight; });
      for (Index j = i + 1; j < d_; ++j) {
        checkpoint();
        const double both = common_ones(i, j, margins[j]) +
                            margins[i].sum_partial([set = set_of(j)](Row row, double weight) {
                              return weight * has(set, row);
                            }) +
                            margins[j].sum_partial([window, set = set_of(i)](Row row, double weight) {
                              return weight * (has(set, row) + window[row]);
                            });
        out[j * PairBlock::width + i] = (shortfall(i) + shortfall(j) + both) / share;
      }
      margins[i].sum_partial([window](Row row, double /*weight*/) { return window[row] = 0; });
    }
  }

  [[nodiscard]] const Word* set_of(Index j) const { return bits_.data() + j * words_; }
  static double has(const Word* set, Row row) { return static_cast<int>((set[row / 64] >> (row % 64)) & 1U); }

  void mark(Index j, const Kernel::Margin& margin) {
    interruptible_for(margin.ones() - marked_[j],
                      [set = bits_.data() + j * words_, rows = margin.rows + marked_[j]](Index p) {
                        set[rows[p] / 64] |= Word{1} << (rows[p] % 64);
                      });
    marked_[j] = margin.ones();
  }

  [[nodiscard]] double common_ones(Index i, Index j, const Kernel::Margin& of_j) const {
    if (2 * of_j.ones() < words_)
      return block_sum(of_j.ones(),
                       [set = set_of(i), rows = of_j.rows](Index p) { return has(set, rows[p]); });
    return vectorised([a = set_of(i), b = set_of(j), words = words_] {
      std::size_t count = 0;
#pragma GCC unroll 4
      for (Index w = 0; w < words; ++w) count += std::bitset<64>(a[w] & b[w]).count();
      return static_cast<double>(count);
    });
  }

  Kernel* kernel_;
  Index first_;  // the columns are numbered from this one
  Index d_;
  Index words_;          // of one column's set
  Array<Word> bits_;     // the rows whose weight is 1, for each column
  Array<Index> marked_;  // how many those are
};

}  // namespace betatail::detail
