// Steps B1 and B2 of the paper, for the top of each column only.
#pragma once

#include <betatail/detail/kernel/binomial.hpp>
#include <betatail/detail/ranks/ranking.hpp>
#include <betatail/detail/resampler/bucket_sort.hpp>
#include <betatail/detail/resampler/horizon.hpp>
#include <betatail/detail/resampler/order_statistic.hpp>
#include <betatail/detail/resampler/source_depth.hpp>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>

namespace betatail::detail {

class BetaResampler {
 public:
  /// A row of the replicate, below the number of its beta law: one word, so that the next copy is one more.
  using Copy = std::uint64_t;

  /// One thread's arrays, reused from one replicate to the next.
  struct Draw {
    RankedTail tail;
    Array<Row> first_copy;  // by source row: the copies of r are first_copy[r] to first_copy[r + 1]
    Array<Copy> copies;
    Array<Keyed<double>> values;
    BucketSort sort;

    /// For each row of the replicate, the row of the source that it is a copy of.
    [[nodiscard]] Array<Row> origins() const {
      Array<Row> rows(tail.rows);
      interruptible_for(first_copy.size() - 1, [&](Index source) {
        for (Row copy = first_copy[source]; copy < first_copy[source + 1]; ++copy)
          rows[copy] = static_cast<Row>(source);
      });
      return rows;
    }
  };

  /// The tail of the sample from which replicates that are right down to `depths` can be drawn.
  static RankedTail cut_source(const Ranking& ranking, Array<Index> depths) {
    const Index n = ranking.n();
    const Index d = ranking.d();
    for (Index j = 0; j < d; ++j) {
      Index reached = source_depth(depths[j], n, d);
      // Under the other rules the margins are not uniform. The first `reached` rows still give enough
      // copies, and no row from beyond the second bound overtakes any of those.
      if (ranking.rule() != TieDepth::spread) {
        reached = source_depth(ranking.whole_depth(j, reached), n, d, 1, 2 * static_cast<double>(reached));
      }
      depths[j] = reached;
    }
    return ranking.cut(depths);
  }

  /// `source` must outlive the resampler.
  BetaResampler(const RankedTail& source, Array<Index> depths)
      : source_(&source),
        depths_(std::move(depths)),
        copies_(source.n, static_cast<double>(source.rows)),
        laws_per_depth_(source.rule == TieDepth::average ? 2 : 1) {
    Index deepest = 0;
    for (Index j = 0; j < depths_.size(); ++j) {
      const Index listed = source.columns[j].rows.size();
      const Index reached = source_depth(depths_[j], source.n, depths_.size());
      limits_.push_back(source.rule == TieDepth::spread ? std::min(listed, reached) : listed);
      deepest = std::max(deepest, limits_[j]);
      horizons_.push_back(source.rule == TieDepth::spread ? Horizon(depths_[j], limits_[j], source.n)
                                                          : Horizon());
    }
    require_memory(200 * static_cast<double>(deepest), "resampling ", deepest, " rows");
    laws_.reserve(static_cast<std::size_t>(deepest * laws_per_depth_));  // a resize could not be interrupted
    interruptible_for(deepest * laws_per_depth_, [&](Index i) {
      const auto n = static_cast<double>(source.n);
      laws_.emplace_back(std::min(n, 1 + static_cast<double>(i) / laws_per_depth_), n);
    });
  }

  void draw(Random random, Draw& draw) const {
    // 1. Of the n rows drawn, a binomial number come from the tail. Number them by their source.
    const Index count = copies_.draw(random);
    const auto rows = static_cast<Row>(source_->rows);
    draw.first_copy.assign(rows + 1, 0);
    Row* first_copy = draw.first_copy.data();
    Random local = random;  // stays in registers
    interruptible_for(count, [&](Index /*i*/) { ++first_copy[Index{local.below(rows)} + 1]; });
    random = local;
    std::partial_sum(first_copy, first_copy + rows + 1, first_copy);

    draw.tail.n = source_->n;
    draw.tail.rows = count;
    draw.tail.columns.resize(depths_.size());
    draw.copies.resize(count + unrolled);
    for (Index j = 0; j < depths_.size(); ++j) {
      if (count > 65536) checkpoint();
      // 2. A beta variate for each copy that may reach the top of this column, and 3. their ranks.
      const Drawn drawn = draw_values(j, list_copies(j, random, draw), random, draw);
      draw.sort.smallest(draw.values.data(), drawn.size, drawn.largest, std::min(drawn.size, depths_[j]),
                         draw.tail.columns[j].rows);
    }
  }

 private:
  static constexpr Row unrolled = 4;

  static Copy make_copy(Row law, Row row) { return (Copy{law} << 32U) | row; }
  static Row law_of(Copy copy) { return static_cast<Row>(copy >> 32U); }
  static Row row_of(Copy copy) { return static_cast<Row>(copy); }

  /// Pairs each copy of a row in column j with its beta law, and returns how many there are.
  Index list_copies(Index j, Random& random, Draw& draw) const {
    const RankedColumn& column = source_->columns[j];
    const Row* first_copy = draw.first_copy.data();
    Copy* out = draw.copies.data();
    const auto append = [&, rows = column.rows.data()](Index position, Row law) {
      const Row* bounds = first_copy + rows[position];
      const Row first = bounds[0];
      const Row count = bounds[1] - first;
      // The count is near Poisson(1): writing a few too many is cheaper than a mispredicted loop.
      const Copy copy = make_copy(law, first);
      for (Row c = 0; c < unrolled; ++c) out[c] = copy + c;
      for (Row c = unrolled; c < count; ++c) out[c] = copy + c;
      out += count;
    };
    Index position = 0;
    const auto append_untied = [&](Index end) {
      interruptible_for(end - position, [&](Index i) {
        append(position + i, static_cast<Row>(position + i) * laws_per_depth_);
      });
    };
    for (const Tie tie : column.ties) {
      if (tie.begin >= limits_[j]) break;
      append_untied(tie.begin);
      position = tie.end;
      Copy* const tied = out;
      const auto law = static_cast<Row>((depth_of(tie, source_->rule_of(column)) - 1) * laws_per_depth_);
      interruptible_for(tie.end - tie.begin, [&](Index i) { append(tie.begin + i, law); });
      if (source_->rule != TieDepth::spread) continue;
      const Index count = out - tied;
      out = tied;
      interruptible_for(count, [&](Index i) {
        *out = make_copy(tie.begin + random.below(tie.end - tie.begin), row_of(tied[i]));
        out += law_of(*out) < limits_[j] ? 1 : 0;
      });
    }
    append_untied(limits_[j]);
    return out - draw.copies.data();
  }

  struct Drawn {
    Index size;
    double largest;
  };

  /// The variates of all copies, or of enough of them that the others are known to be larger.
  Drawn draw_values(Index j, Index size, Random& shared, Draw& draw) const {
    draw.values.resize(size);
    const Horizon& horizon = horizons_[j];
    const Ziggurat& normal = Ziggurat::instance();
    const OrderStatistic* laws = laws_.data();
    Copy* copies = draw.copies.data();
    Keyed<double>* values = draw.values.data();
    Index drawn = 0;
    Index beyond = 0;
    double patience = -std::log(shared.uniform());
    Random random = shared;  // a local copy stays in registers
    interruptible_for(size, [&, near = horizon.near()](Index i) {
      const Copy copy = copies[i];
      if (law_of(copy) < near) {
        values[drawn++] = {laws[law_of(copy)].draw(random, normal), row_of(copy)};
      } else if (patience -= horizon.hazard(law_of(copy)); patience >= 0) {
        copies[beyond++] = copy;
      } else {
        shared = random;
        values[drawn++] = {horizon.draw_below(law_of(copy), shared, normal), row_of(copy)};
        patience = -std::log(shared.uniform());
        random = shared;
      }
    });
    shared = random;

    Index below = 0;
    double largest = 0;
    for (Index i = 0; i < drawn; ++i) {
      below += values[i].key < horizon.value() ? 1 : 0;
      largest = std::max(largest, values[i].key);
    }
    interruptible_for(below < depths_[j] ? beyond : 0, [&](Index i) {
      double value = 0;
      while (value < horizon.value()) value = laws[law_of(copies[i])].draw(shared, normal);
      values[drawn++] = {value, row_of(copies[i])};
      largest = std::max(largest, value);
    });
    return {drawn, largest};
  }

  const RankedTail* source_;
  Array<Index> depths_;  // of a replicate
  Array<Index> limits_;  // of the source
  Array<Horizon> horizons_;
  Binomial copies_;
  Row laws_per_depth_;
  Array<OrderStatistic> laws_;
};

}  // namespace betatail::detail
