// Steps B1 and B2 of the paper, for the top of each column only.
#pragma once

#include <betatail/detail/binomial.hpp>
#include <betatail/detail/order_statistic.hpp>
#include <betatail/detail/ranking.hpp>
#include <betatail/detail/source_depth.hpp>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace betatail::detail {

class BetaResampler {
 public:
  /// One thread's arrays, reused from one replicate to the next.
  struct Draw {
    RankedTail tail;
    Array<Row> first_copy;  // by source row: the copies of r are first_copy[r] to first_copy[r + 1]
    Array<Keyed<Row>> copies;
    Array<Keyed<double>> values;
    Array<Keyed<double>> sorted;
    Array<Row> buckets;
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
    }
    require_memory(160 * static_cast<double>(deepest), "resampling ", deepest, " rows");
    laws_.resize(deepest * laws_per_depth_);
    interruptible_for(laws_.size(), [&](Index i) {
      const auto n = static_cast<double>(source.n);
      laws_[i] = OrderStatistic(std::min(n, 1 + static_cast<double>(i) / laws_per_depth_), n);
    });
  }

  void draw(Random random, Draw& draw) const {
    // 1. Of the n rows drawn, a binomial number come from the tail. Number them by their source.
    const Index count = copies_.draw(random);
    const auto rows = static_cast<Row>(source_->rows);
    draw.first_copy.assign(rows + 1, 0);
    Row* first_copy = draw.first_copy.data();
    interruptible_for(count, [&](Index /*i*/) { ++first_copy[random.below(rows) + 1]; });
    for (Row row = 0; row < rows; ++row) first_copy[row + 1] += first_copy[row];

    draw.tail.n = source_->n;
    draw.tail.rows = count;
    draw.tail.columns.resize(depths_.size());
    draw.copies.resize(count + unrolled);
    for (Index j = 0; j < depths_.size(); ++j) {
      if (count > 65536) checkpoint();
      // 2. A beta variate for each copy that is near the top of this column; 3. their ranks.
      const Index size = list_copies(j, random, draw);
      const double largest = draw_values(size, random, draw);
      rank_values(largest, std::min(size, depths_[j]), draw, draw.tail.columns[j].rows);
    }
  }

 private:
  static constexpr Row unrolled = 4;

  /// Pairs each copy of a row in column j with its beta law, and returns how many there are.
  Index list_copies(Index j, Random& random, Draw& draw) const {
    const RankedColumn& column = source_->columns[j];
    const Row* first_copy = draw.first_copy.data();
    Keyed<Row>* out = draw.copies.data();
    const auto append = [&](Index position, Row law) {
      const Row first = first_copy[column.rows[position]];
      const Row count = first_copy[column.rows[position] + 1] - first;
      // The count is near Poisson(1): writing a few too many is cheaper than a mispredicted loop.
      for (Row c = 0; c < unrolled; ++c) out[c] = {law, first + c};
      for (Row c = unrolled; c < count; ++c) out[c] = {law, first + c};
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
      Keyed<Row>* const tied = out;
      const auto law = static_cast<Row>((depth_of(tie, source_->rule) - 1) * laws_per_depth_);
      interruptible_for(tie.end - tie.begin, [&](Index i) { append(tie.begin + i, law); });
      if (source_->rule != TieDepth::spread) continue;
      const Index count = out - tied;
      out = tied;
      interruptible_for(count, [&](Index i) {
        *out = {tie.begin + random.below(tie.end - tie.begin), tied[i].row};
        out += out->key < limits_[j] ? 1 : 0;
      });
    }
    append_untied(limits_[j]);
    return out - draw.copies.data();
  }

  double draw_values(Index size, Random& shared, Draw& draw) const {
    draw.values.resize(size);
    const Ziggurat& normal = Ziggurat::instance();
    Random random = shared;
    double largest = 0;
    interruptible_for(size, [&](Index i) {
      const double value = laws_[draw.copies[i].key].draw(random, normal);
      draw.values[i] = {value, draw.copies[i].row};
      largest = std::max(largest, value);
    });
    shared = random;
    return largest;
  }

  /// The values are close to uniform, so a counting sort leaves little for an insertion sort to do.
  static void rank_values(double largest, Index wanted, Draw& draw, Array<Row>& rows) {
    rows.resize(wanted);
    if (wanted == 0) return;
    const Index size = draw.values.size();
    const Index buckets = std::min(2 * size, max_rows);
    const double scale = static_cast<double>(buckets - 1) / largest;
    const auto bucket = [&](Index i) { return static_cast<int>(draw.values[i].key * scale); };
    draw.buckets.assign(buckets + 1, 0);
    Row* next = draw.buckets.data();
    interruptible_for(size, [&](Index i) { ++next[bucket(i) + 1]; });
    Row fullest = 0;
    for (Index b = 1; b <= buckets; ++b) {
      fullest = std::max(fullest, next[b]);
      next[b] += next[b - 1];
    }
    const Index needed = *std::lower_bound(next, next + buckets, static_cast<Row>(wanted));
    draw.sorted.resize(size);
    Keyed<double>* sorted = draw.sorted.data();
    interruptible_for(size, [&](Index i) { sorted[next[bucket(i)]++] = draw.values[i]; });
    if (fullest > 64) {  // a long tie at a single depth
      interruptible_for(buckets, [&](Index b) {
        std::stable_sort(sorted + (b == 0 ? 0 : next[b - 1]), sorted + next[b],
                         [](const auto& x, const auto& y) { return x.key < y.key; });
        if (b > 0 && next[b] - next[b - 1] > 1024) checkpoint();
      });
    }
    insertion_sort(sorted, needed);
    interruptible_for(wanted, [&](Index p) { rows[p] = sorted[p].row; });
  }

  const RankedTail* source_;
  Array<Index> depths_;  // of a replicate
  Array<Index> limits_;  // of the source
  Binomial copies_;
  Row laws_per_depth_;
  Array<OrderStatistic> laws_;
};

}  // namespace betatail::detail
