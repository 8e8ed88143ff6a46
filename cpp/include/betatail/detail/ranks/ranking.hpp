// A sample's columns, which views share, and the tails cut from them.
#pragma once

#include <betatail/detail/ranks/column.hpp>
#include <betatail/detail/ranks/keys.hpp>

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

class Ranking {
 public:
  Ranking() = default;
  Ranking(Array<std::shared_ptr<const Column>> columns, Ties ties)
      : columns_(std::move(columns)), ties_(ties) {}

  /// `side` is for the columns that have none of their own.
  static Ranking of(const Data& data, Side side, const RankOptions& options) {
    Array<Array<Key>> keys = read_keys(data, options.nan_policy);
    Ranking ranking({}, options.ties);
    for (Index j = 0; j < keys.size(); ++j) {
      checkpoint();
      const ColumnView& view = data.columns()[static_cast<std::size_t>(j)];
      ranking.add(std::move(keys[j]), view.side.value_or(side), salt_for(options.seed, j),
                  options.nan_policy == NanPolicy::pairwise ? present_rows(view, data.rows()) : std::nullopt);
    }
    for (Index j = 0; options.ties == Ties::raise && j < ranking.d(); ++j) {
      const auto column = ranking.column(j).top(ranking.n());
      Index tied = 0;
      for (const Tie tie : column->ties) {
        const auto present = std::count_if(column->rows.begin() + tie.begin, column->rows.begin() + tie.end,
                                           [&](Row row) { return ranking.column(j).has(row); });
        tied += present > 1 ? present : 0;
      }
      require(tied == 0, "data has ", tied, " tied values in ", column_label(data, j),
              R"(, and ties="raise"; pass ties="spread" or another rule)");
    }
    return ranking;
  }

  /// From the smallest value up, in complete rows: for ranks and copulas, which have no sides.
  static Ranking ascending(const Data& data, const RankOptions& options) {
    require(options.nan_policy != NanPolicy::pairwise, R"(nan_policy="pairwise" is for tails; pass "omit")");
    return of(data.with_sides(std::vector(data.columns().size(), Side::lower)), Side::lower, options);
  }

  /// The sample whose ranks are those of `tail`, a replicate of this one that lists all its rows. Row i of it
  /// has the gaps of row `origins[i]` here.
  [[nodiscard]] Ranking with_ranks(RankedTail tail, const Array<Row>& origins) const {
    renumber(tail, false);
    Ranking made({}, ties_);
    for (Index j = 0; j < d(); ++j) {
      Array<Key> keys(tail.rows);
      tail.columns[j].for_each_span([&, upper = column(j).side() == Side::upper](Tie span) {
        const Key key = upper ? ~Key{span.begin} : span.begin;
        for (Row p = span.begin; p < span.end; ++p) keys[tail.columns[j].rows[p]] = key;
      });
      made.add(std::move(keys), column(j).side(), 0, present_among(j, origins));
    }
    return made;
  }

  [[nodiscard]] Ranking select(const std::vector<Index>& columns) const {
    Ranking view({}, ties_);
    for (const Index j : columns) view.columns_.push_back(columns_[j]);
    return view;
  }

  [[nodiscard]] Index n() const { return column(0).keys().size(); }
  [[nodiscard]] Index d() const { return columns_.size(); }
  [[nodiscard]] const Column& column(Index j) const { return *columns_[j]; }

  /// If so, only `complete` gives a sample that an estimator may read.
  [[nodiscard]] bool has_gaps() const {
    return std::any_of(columns_.begin(), columns_.end(),
                       [](const auto& one) { return one->present().has_value(); });
  }

  [[nodiscard]] RowSet complete_rows(const std::vector<Index>& columns) const {
    RowSet rows = RowSet::all(n());
    for (const Index j : columns) {
      if (const auto& present = column(j).present()) rows.intersect(*present);
    }
    return rows;
  }

  /// What `of` gives for these columns under NanPolicy::omit, with this `seed`. It may have no rows.
  [[nodiscard]] Ranking complete(const std::vector<Index>& columns, std::uint64_t seed) const {
    const Array<Row> rows = complete_rows(columns).list();
    Ranking made({}, ties_);
    for (const Index j : columns) {
      Array<Key> keys(rows.size());
      interruptible_for(rows.size(), [&, all = column(j).keys().data()](Index i) { keys[i] = all[rows[i]]; });
      made.add(std::move(keys), column(j).side(), salt_for(seed, made.d()), std::nullopt);
    }
    return made;
  }

  /// Which of `rows` column j has a value in, by their places in that list. Nothing if it has no gaps.
  [[nodiscard]] std::optional<RowSet> present_among(Index j, const Array<Row>& rows) const {
    const std::optional<RowSet>& present = column(j).present();
    if (!present) return std::nullopt;
    return RowSet::where(rows.size(), [&](Index i) { return present->has(rows[i]); });
  }

  /// That of column j. Under Ties::min and Ties::max it depends on the side.
  [[nodiscard]] TieDepth rule(Index j = 0) const {
    if (ties_ == Ties::average) return TieDepth::average;
    if (ties_ != Ties::min && ties_ != Ties::max) return TieDepth::spread;
    return (ties_ == Ties::min) == (column(j).side() == Side::lower) ? TieDepth::first : TieDepth::last;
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
      const bool shifted = rule(j) == TieDepth::average || rule(j) == TieDepth::last;
      tail.columns[j].mirrored = rule(j) != tail.rule;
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

  static std::uint64_t salt_for(std::uint64_t seed, Index j) {
    return stream_seed(seed, Purpose::tie_break, j);
  }

  void add(Array<Key> keys, Side side, std::uint64_t salt, std::optional<RowSet> present) {
    columns_.push_back(
        std::make_shared<const Column>(std::move(keys), side, ties_, salt, std::move(present)));
  }

  Array<std::shared_ptr<const Column>> columns_;
  Ties ties_ = Ties::spread;
  std::shared_ptr<Cache<Known>> cache_ = std::make_shared<Cache<Known>>();
};

}  // namespace betatail::detail
