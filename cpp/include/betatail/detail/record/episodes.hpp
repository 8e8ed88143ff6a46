// Runs declustering: an episode, or cluster, of an event ends after `gap` steps without it. That gap is the
// run length, which is chosen here if the caller gives none.
#pragma once

#include <betatail/detail/record/counter.hpp>
#include <betatail/incomplete_beta.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// When rows happened, ascending, in steps of one row. Missing rows leave holes.
using Timeline = Array<Index>;

/// An occurrence begins an episode in those tie-breaks in which none of the last `gap` steps has one.
inline double count_episodes(const Array<Occurrence>& shown, const Timeline& steps, Index gap) {
  double count = 0;
  interruptible_for(shown.size(), [&](Index i) {
    double first = shown[i].chance;
    for (Index t = i - 1; t >= 0 && first > 1e-12 && steps[shown[i].row] - steps[shown[t].row] <= gap; --t)
      first *= 1 - shown[t].chance;
    count += first;
  });
  return count;
}

/// The waits from each extreme to the next.
class Waits {
 public:
  explicit Waits(const Timeline& extremes) {
    for (Index i = 1; i < extremes.size(); ++i) waits_.push_back(extremes[i] - extremes[i - 1]);
    std::sort(waits_.begin(), waits_.end());
  }

  [[nodiscard]] Index longer_than(Index gap) const {
    return waits_.end() - std::upper_bound(waits_.begin(), waits_.end(), gap);
  }

  /// The lower quartile of the waits longer than `gap`, of which there must be one.
  [[nodiscard]] Index usual_beyond(Index gap) const {
    return waits_[waits_.size() - 1 - 3 * longer_than(gap) / 4];
  }

  /// The p-value against waits ending at most 1.5 times as readily in (from, to] as in the other stretch.
  [[nodiscard]] double readier(Index from, Index to, Index other_from, Index other_to) const {
    const auto ended = static_cast<double>(longer_than(from) - longer_than(to));
    const auto other_ended = static_cast<double>(longer_than(other_from) - longer_than(other_to));
    const double exposure = 1.5 * waited(from, to);
    return ended > 0 ? betainc(ended, other_ended + 1, exposure / (exposure + waited(other_from, other_to)))
                     : 1;
  }

 private:
  [[nodiscard]] double waited(Index from, Index to) const {
    double sum = 0;
    for (const Index wait : waits_) sum += static_cast<double>(std::clamp(wait, from, to) - from);
    return sum;
  }

  Array<Index> waits_;
};

/// The longest wait within which another extreme is plainly likelier than it is a little later; 0 if there is
/// none. The search ends where waits are as long as is usual between episodes, or a season would pass for one
/// storm. Only an echo, such as the next tide or afternoon, takes it further.
/// `extremes` are among n rows, and `series` variables are tested in all.
inline Index episode_gap_of(const Timeline& extremes, Index n, Index series) {
  const double level = 0.02 / static_cast<double>(series);
  const Waits waits(extremes);
  const bool few_long_runs = waits.longer_than(0) > 3 * waits.longer_than(1) + 3;
  Index found = few_long_runs ? 1 : 0;
  bool searching = true;
  // 1, 2, 3, 4, 6, 8, 12, 16, 24, ...
  for (Index gap = 1, power = 1; waits.longer_than(gap) >= 5 && 2 * gap * waits.longer_than(gap) <= n;) {
    checkpoint();
    const bool apart = 7 * gap <= 4 * waits.usual_beyond(gap);
    const bool echo = gap >= 4 && apart && waits.readier(gap / 2, gap, gap / 4, gap / 2) < level;
    // No season is as short as four rows.
    searching = ((searching || gap <= 4) && apart) || echo;
    if ((searching || gap == 1) && waits.readier(gap / 2, gap, gap, 4 * gap + 8) < level) found = gap;
    gap += std::max<Index>(1, power / 2);
    if (gap == 2 * power) power = gap;
  }
  return found;
}

/// Enough extremes to show their clusters, and few enough to leave room between those.
inline Index episode_depth(Index n) { return std::min(n / 10, std::max<Index>(100, n / 40)); }

}  // namespace betatail::detail
