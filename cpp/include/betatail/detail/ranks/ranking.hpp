// A sample's columns, which views share, and the tails cut from them.
#pragma once

#include <betatail/detail/ranks/column.hpp>
#include <betatail/detail/ranks/keys.hpp>

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

namespace betatail::detail {

class Ranking {
 public:
  Ranking() = default;
  Ranking(Array<Array<Key>> keys, const Array<std::uint64_t>& salts, Side side, Ties ties)
      : side_(side), ties_(ties) {
    for (Index j = 0; j < keys.size(); ++j) {
      columns_.push_back(std::make_shared<const Column>(std::move(keys[j]), side, ties, salts[j]));
    }
  }

  static Ranking of(const Data& data, Side side, const RankOptions& options) {
    Array<Array<Key>> keys = read_keys(data, options.nan_policy);
    Array<std::uint64_t> salts(keys.size());
    for (Index j = 0; j < keys.size(); ++j) salts[j] = stream_seed(options.seed, Purpose::tie_break, j);
    Ranking ranking(std::move(keys), salts, side, options.ties);
    for (Index j = 0; options.ties == Ties::raise && j < ranking.d(); ++j) {
      const auto column = ranking.column(j).top(ranking.n());
      Index tied = 0;
      for (const Tie tie : column->ties) tied += tie.end - tie.begin;
      require(tied == 0, "data has ", tied, " tied values in ", column_label(data, j),
              R"(, and ties="raise"; pass ties="spread" or another rule)");
    }
    return ranking;
  }

  /// The sample whose ranks are those of `tail`, a replicate of this one that lists all its rows.
  [[nodiscard]] Ranking with_ranks(RankedTail tail) const {
    renumber(tail, false);
    Array<Array<Key>> keys(d());
    for (Index j = 0; j < d(); ++j) {
      keys[j].resize(tail.rows);
      tail.columns[j].for_each_span([&](Tie span) {
        const Key key = side_ == Side::upper ? ~Key{span.begin} : span.begin;
        for (Row p = span.begin; p < span.end; ++p) keys[j][tail.columns[j].rows[p]] = key;
      });
    }
    return {std::move(keys), Array<std::uint64_t>(d(), 0), side_, ties_};
  }

  [[nodiscard]] Ranking select(const std::vector<Index>& columns) const {
    Ranking view({}, {}, side_, ties_);
    for (const Index j : columns) view.columns_.push_back(columns_[j]);
    return view;
  }

  [[nodiscard]] Index n() const { return column(0).keys().size(); }
  [[nodiscard]] Index d() const { return columns_.size(); }
  [[nodiscard]] const Column& column(Index j) const { return *columns_[j]; }

  [[nodiscard]] TieDepth rule() const {
    if (ties_ == Ties::average) return TieDepth::average;
    if (ties_ != Ties::min && ties_ != Ties::max) return TieDepth::spread;
    return (ties_ == Ties::min) == (side_ == Side::lower) ? TieDepth::first : TieDepth::last;
  }

  /// `depth`, or the end of the tie that it falls in.
  [[nodiscard]] Index whole_depth(Index j, Index depth) const {
    return depth == 0 ? 0 : Index{column(j).top(depth)->span(std::min(depth, n()) - 1).end};
  }

  /// The tail down to the given depths: a function of the data and of them, whatever was ranked before.
  [[nodiscard]] RankedTail cut(const Array<Index>& depths, bool keep_times = false) const {
    double entries = 0;
    for (const Index depth : depths) entries += static_cast<double>(std::min(depth, n()));
    require_memory(8 * (entries + static_cast<double>(n() * d())) + 32 * entries / static_cast<double>(d()),
                   "ranking ", n(), " rows of ", d(), " columns this deep");
    RankedTail tail;
    tail.n = tail.rows = n();
    tail.rule = rule();
    tail.columns.resize(d());
    parallel_each(d(), static_cast<double>(n()) + 20 * entries / static_cast<double>(d()), [&](Index j) {
      if (depths[j] == 0) return;
      // A tie at the very top that takes a depth beyond its start moves the window: see `weigh_deep_top`.
      const bool shifted = tail.rule == TieDepth::average || tail.rule == TieDepth::last;
      const Index end = whole_depth(j, depths[j] + (shifted ? whole_depth(j, 1) : 0));
      const auto ranked = column(j).top(end);
      tail.columns[j].rows.insert(tail.columns[j].rows.end(), ranked->rows.begin(),
                                  ranked->rows.begin() + end);
      tail.columns[j].ties.insert(tail.columns[j].ties.end(), ranked->ties.data(), ranked->tie_from(end));
    });
    renumber(tail, keep_times);
    return tail;
  }

  /// A tail of at least this depth in every column, and not so much deeper that its size would cost time.
  [[nodiscard]] std::shared_ptr<const RankedTail> tail(Index depth) const {
    depth = std::min(depth, n());
    auto known = cache_->get();
    if (!known || known->depth < depth || known->depth > 16 * depth + 4096) {
      const Index roomy = std::min(n(), depth + depth / 4);
      known = cache_->put({roomy, cut(Array<Index>(d(), roomy))});
    }
    return {known, &known->tail};
  }

 private:
  struct Known {
    Index depth;
    RankedTail tail;
  };

  Array<std::shared_ptr<const Column>> columns_;
  Side side_ = Side::upper;
  Ties ties_ = Ties::spread;
  std::shared_ptr<Cache<Known>> cache_ = std::make_shared<Cache<Known>>();
};

}  // namespace betatail::detail
