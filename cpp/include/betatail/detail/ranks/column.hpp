// One variable, ranked only as deep as calls have needed.
#pragma once

#include <betatail/detail/base/random.hpp>
#include <betatail/detail/ranks/ranked_tail.hpp>
#include <betatail/detail/ranks/row_set.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>

namespace betatail::detail {

class Column {
 public:
  /// `salt` orders tied rows under Ties::random. Rows that are not `present` rank last.
  Column(Array<Key> keys, Side side, Ties ties, std::uint64_t salt,
         std::optional<RowSet> present = std::nullopt)
      : keys_(std::move(keys)),
        flip_(side == Side::upper ? ~Key{0} : 0),
        ties_(ties),
        salt_(salt),
        present_(std::move(present)) {
    interruptible_for(present_ ? keys_.size() : 0, [&](Index row) {
      if (!has(row)) keys_[row] = ~flip_;
    });
  }

  [[nodiscard]] Side side() const { return flip_ == 0 ? Side::lower : Side::upper; }
  /// Nothing for a column without gaps.
  [[nodiscard]] const std::optional<RowSet>& present() const { return present_; }
  [[nodiscard]] bool has(Index row) const { return !present_ || present_->has(row); }
  [[nodiscard]] const Array<Key>& keys() const { return keys_; }
  [[nodiscard]] std::uint64_t salt() const { return salt_; }

  /// The share of the values that lie above a tie at the bottom, such as the wet days; 1 if there is none.
  [[nodiscard]] double share_above_bottom() const {
    Key bottom = 0;
    interruptible_for(keys_.size(), [&](Index row) { bottom = std::max(bottom, has(row) ? key(row) : 0); });
    double tied = 0;
    interruptible_for(keys_.size(), [&](Index row) { tied += key(row) == bottom && has(row) ? 1 : 0; });
    return tied < 2 ? 1 : 1 - tied / static_cast<double>(present_ ? present_->size() : keys_.size());
  }

  /// At least the `depth` most extreme rows. A deeper ranking begins with any shallower one.
  [[nodiscard]] std::shared_ptr<const RankedColumn> top(Index depth) const {
    auto known = cache_.get();
    const Index known_depth = known ? known->rows.size() : 0;
    if (known && known_depth >= std::min(depth, keys_.size())) return known;
    return cache_.put(rank(std::min(keys_.size(), std::max(depth, 2 * known_depth))));
  }

  /// For each row, the positions that it shares with its ties.
  [[nodiscard]] std::shared_ptr<const Array<Tie>> spans() const {
    if (auto known = spans_.get()) return known;
    const auto ranked = top(keys_.size());
    Array<Tie> spans(keys_.size());
    ranked->for_each_span([&](Tie span) {
      for (Row p = span.begin; p < span.end; ++p) spans[ranked->rows[p]] = span;
    });
    return spans_.put(std::move(spans));
  }

 private:
  /// Smaller is more extreme.
  [[nodiscard]] Key key(Index row) const { return keys_[row] ^ flip_; }

  /// A key that about `expected` rows do not exceed, erring towards more. Random places defeat periodic data.
  [[nodiscard]] Key guess_cutoff(Index expected) const {
    const Index n = keys_.size();
    if (expected > n / 4 || n < 512) return std::numeric_limits<Key>::max();
    Random random(0, Purpose::selection, expected);
    Array<Key> sample(std::min<Index>(n / 8, 16384));
    for (Key& drawn : sample) drawn = key(random.below(static_cast<Row>(n)));
    const double mean = static_cast<double>(expected * sample.size()) / static_cast<double>(n);
    const auto place = static_cast<Index>(mean + 3 * std::sqrt(mean) + 3);
    std::nth_element(sample.begin(), sample.begin() + place, sample.end());
    return sample[place];
  }

  [[nodiscard]] RankedColumn rank(Index depth) const {
    // 1. Collect the rows before a cutoff. Those on it may be most of the data, and are only counted.
    Array<Keyed<Key>> entries;
    Key cutoff = 0;
    Index on_cutoff = 0;
    for (Index expected = depth; entries.size() + on_cutoff < depth; expected *= 4) {
      cutoff = guess_cutoff(expected);
      on_cutoff = 0;
      entries.clear();
      if (cutoff == std::numeric_limits<Key>::max()) entries.reserve(static_cast<std::size_t>(keys_.size()));
      interruptible_for(keys_.size(), [&](Index row) {
        on_cutoff += key(row) == cutoff ? 1 : 0;
        if (key(row) < cutoff) entries.push_back({key(row), static_cast<Row>(row)});
      });
    }
    if (entries.size() >= depth) on_cutoff = 0;

    // 2. Sort them, which leaves tied rows in their own order, and note the ties.
    sort_by_key(entries);
    RankedColumn ranked;
    ranked.rows.resize(entries.size() + on_cutoff + 1);
    Index begin = 0;
    const auto close_tie = [&](Index end) {
      if (end - begin > 1) ranked.ties.push_back({static_cast<Row>(begin), static_cast<Row>(end)});
      begin = end;
    };
    interruptible_for(entries.size(), [&](Index p) {
      ranked.rows[p] = entries[p].row;
      if (p + 1 == entries.size() || entries[p + 1].key != entries[p].key) close_tie(p + 1);
    });

    // 3. Add the rows on the cutoff, without a branch, which is what the spare last place is for.
    Index end = entries.size();
    interruptible_for(on_cutoff > 0 ? keys_.size() : 0, [&](Index row) {
      ranked.rows[end] = static_cast<Row>(row);
      end += key(row) == cutoff ? 1 : 0;
    });
    close_tie(end);
    ranked.rows.resize(end);

    if (ties_ == Ties::ordinal || ties_ == Ties::random) break_ties(ranked);
    return ranked;
  }

  /// By row number or its hash, in the direction of the data as given.
  void break_ties(RankedColumn& ranked) const {
    Array<Keyed<Key>> entries;
    interruptible_for(ranked.ties.size(), [&](Index t) {
      Row* rows = ranked.rows.data() + ranked.ties[t].begin;
      entries.resize(ranked.ties[t].end - ranked.ties[t].begin);
      interruptible_for(entries.size(), [&](Index i) {
        entries[i] = {(ties_ == Ties::random ? hash(salt_, rows[i]) : rows[i]) ^ flip_, rows[i]};
      });
      sort_by_key(entries);
      for (const Keyed<Key>& entry : entries) *rows++ = entry.row;
    });
    ranked.ties.clear();
  }

  Array<Key> keys_;
  Key flip_;
  Ties ties_;
  std::uint64_t salt_;
  std::optional<RowSet> present_;
  Cache<RankedColumn> cache_;
  Cache<Array<Tie>> spans_;
};

}  // namespace betatail::detail
