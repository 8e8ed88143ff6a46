// Steps B1 and B2 of the paper, for the top of each column only.
#pragma once

#include <betatail/detail/kernel/binomial.hpp>
#include <betatail/detail/ranks/ranking.hpp>
#include <betatail/detail/resampler/bucket_sort.hpp>
#include <betatail/detail/resampler/horizon.hpp>
#include <betatail/detail/resampler/order_statistic.hpp>
#include <betatail/detail/resampler/source_depth.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

namespace betatail::detail {

class BetaResampler {
 public:
  /// One thread's arrays, reused from one replicate to the next.
  struct Draw {
    RankedTail tail;
    Array<Row> first_copy;  // by source row: the copies of r are first_copy[r] to first_copy[r + 1]
    // The copies that may reach the top of the current column: their rows, beta laws and variates.
    Array<Row> rows;
    Array<Row> laws;
    Array<double> values;
    BucketSort sort;

    /// For each row of the replicate, the row of the source that it is a copy of.
    [[nodiscard]] Array<Row> origins() const {
      Array<Row> sources(tail.rows);
      interruptible_for(first_copy.size() - 1, [&](Index source) {
        for (Row copy = first_copy[source]; copy < first_copy[source + 1]; ++copy)
          sources[copy] = static_cast<Row>(source);
      });
      return sources;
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
      horizons_.push_back(source.rule == TieDepth::spread
                              ? Horizon(depths_[j], limits_[j], source.rows, source.n)
                              : Horizon());
      const Index remote = horizons_[j].remote();
      remote_.push_back(remote < limits_[j]
                            ? std::min<Index>(source.columns[j].span(remote - 1).end, limits_[j])
                            : limits_[j]);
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
    FourStreams streams = random.four_streams();
    draw.first_copy.assign(source_->rows + 1, 0);
    pick_rows(count, static_cast<Row>(source_->rows), streams, random, draw.first_copy.data());

    draw.tail.n = source_->n;
    draw.tail.rows = count;
    draw.tail.columns.resize(depths_.size());
    draw.rows.resize(count + unrolled);
    draw.laws.resize(count + unrolled);
    draw.values.resize(count + unrolled);
    for (Index j = 0; j < depths_.size(); ++j) {
      if (count > 65536) checkpoint();
      // 2. A beta variate for each copy that may reach the top of this column, and 3. their ranks.
      const Drawn drawn = draw_values(j, streams, random, draw);
      draw.sort.smallest(draw.values.data(), draw.rows.data(), drawn.size, drawn.largest,
                         std::min(drawn.size, depths_[j]), draw.tail.columns[j].rows);
    }
  }

 private:
  static constexpr Row unrolled = 4;

  /// As `Random::below`, with eight picks from each step of the streams.
  [[gnu::noinline]] static void pick_rows(Index count, Row rows, FourStreams& streams, Random& random,
                                          Row* first_copy) {
    constexpr Index stretch = 256;
    constexpr std::uint64_t low = 0xffffffffU;
    const Row unfair = (0U - rows) % std::max(rows, Row{1});
    std::array<std::uint64_t, stretch> words;  // NOLINT(*-member-init): written before it is read
    std::uint64_t* bits = words.data();
    for (Index begin = 0; begin < count; begin += stretch) {
      if (begin % (256 * stretch) == 255 * stretch) checkpoint();
      const Index size = std::min(stretch, count - begin);
      vectorised([=, &streams] { fill_bits(streams, (size + 1) / 2, bits); });
      const auto pick = [&, counts = first_copy + 1](std::uint64_t half) {
        const std::uint64_t product = half * rows;
        ++counts[static_cast<Row>(product) >= unfair ? product >> 32U : random.below(rows)];
      };
      for (Index i = 0; i < size / 2; ++i) {
        pick(bits[i] & low);
        pick(bits[i] >> 32U);
      }
      if (size % 2 == 1) pick(bits[size / 2] & low);
    }
    Row total = 0;
#pragma GCC unroll 4
    for (Index row = 1; row <= rows; ++row) first_copy[row] = total += first_copy[row];
  }

  [[gnu::noinline]] static void list_rest(Row first, Row count, Row* rows, Row* laws) {
    for (Row c = unrolled; c < count; ++c) {
      rows[c] = first + c;
      laws[c] = laws[0];
    }
  }

  /// Lists the copies of the rows at positions [begin, end), from `size` on, and returns the new size. Each
  /// position's law is `stride` after the last.
  [[gnu::noinline]] static Index list_run(const Row* source, Index begin, Index end, Row law, Row stride,
                                          Index size, Draw& draw) {
    using Run = std::array<Row, unrolled>;
    const Row* first_copy = draw.first_copy.data();
    Row* rows = draw.rows.data();
    Row* laws = draw.laws.data();
    return vectorised([=] {
      Index at = size;
      Run same{law, law, law, law};
      interruptible_for(end - begin, [&](Index i) {
        const Row* bounds = first_copy + source[begin + i];
        const Row first = bounds[0];
        const Row count = bounds[1] - first;
        // The count is near Poisson(1): writing a few too many is cheaper than a mispredicted loop.
        Run copies;  // NOLINT(*-member-init)
        for (Row c = 0; c < unrolled; ++c) copies[c] = first + c;
        std::memcpy(rows + at, copies.data(), sizeof copies);
        std::memcpy(laws + at, same.data(), sizeof same);
        if (count > unrolled) list_rest(first, count, rows + at, laws + at);
        for (Row& each : same) each += stride;
        at += count;
      });
      return at;
    });
  }

  /// The same for any positions of column j that do not begin inside a tie.
  Index list_copies(Index j, Index position, Index limit, Index size, Random& random, Draw& draw) const {
    const RankedColumn& column = source_->columns[j];
    const auto list_untied = [&](Index end) {
      if (position >= end) return;
      size = list_run(column.rows.data(), position, end, static_cast<Row>(position) * laws_per_depth_,
                      laws_per_depth_, size, draw);
    };
    for (const Tie* next = column.tie_from(position); next != column.ties_end() && next->begin < limit;
         ++next) {
      const Tie tie = *next;
      list_untied(tie.begin);
      position = tie.end;
      const Index tied = size;
      const auto law = static_cast<Row>((depth_of(tie, source_->rule_of(column)) - 1) * laws_per_depth_);
      size = list_run(column.rows.data(), tie.begin, tie.end, law, 0, size, draw);
      if (source_->rule != TieDepth::spread) continue;
      interruptible_for(std::exchange(size, tied) - tied, [&](Index i) {
        draw.rows[size] = draw.rows[tied + i];
        draw.laws[size] = tie.begin + random.below(tie.end - tie.begin);
        size += draw.laws[size] < limits_[j] ? 1 : 0;
      });
    }
    list_untied(limit);
    std::fill_n(draw.laws.data() + size, unrolled, 0);  // `draw_many` reads ahead
    return size;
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

  /// The variates of all copies, or of enough of them that the others are known to be larger.
  Drawn draw_values(Index j, FourStreams& streams, Random& random, Draw& draw) const {
    const Horizon& horizon = horizons_[j];
    double* values = draw.values.data();
    const auto draw_between = [&](Index begin, Index end) {
      OrderStatistic::draw_many(laws_.data(), draw.laws.data() + begin, end - begin, streams, random,
                                values + begin);
      return survey(values, end, horizon.value());
    };
    const Drawn near = draw_between(0, list_copies(j, 0, remote_[j], 0, random, draw));
    if (remote_[j] == limits_[j]) return near;
    const auto list_remote = [&] { return list_copies(j, remote_[j], limits_[j], near.size, random, draw); };
    if (near.below < depths_[j]) return draw_between(near.size, list_remote());

    // Hazards fall with the depth, so mostly not even all the other rows could use up the patience.
    const double uniform = random.uniform();
    if (1 - uniform > static_cast<double>(draw.tail.rows - near.size) * horizon.hazard(remote_[j]))
      return near;
    double patience = -std::log(uniform);
    Index size = near.size;
    interruptible_for(list_remote() - near.size, [&](Index i) {
      const Row law = draw.laws[near.size + i];
      patience -= horizon.hazard(law);
      if (patience >= 0) return;
      values[size] = horizon.draw_below(law, random, Ziggurat::instance());
      draw.rows[size++] = draw.rows[near.size + i];
      patience = -std::log(random.uniform());
    });
    return survey(values, size, horizon.value());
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
