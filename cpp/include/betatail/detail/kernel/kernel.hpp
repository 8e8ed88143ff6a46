// The sums over rows that every estimate and every replicate is made of. Each walks the top of one column
// after another, so it costs O(k d) whatever n is, and adds its terms in an order that depends on the point
// alone.
#pragma once

#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/kernel/weights.hpp>

#include <algorithm>
#include <cstring>
#include <unordered_map>

namespace betatail::detail {

/// One thread's work space, bound to one ranked tail at a time. Discard it after an exception.
class Kernel {
 public:
  /// `remember` keeps the tables that the first tail needs, for other points and later replicates.
  explicit Kernel(bool remember) : memo_budget_(remember ? Index{4} << 20 : 0) {}

  void bind(const RankedTail& tail) {
    if (tail_ != nullptr) memo_budget_ = 0;  // a threshold that is new by now depends on the replicate
    tail_ = &tail;
    slots_.resize(tail.columns.size());
    for (Slot& slot : slots_) slot.weights = nullptr;
  }

  /// To a tail of the same n and columns, where neither has ties, so the latest weights still hold.
  void turn_to(const RankedTail& tail) { tail_ = &tail; }

  [[nodiscard]] const RankedTail& tail() const { return *tail_; }

  /// Sum over the rows of 1 - prod_j (1 - w_j), where w_j is the weight at `unit.times(x[j])`. Each column
  /// adds w times what the earlier ones left of the row: all terms are positive, so nothing cancels.
  double any(const Threshold& unit, const double* x) {
    collect(unit, x);
    if (margins_.empty()) return 0;
    double* left = work_array(ones_, 1.0);
    const Margin last = margins_.back();
    margins_.pop_back();
    double total = 0;
    for (const Margin& margin : margins_) {
      total += margin.sum([left](Row row, double weight) {
        const double gain = left[row] * weight;
        left[row] -= gain;
        return gain;
      });
    }
    total += last.sum([left](Row row, double weight) { return left[row] * weight; });
    restore(left, 1.0, false);
    return total / tail_->share;
  }

  /// Sum over the rows of prod_j w_j.
  double all(const Threshold& unit, const double* x) {
    collect(unit, x);
    if (margins_.size() < tail_->columns.size()) return 0;
    const auto shortest = std::min_element(margins_.begin(), margins_.end(),
                                           [](const Margin& a, const Margin& b) { return a.size < b.size; });
    const Margin last = *shortest;
    margins_.erase(shortest);
    double* product = work_array(ones_, 1.0);
    Row* hits = work_array(hits_, Row{0});
    for (const Margin& margin : margins_) {
      interruptible_for(margin.size, [hits, rows = margin.rows](Index p) { ++hits[rows[p]]; });
      margin.sum_partial([product](Row row, double weight) { return product[row] *= weight; });
    }
    const auto others = static_cast<Row>(margins_.size());
    const double total = last.sum([=](Row row, double weight) {
      return weight * product[row] * static_cast<double>(hits[row] == others);
    });
    restore(product, 1.0, true);
    restore(hits, Row{0}, false);
    return total / tail_->share;
  }

  /// For each column j after i: the two columns' shortfalls from `unit.level`, plus the sum of w_i w_j. That
  /// is 2 level - any(e_i + e_j), without the cancellation.
  void pairs(const Threshold& unit, Index i, double* out) {
    double* first = work_array(zeros_, 0.0);
    margins_.assign(1, margin_at(i, unit));
    const Margin& own = margins_[0];
    own.sum([first](Row row, double weight) { return first[row] = weight; });
    const double level = unit.level * tail_->share;
    for (Index j = i + 1; j < tail_->columns.size(); ++j) {
      const Margin other = margin_at(j, unit);
      const double both = other.sum([first](Row row, double weight) { return first[row] * weight; });
      out[j] = ((level - own.weights->mass) + (level - other.weights->mass) + both) / tail_->share;
      if (other.size > 65536) checkpoint();
    }
    restore(first, 0.0, false);
  }

  /// A work array, which the caller leaves as it found it.
  double* zeros(Index size) {
    if (zeros_.size() < size) zeros_.resize(size, 0.0);
    return zeros_.data();
  }

 private:
  friend class PairBits;
  friend class PairBlock;

  struct Margin {
    const Row* rows;
    const Weights* weights;
    Index size;  // no more than the column lists

    [[nodiscard]] Index ones() const { return std::min(weights->ones, size); }

    /// The sum of term(row, weight) over the rows that come after the ones.
    template <class Term>
    double sum_partial(Term term) const {  // NOLINT(*-nodiscard): also called for the term's effect
      const Row* window = rows + ones();
      const Index width = std::min(weights->values.size(), size - ones());
      const double* values = weights->values.data();
      const double run_value = weights->run_value;
      const double total = block_sum(width, [=](Index p) { return term(window[p], values[p]); });
      if (size == ones() + width) return total;
      return total +
             block_sum(size - ones() - width, [=](Index p) { return term(window[width + p], run_value); });
    }

    template <class Term>
    double sum(Term term) const {  // NOLINT(*-nodiscard): as above
      const double total =
          ones() == 0 ? 0 : block_sum(ones(), [term, top = rows](Index p) { return term(top[p], 1.0); });
      return total + sum_partial(term);
    }
  };

  /// A column's latest weights, which a grid or a matrix of pairs asks for again.
  struct Slot {
    Threshold threshold;
    const Weights* weights = nullptr;
    Weights untied;
    Weights tied;
  };

  struct ByLevel {
    std::size_t operator()(const Threshold& threshold) const {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &threshold.level, sizeof bits);
      return static_cast<std::size_t>(bits ^ (bits >> 32U));
    }
  };

  const Weights& untied_weights(const Threshold& threshold, Weights& storage) {
    const bool memorable = threshold.shape == Shape::beta;
    if (memorable && !memo_.empty()) {
      if (const auto known = memo_.find(threshold); known != memo_.end()) return known->second;
    }
    weigh(threshold, tail_->n, storage);
    if (memorable && memo_budget_ > 0) {
      memo_budget_ -= storage.values.size() + 16;
      memo_.emplace(threshold, storage);
    }
    return storage;
  }

  Margin margin_at(Index j, const Threshold& unscaled) {
    const Threshold threshold = unscaled.times(tail_->share);
    const RankedColumn& column = tail_->columns[j];
    Slot& slot = slots_[j];
    if (slot.weights == nullptr || !(slot.threshold == threshold)) {
      slot.threshold = threshold;
      slot.weights = &untied_weights(threshold, slot.untied);
      if (!column.ties.empty() && column.ties[0].begin < slot.weights->size()) {
        weigh_ties(threshold, *tail_, column, *slot.weights, slot.tied);
        slot.weights = &slot.tied;
      }
    }
    return {column.rows.data(), slot.weights, std::min(slot.weights->size(), column.rows.size())};
  }

  void collect(const Threshold& unit, const double* x) {
    margins_.clear();
    for (Index j = 0; j < tail_->columns.size(); ++j) {
      if (x[j] > 0) margins_.push_back(margin_at(j, unit.times(x[j])));
    }
  }

  /// Between calls, every entry of a work array is `blank`.
  template <class T>
  T* work_array(Array<T>& array, T blank) const {
    if (array.size() < tail_->rows) array.resize(tail_->rows, blank);
    return array.data();
  }

  /// Blanks the entries that `margins_` touched, or all of them if that is quicker.
  template <class T>
  void restore(T* array, T blank, bool skip_ones) const {
    Index touched = 0;
    for (const Margin& margin : margins_) touched += margin.size - (skip_ones ? margin.ones() : 0);
    if (4 * touched > tail_->rows) {
      vectorised([array, blank, rows = tail_->rows] { std::fill_n(array, rows, blank); });
      return;
    }
    for (const Margin& margin : margins_) {
      for (Index p = skip_ones ? margin.ones() : 0; p < margin.size; ++p) array[margin.rows[p]] = blank;
    }
  }

  const RankedTail* tail_ = nullptr;
  Array<Slot> slots_;
  Array<Margin> margins_;
  Array<double> ones_;
  Array<double> zeros_;
  Array<Row> hits_;
  std::unordered_map<Threshold, Weights, ByLevel> memo_;
  Index memo_budget_;  // in table entries
};

}  // namespace betatail::detail
