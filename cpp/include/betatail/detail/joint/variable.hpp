// One column of a question's rows: its top in order, and for any row how far it is beyond a level.
#pragma once

#include <betatail/detail/resampler/clustering.hpp>

#include <algorithm>
#include <memory>
#include <utility>

namespace betatail::detail {

/// A column, ranked to some depth.
struct Places {
  std::shared_ptr<const RankedColumn> top;
  Array<Tie> by_row;  // rows that were not ranked lie beyond the last position

  /// The chance that a random tie-break puts a row among the `depth` most extreme.
  static double weight(Tie span, double depth) {
    if (span.end <= depth) return 1;
    return span.begin >= depth ? 0 : (depth - span.begin) / (span.end - span.begin);
  }

  /// How many of the top rows have any weight at `depth`.
  [[nodiscard]] Index reach(double depth) const {
    if (!(depth > 0)) return 0;
    return by_row[top->rows[std::min(top->rows.size(), static_cast<Index>(std::ceil(depth))) - 1]].end;
  }
};

/// Large keys are the extreme ones. Safe to share among threads.
class Variable {
 public:
  explicit Variable(Array<Key> keys) : column_(std::move(keys), Side::upper, Ties::spread, 0) {
    const Array<Key>& all = column_.keys();
    if (all.empty()) return;
    Key least = all[0];
    interruptible_for(all.size(), [&](Index i) { least = std::min(least, all[i]); });
    interruptible_for(all.size(), [&](Index i) { above_least_ += all[i] > least ? 1 : 0; });
    sorted_ = std::is_sorted(all.begin(), all.end()) || std::is_sorted(all.rbegin(), all.rend());
  }

  [[nodiscard]] const Column& column() const { return column_; }
  [[nodiscard]] Index n() const { return column_.keys().size(); }
  /// The rows above the tie at the bottom, such as the wet days.
  [[nodiscard]] Index above_least() const { return above_least_; }
  [[nodiscard]] bool is_sorted() const { return sorted_; }

  [[nodiscard]] std::shared_ptr<const Places> places(double depth) const {
    const Index wanted = std::min(n(), static_cast<Index>(depth) + 1);
    if (auto known = places_.get(); known && known->top->rows.size() >= wanted) return known;
    const auto end = static_cast<Row>(n());
    Places made{column_.top(wanted), Array<Tie>(n(), Tie{end, end + 1})};
    made.top->for_each_span([&](Tie span) {
      for (Row p = span.begin; p < span.end; ++p) made.by_row[made.top->rows[p]] = span;
    });
    return places_.put(std::move(made));
  }

  /// Enough extremes to show their clusters, and few enough to leave gaps between those.
  [[nodiscard]] Index clustering_depth() const { return std::clamp<Index>(n() / 10, 1, 5000); }

  [[nodiscard]] Clustering clustering() const {
    if (const auto known = clustering_.get()) return *known;
    const Index depth = untied_depth(column_, clustering_depth());
    const auto ranked = column_.top(depth);
    return *clustering_.put(clustering_of(in_order(ranked->rows.data(), depth), n(), 1));
  }

  static Times in_order(const Row* rows, Index size) {
    Array<Keyed<Key>> entries(size);
    interruptible_for(size, [&](Index p) { entries[p] = {rows[p], rows[p]}; });
    sort_by_key(entries);
    Times times(size);
    interruptible_for(size, [&](Index p) { times[p] = entries[p].row; });
    return times;
  }

 private:
  Column column_;
  Index above_least_ = 0;
  bool sorted_ = false;
  Cache<Places> places_;
  Cache<Clustering> clustering_;
};

}  // namespace betatail::detail
