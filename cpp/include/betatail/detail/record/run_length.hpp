// The automatic run length: the longest lag at which an extreme still makes another one likelier.
//
// The extremogram rho(h) is the share of the rows h steps after an extreme that are extreme too (Davis and
// Mikosch 2009). A season or a trend raises it at all short lags alike, and is as strong a year later,
// whereas a storm is over by then. So the background is rho at long lags, and a lag belongs to the cluster if
// rho stands above that by a fixed margin. Unlike a test of significance, a margin does not move with the
// length of the record.
#pragma once

#include <betatail/detail/record/constants.hpp>
#include <betatail/detail/record/timeline.hpp>
#include <betatail/detail/record/variable.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace betatail::detail {

/// Enough extremes to show their clusters, and few enough to leave room between those.
inline Index episode_depth(Index n) { return std::min(n / 10, std::max<Index>(100, n / 40)); }

class Extremogram {
 public:
  struct Pairs {
    double extreme = 0;
    double all = 0;

    [[nodiscard]] double share() const { return all > 0 ? extreme / all : 0; }
  };

  /// Of the `followers` after the `extremes`. Both ascend. `steps` has the time of every row, and must
  /// outlive this.
  Extremogram(const Array<Row>& extremes, const Array<Row>& followers, const Array<Index>& steps)
      : steps_(&steps) {
    for (const Row row : extremes) extremes_.push_back(steps[row]);
    for (const Row row : followers) followers_.push_back(steps[row]);
  }

  /// The pairs of an extreme and a row more than `from` and at most `to` steps later.
  [[nodiscard]] Pairs at(Index from, Index to) const {
    checkpoint();
    return {up_to(followers_, to) - up_to(followers_, from), up_to(*steps_, to) - up_to(*steps_, from)};
  }

  [[nodiscard]] Index episodes(Index gap) const {
    Index count = 1;
    for (Index i = 1; i < extremes_.size(); ++i) count += extremes_[i] - extremes_[i - 1] > gap ? 1 : 0;
    return count;
  }

 private:
  /// The sum over the extremes of how many `times` come at most `lag` after it.
  [[nodiscard]] double up_to(const Array<Index>& times, Index lag) const {
    const bool unbroken = times.back() - times[0] == times.size() - 1;
    double sum = 0;
    Index next = 0;
    for (const Index time : extremes_) {
      if (unbroken) next = std::clamp<Index>(time + lag + 1 - times[0], 0, times.size());
      while (next + 32 < times.size() && times[next + 32] <= time + lag) next += 32;
      while (next < times.size() && times[next] <= time + lag) ++next;
      sum += number(next);
    }
    return sum;
  }

  const Array<Index>* steps_;
  Array<Index> extremes_;
  Array<Index> followers_;
};

/// What a season or a trend gives to rho at short lags. `longest` is the longest lag that a cluster may have.
inline double background(const Extremogram& rho, Index longest, std::optional<double> year) {
  double most = rho.at(longest, 2 * longest).share();
  if (!year) {  // A season of any length then shows as the highest of the later values.
    const Index width = std::max<Index>(4, longest / 4);
    for (Index lag = longest; lag < 16 * longest; lag += width) {
      const Extremogram::Pairs pairs = rho.at(lag, lag + width);
      if (4 * pairs.all > rho.at(0, width).all) most = std::max(most, pairs.share());
    }
    return most;
  }
  const Index reach = std::max<Index>(1, std::llround(*year / 100));
  Extremogram::Pairs sum;
  for (const double years : {1, 2, 3}) {
    const Index lag = std::llround(years * *year);
    const Extremogram::Pairs pairs =
        rho.at(std::max(longest, lag - reach - 1), std::max(longest, lag + reach));
    sum = {sum.extreme + pairs.extreme, sum.all + pairs.all};
  }
  return 2 * sum.all > rho.at(0, 2 * reach).all ? std::max(most, sum.share()) : most;
}

/// In steps of `timeline`, and 0 if the extremes do not cluster. `year` is the steps from a date to the same
/// date a year later.
inline Index automatic_run_length(const Variable& variable, const Timeline& timeline,
                                  std::optional<double> year) {
  // An echo may follow a lull of a day, as the next tide or afternoon does, or of a few rows.
  const Index longest_lull = year ? std::max<Index>(4, std::llround(1.1 * *year / year_days)) : 24;
  const Index n = variable.n();
  const Array<Row> extremes = variable.extremes(episode_depth(n));
  if (extremes.size() < 2) return 0;
  const Extremogram rho(extremes, extremes, *timeline.lag_of_rows(0).clock);

  // 1. The lags grow by 15% at a time, while the episodes with their gaps fill at most a quarter of the
  // record.
  const auto after = [](Index lag) { return std::max<Index>(lag + 1, std::llround(1.15 * number(lag))); };
  Index longest = 1;
  for (Index count = 0; (count = rho.episodes(after(longest))) >= 5 && 4 * after(longest) * count <= n;)
    longest = after(longest);

  // 2. Take the last lag that stands out. It must also stand three standard errors clear of the background,
  // which matters in short records only. For the very next row that alone is enough, since it costs nothing.
  const double base = std::max(background(rho, longest, year), number(extremes.size()) / number(n));
  const double run = number(extremes.size()) / number(rho.episodes(1));
  Index found = run > 3 ? 1 : 0;
  for (Index lag = 0; lag < longest && lag <= found + found / 2 + longest_lull; lag = after(lag)) {
    const Extremogram::Pairs pairs = rho.at(lag, after(lag));
    const double noise = std::sqrt(base * (1 - base) * run / std::max(pairs.all, 1.0));
    if (pairs.share() - base > std::max(lag > 0 ? cluster_margin * (1 - base) : 0, 3 * noise))
      found = after(lag);
  }
  return found;
}

}  // namespace betatail::detail
