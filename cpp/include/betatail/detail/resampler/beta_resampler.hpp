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
#include <cstring>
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
    Array<double> values;
    Array<Row> value_rows;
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
      // Listing a tie draws its depths, so it cannot be put off without changing the stream.
      const Index remote = horizons_[j].remote(limits_[j], source.rows);
      const Tie* tie = source.columns[j].tie_from(remote);
      remote_.push_back(tie != source.columns[j].ties_end() && tie->begin < limits_[j] ? limits_[j] : remote);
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
    draw.first_copy.assign(source_->rows + 1, 0);
    pick_rows(count, static_cast<Row>(source_->rows), random, draw.first_copy.data());

    draw.tail.n = source_->n;
    draw.tail.rows = count;
    draw.tail.columns.resize(depths_.size());
    draw.copies.resize(count + unrolled);
    draw.values.resize(count);
    draw.value_rows.resize(count);
    for (Index j = 0; j < depths_.size(); ++j) {
      if (count > 65536) checkpoint();
      // 2. A beta variate for each copy that may reach the top of this column, and 3. their ranks.
      const Drawn drawn = draw_values(j, random, draw);
      draw.sort.smallest(draw.values.data(), draw.value_rows.data(), drawn.size, drawn.largest,
                         std::min(drawn.size, depths_[j]), draw.tail.columns[j].rows);
    }
  }

 private:
  static constexpr Row unrolled = 4;
  static constexpr Index stretch = Index{1} << 16;  // variates between checkpoints

  static Copy make_copy(Row law, Row row) { return (Copy{law} << 32U) | row; }
  static Row law_of(Copy copy) { return static_cast<Row>(copy >> 32U); }
  static Row row_of(Copy copy) { return static_cast<Row>(copy); }

  // The hot loops are not inlined, so that the generator and all else that they use fit in registers.
  [[gnu::noinline]] static void pick_rows(Index count, Row rows, Random& shared, Row* first_copy) {
    Random random = shared;
    interruptible_for(count, [&](Index /*i*/) { ++first_copy[Index{random.below(rows)} + 1]; });
    shared = random;
    Row total = 0;
#pragma GCC unroll 4
    for (Index row = 1; row <= rows; ++row) first_copy[row] = total += first_copy[row];
  }

  /// Pairs each copy of the rows at these positions of column j with its beta law, and returns the list's
  /// end.
  Copy* list_copies(Index j, Index position, Index limit, Copy* out, Random& random, const Draw& draw) const {
    const RankedColumn& column = source_->columns[j];
    const Row* first_copy = draw.first_copy.data();
    const auto append = [&, rows = column.rows.data()](Index at, Row law) {
      const Row* bounds = first_copy + rows[at];
      const Row first = bounds[0];
      const Row count = bounds[1] - first;
      // The count is near Poisson(1): writing a few too many is cheaper than a mispredicted loop.
      const Copy copy = make_copy(law, first);
      for (Copy c = 0; c < unrolled; ++c) out[c] = copy + c;
      for (Row c = unrolled; c < count; ++c) out[c] = copy + c;
      out += count;
    };
    const auto append_untied = [&](Index end) {
      interruptible_for(end - position, [&](Index i) {
        append(position + i, static_cast<Row>(position + i) * laws_per_depth_);
      });
    };
    for (const Tie* next = column.tie_from(position); next != column.ties_end() && next->begin < limit;
         ++next) {
      const Tie tie = *next;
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
    append_untied(limit);
    return out;
  }

  struct Drawn {
    Index size;
    Index below;  // the horizon
    double largest;
  };

  static Drawn survey(const double* values, Index size, double horizon) {
    return vectorised([=] {
      Drawn drawn{size, 0, 0};
      std::int64_t largest = 0;  // positive numbers are ordered as their bits are, whose maximum vectorises
      for (Index i = 0; i < size; ++i) {
        std::int64_t bits = 0;
        std::memcpy(&bits, values + i, sizeof bits);
        largest = std::max(largest, bits);
        drawn.below += values[i] < horizon ? 1 : 0;
      }
      std::memcpy(&drawn.largest, &largest, sizeof largest);
      return drawn;
    });
  }

  /// The variates of the leading copies that are nearer than `near`. Returns how many there are.
  [[gnu::noinline]] static Index draw_run(const OrderStatistic* laws, const Copy* copies, Index size,
                                          Row near, Random& shared, double* values, Row* rows) {
    const Ziggurat& normal = Ziggurat::instance();
    Random random = shared;
    Index i = 0;
    for (; i < size && law_of(copies[i]) < near; ++i)
      values[i] = laws[law_of(copies[i])].draw(random, normal);
    shared = random;
    std::transform(copies, copies + i, rows, row_of);
    return i;
  }

  /// The variates of all copies, or of enough of them that the others are known to be larger.
  [[gnu::noinline]] Drawn draw_values(Index j, Random& random, Draw& draw) const {
    const Horizon& horizon = horizons_[j];
    const Ziggurat& normal = Ziggurat::instance();
    double* values = draw.values.data();
    Row* rows = draw.value_rows.data();
    Copy* const copies = draw.copies.data();
    Copy* beyond = copies;  // the end of those that have no value, which move to the front
    Index drawn = 0;

    const Copy* end = list_copies(j, 0, remote_[j], copies, random, draw);
    double patience = -std::log(random.uniform());
    const auto draw_from = [&, near = horizon.near()](const Copy* copy) {
      while (copy < end) {
        if (end - copy > stretch) checkpoint();
        const Index run = draw_run(laws_.data(), copy, std::min(end - copy, stretch), near, random,
                                   values + drawn, rows + drawn);
        drawn += run;
        double left = patience;
        Copy* kept = beyond;
        for (copy += run; copy < end && law_of(*copy) >= near; *kept++ = *copy++) {
          if (left -= horizon.hazard(law_of(*copy)); left < 0) break;
        }
        patience = left;
        beyond = kept;
        if (patience >= 0) continue;
        values[drawn] = horizon.draw_below(law_of(*copy), random, normal);
        rows[drawn++] = row_of(*copy++);
        patience = -std::log(random.uniform());
      }
    };
    draw_from(copies);
    Drawn found = survey(values, drawn, horizon.value());
    // Hazards fall with the depth, so even all the copies there are could not use up this much patience.
    if (remote_[j] < limits_[j] &&
        (found.below < depths_[j] ||
         patience <= static_cast<double>(draw.tail.rows) * horizon.hazard(static_cast<Row>(remote_[j])))) {
      end = list_copies(j, remote_[j], limits_[j], beyond, random, draw);
      draw_from(beyond);
      found = survey(values, drawn, horizon.value());
    }
    if (found.below >= depths_[j]) return found;
    interruptible_for(beyond - copies, [&](Index i) {
      double value = 0;
      while (value < horizon.value()) value = laws_[law_of(copies[i])].draw(random, normal);
      values[drawn] = value;
      rows[drawn++] = row_of(copies[i]);
    });
    return survey(values, drawn, horizon.value());
  }

  const RankedTail* source_;
  Array<Index> depths_;  // of a replicate
  Array<Index> limits_;  // of the source
  Array<Index> remote_;  // the positions from here to the limit are seldom needed
  Array<Horizon> horizons_;
  Binomial copies_;
  Row laws_per_depth_;
  Array<OrderStatistic> laws_;
};

}  // namespace betatail::detail
