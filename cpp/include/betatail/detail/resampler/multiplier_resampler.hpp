// The direct multiplier bootstrap of Buecher and Dette (2013). Multipliers of 0 or 2 keep about half of the
// rows. For a time series, blocks of consecutive rows share one; the blocks start at a random row and wrap
// round.
#pragma once

#include <betatail/detail/kernel/binomial.hpp>
#include <betatail/detail/ranks/ranking.hpp>
#include <betatail/detail/resampler/source_depth.hpp>

#include <algorithm>
#include <utility>

namespace betatail::detail {

class MultiplierResampler {
 public:
  /// One thread's arrays, reused from one replicate to the next.
  struct Draw {
    RankedTail half;
    RankedTail untied;  // the source with its ties broken as they are in `half`, if `breaks_ties()`
    Array<char> coins;
    Array<char> kept;

    [[nodiscard]] RowSet kept_rows() const {
      return RowSet::where(kept.size(), [&](Index row) { return kept[row] != 0; });
    }
  };

  static RankedTail cut_source(const Ranking& ranking, Array<Index> depths, Index block_length) {
    for (Index& depth : depths) depth = source_depth(depth, ranking.n(), ranking.d(), block_length);
    return ranking.cut(depths, block_length > 1);
  }

  /// `source` must outlive the resampler.
  MultiplierResampler(const RankedTail& source, Index block_length)
      : source_(&source),
        length_(block_length),
        blocks_(source.n / block_length),
        tossed_(std::min(blocks_, source.rows)),
        other_heads_(blocks_ - tossed_, static_cast<double>(blocks_ - tossed_) / 2),
        breaks_ties_(source.rule == TieDepth::spread &&
                     std::any_of(source.columns.begin(), source.columns.end(),
                                 [](const RankedColumn& column) { return !column.ties.empty(); })) {}

  [[nodiscard]] bool breaks_ties() const { return breaks_ties_; }
  [[nodiscard]] const RankedTail& whole(const Draw& draw) const {
    return breaks_ties_ ? draw.untied : *source_;
  }

  void draw(Random random, Draw& draw) const {
    Index kept = 0;
    while (kept == 0) kept = toss(random, draw);
    if (breaks_ties_) break_ties(random, draw.untied);
    draw.half.n = kept;
    draw.half.rows = source_->rows;
    draw.half.rule = source_->rule;
    draw.half.share = static_cast<double>(kept) / static_cast<double>(source_->n);
    draw.half.columns.resize(source_->columns.size());
    for (Index j = 0; j < source_->columns.size(); ++j) {
      if (source_->rows > 65536) checkpoint();
      thin(whole(draw).columns[j], draw.kept, draw.half.columns[j]);
    }
  }

 private:
  /// Marks the rows of the tail that are kept, and returns how many of all n are. Blocks without a row in the
  /// tail matter by their number alone.
  Index toss(Random& random, Draw& draw) const {
    draw.coins.resize(tossed_);
    Index heads = other_heads_.draw(random);
    std::uint64_t bits = 0;
    interruptible_for(tossed_, [&](Index i) {
      bits = i % 64 == 0 ? random.bits() : bits >> 1U;
      draw.coins[i] = static_cast<char>(bits & 1U);
      heads += static_cast<Index>(bits & 1U);
    });
    if (length_ == 1) {
      std::swap(draw.coins, draw.kept);
      return heads;
    }
    const Index n = source_->n;
    const Index shift = random.below(static_cast<Row>(n));
    const auto short_block = static_cast<char>(random.bits() & 1U);
    const auto block_of = [&](Index row) { return (source_->times[row] + shift) % n / length_; };
    const Index wrapping = source_->rows > 0 ? block_of(0) : 0;  // may hold the last rows too
    draw.kept.resize(source_->rows);
    Index coin = -1;
    Index previous = -1;
    interruptible_for(source_->rows, [&](Index row) {
      const Index block = block_of(row);
      if (block == blocks_) {
        draw.kept[row] = short_block;
      } else if (row > 0 && block == wrapping) {
        draw.kept[row] = draw.kept[0];
      } else {
        if (std::exchange(previous, block) != block) ++coin;
        draw.kept[row] = draw.coins[coin];
      }
    });
    return heads * length_ + (short_block != 0 ? n % length_ : 0);
  }

  void break_ties(Random& random, RankedTail& untied) const {
    untied.n = source_->n;
    untied.rows = source_->rows;
    untied.columns.resize(source_->columns.size());
    for (Index j = 0; j < untied.columns.size(); ++j) {
      Array<Row>& rows = untied.columns[j].rows;
      rows = source_->columns[j].rows;
      for (const Tie tie : source_->columns[j].ties) {
        interruptible_for(tie.end - tie.begin, [&](Index i) {
          std::swap(rows[tie.begin + i], rows[tie.begin + random.below(static_cast<Row>(i + 1))]);
        });
      }
    }
  }

  static void thin(const RankedColumn& column, const Array<char>& kept, RankedColumn& half) {
    half.rows.resize(column.rows.size() + 1);
    half.ties.clear();
    half.mirrored = column.mirrored;
    Row size = 0;
    Index position = 0;
    const auto thin_to = [&](Index end) {
      interruptible_for(end - position, [&](Index i) {
        half.rows[size] = column.rows[position + i];
        size += static_cast<Row>(kept[column.rows[position + i]]);
      });
      position = end;
    };
    for (const Tie tie : column.ties) {
      thin_to(tie.begin);
      const Row begin = size;
      thin_to(tie.end);
      if (size - begin > 1) half.ties.push_back({begin, size});
    }
    thin_to(column.rows.size());
    half.rows.resize(size);
  }

  const RankedTail* source_;
  Index length_;
  Index blocks_;  // of full length
  Index tossed_;  // one by one: enough for each row of the tail to have a block of its own
  Binomial other_heads_;
  bool breaks_ties_;
};

}  // namespace betatail::detail
