// "At least so many of these variables are beyond their levels": its chance, its episodes and its count.
// Levels are given by each variable's own chance a row, p, in the order of the event's columns.
#pragma once

#include <betatail/detail/levels/record.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace betatail::detail {

struct Bounded {
  double estimate = 0;
  double low = 0;
  double high = 0;
};

/// The dependence: the chance of the event at p, with its limits at z >= 0.
using JointChance = std::function<Bounded(const Array<double>& p, double z)>;

/// The chance that at least `least` of independent events happen.
inline double chance_of_at_least(const Array<double>& chances, Index least) {
  Array<double> exactly(least + 1, 0);  // the last entry gathers all from `least` on
  exactly[0] = 1;
  for (const double chance : chances) {
    exactly[least] += exactly[least - 1] * chance;
    for (Index m = least - 1; m >= 0; --m)
      exactly[m] = exactly[m] * (1 - chance) + (m > 0 ? exactly[m - 1] * chance : 0);
  }
  return exactly[least];
}

/// What the chances or rates of the single variables allow for those of at least `least` of them.
inline double most_for_at_least(Array<double> own, Index least) {
  std::sort(own.begin(), own.end());
  return std::accumulate(own.begin(), own.end() - (least - 1), 0.0);
}

class LevelEvent {
 public:
  /// The last `given` of `columns` are known to be beyond their levels, and `at_least` counts the others.
  /// `record` must outlive this.
  LevelEvent(const Record& record, std::vector<Index> columns, Index at_least, Index given, JointChance joint)
      : record_(&record),
        columns_(std::move(columns)),
        rows_(record.complete(columns_)),
        at_least_(at_least),
        given_(given),
        joint_(std::move(joint)) {}

  [[nodiscard]] const Record& record() const { return *record_; }
  [[nodiscard]] const Subrecord& rows() const { return *rows_; }
  [[nodiscard]] Index size() const { return static_cast<Index>(columns_.size()); }
  [[nodiscard]] Index at_least() const { return at_least_; }
  [[nodiscard]] Index column(Index j) const { return columns_[static_cast<std::size_t>(j)]; }
  [[nodiscard]] bool is_given(Index j) const { return j >= size() - given_; }
  [[nodiscard]] double sign(Index j) const { return record_->series(column(j)).sign; }
  [[nodiscard]] std::shared_ptr<const Margin> margin(Index j) const { return rows_->margin(column(j)); }
  [[nodiscard]] std::shared_ptr<const EpisodeRate> own_episodes(Index j) const {
    return rows_->episodes(column(j), record_->episode_gap());
  }

  /// Here p may also be 0, beyond a fitted end, or 1, below all the data.
  [[nodiscard]] Bounded chance(const Array<double>& p, double z) const {
    if (size() == 1) return {p[0], p[0], p[0]};
    Array<double> inside = p;
    for (double& chance : inside) chance = std::clamp(chance, 1e-30, 1 - 1e-12);
    const Bounded found = joint_(inside, z);
    const auto first_given = p.end() - given_;
    if (std::count(p.begin(), first_given, 1.0) >= at_least_) return {1, 1, 1};
    const bool impossible = size() - given_ - std::count(p.begin(), first_given, 0.0) < at_least_;
    const double most = impossible ? 0 : given_ > 0 ? 1 : most_for_at_least(p, at_least_);
    return {std::min(found.estimate, most), std::min(found.low, most), std::min(found.high, most)};
  }

  [[nodiscard]] double independent_chance(Array<double> p) const {
    p.resize(size() - given_);
    return chance_of_at_least(p, at_least_);
  }

  /// The episodes of the events on the ray through p, far enough for chances of up to `most`.
  [[nodiscard]] std::shared_ptr<const EpisodeRate> episodes(const Array<double>& p, double most) const {
    if (size() == 1 || record_->episode_gap() == 0) return own_episodes(0);
    const Index n = rows_->n();
    Array<std::shared_ptr<const Array<double>>> shares;
    for (const Index j : columns_) shares.push_back(rows_->shares(j));
    // Each row's least multiple of p at which it shows the event.
    Array<Keyed<Key>> entries(n);
    Array<double> multiples(size());
    interruptible_for(n, [&](Index i) {
      for (Index j = 0; j < size(); ++j) multiples[j] = (*shares[j])[i] / std::max(p[j], 1e-30);
      const auto deciding = multiples.begin() + (at_least_ - 1);
      std::nth_element(multiples.begin(), deciding, multiples.end());
      entries[i] = {to_key(*deciding), static_cast<Row>(i)};
    });
    sort_by_key(entries);
    Array<Row> order(
        std::min(n / 2, std::max<Index>(30'000, std::llround(4 * most * static_cast<double>(n)))));
    interruptible_for(order.size(), [&](Index i) { order[i] = entries[i].row; });
    return std::make_shared<const EpisodeRate>(order, rows_->places(), record_->episode_gap());
  }

  /// Episodes a row, from the event's chance at p. Noise must not make an event of all variables recur more
  /// often than one of them does, nor an event of any variable less often.
  [[nodiscard]] double rate(const EpisodeRate& episodes, const Array<double>& p, double chance) const {
    Array<double> own(size());
    for (Index j = 0; j < size(); ++j) {
      const auto alone = own_episodes(j);
      own[j] = p[j] > alone->merging_chance() ? p[j] : alone->rate(p[j]);
    }
    const double least = at_least_ == 1 ? *std::max_element(own.begin(), own.end()) : 0;
    return std::min(std::max(between_even_rates(episodes.rate(chance), p), least),
                    most_for_at_least(own, at_least_));
  }

  struct Count {
    double rows = 0;
    double episodes = 0;
    double possible = 0;  // rows that meet the condition
  };

  /// `beyond(row, j)` is 1, 0, or the share of the tie-breaks that put the row beyond that level.
  template <class Beyond>
  [[nodiscard]] Count count(const Beyond& beyond, Index gap) const {
    Count found;
    Array<double> chances(size() - given_);
    Array<std::pair<Index, double>> shown;  // place and chance
    interruptible_for(rows_->n(), [&](Index row) {
      double condition = 1;
      for (Index j = chances.size(); j < size(); ++j) condition *= beyond(row, j);
      found.possible += condition;
      Index possible = 0;
      for (Index j = 0; j < chances.size(); ++j) {
        chances[j] = beyond(row, j);
        possible += chances[j] > 0 ? 1 : 0;
      }
      if (possible < at_least_ || condition == 0) return;
      const double chance = condition * chance_of_at_least(chances, at_least_);
      const Index place = rows_->places()[row];
      double first = chance;
      for (Index t = shown.size() - 1; t >= 0 && first > 1e-12 && place - shown[t].first <= gap; --t) {
        first *= 1 - shown[t].second;
      }
      shown.emplace_back(place, chance);
      found.rows += chance;
      found.episodes += first;
    });
    return found;
  }

  /// `levels` are times each variable's sign.
  [[nodiscard]] Count count_beyond(const Array<double>& levels, Index gap) const {
    return count([&](Index row, Index j) { return rows_->value(row, column(j)) > levels[j] ? 1.0 : 0.0; },
                 gap);
  }

  [[nodiscard]] Count count_among(const Array<double>& p, Index gap) const {
    Array<double> last(size());
    Array<double> share(size());
    for (Index j = 0; j < size(); ++j) {
      const auto sorted = rows_->sorted(column(j));
      const Index depth = rows_in_share(p[j], sorted->n());
      last[j] = sorted->values[std::min(depth, sorted->n() - 1)];
      const Index before = sorted->count_above(last[j]);
      share[j] =
          static_cast<double>(depth - before) / static_cast<double>(sorted->count_from(last[j]) - before);
    }
    const auto beyond = [&](Index row, Index j) {
      const double value = rows_->value(row, column(j));
      return value > last[j] ? 1 : value == last[j] ? share[j] : 0;
    };
    return count(beyond, gap);
  }

 private:
  /// Each direction of p has its own noise in the size of episodes. The even events at the rarest and at the
  /// commonest of the levels enclose this one.
  [[nodiscard]] double between_even_rates(double rate, const Array<double>& p) const {
    const auto [rarest, commonest] = std::minmax_element(p.begin(), p.end());
    if (*rarest == *commonest || record_->episode_gap() == 0) return rate;
    const auto even = cached(*even_episodes_, [&] { return *episodes(Array<double>(size(), 1.0), 0); });
    const auto even_rate = [&](double level, double if_merged) {
      const double found = chance(Array<double>(size(), level), 0).estimate;
      return found <= even->merging_chance() ? even->rate(found) : if_merged;
    };
    return std::max(even_rate(*rarest, 0), std::min(rate, even_rate(*commonest, 1)));
  }

  const Record* record_;
  std::vector<Index> columns_;
  std::shared_ptr<const Subrecord> rows_;
  Index at_least_;
  Index given_;
  JointChance joint_;
  std::shared_ptr<Cache<EpisodeRate>> even_episodes_ = std::make_shared<Cache<EpisodeRate>>();
};

}  // namespace betatail::detail
