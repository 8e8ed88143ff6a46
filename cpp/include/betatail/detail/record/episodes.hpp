// Runs declustering: an episode, or cluster, of an event ends after a gap without it. That gap is the run
// length.
#pragma once

#include <betatail/detail/record/counter.hpp>
#include <betatail/detail/record/timeline.hpp>

#include <algorithm>

namespace betatail::detail {

/// An occurrence begins an episode in those tie-breaks in which the gap before it has none.
inline double count_episodes(const Array<Occurrence>& shown, const Lag& gap) {
  double count = 0;
  interruptible_for(shown.size(), [&](Index i) {
    double first = shown[i].chance;
    for (Index t = i - 1; t >= 0 && first > 1e-12 && gap.spans(shown[t].row, shown[i].row); --t)
      first *= 1 - shown[t].chance;
    count += first;
  });
  return count;
}

/// For each of n rows, the factor by which an unconditional event's p must grow for the row to show it.
/// `own_chance(row, j)` is the chance of the row's value of variable j.
template <class OwnChance>
Array<double> factors_along_ray(Index n, const Event& event, const OwnChance& own_chance) {
  Array<double> factors(n);
  Array<double> own(event.d());
  interruptible_for(n, [&](Index i) {
    for (Index j = 0; j < event.d(); ++j) own[j] = own_chance(i, j) / std::max(event.p[j], 1e-30);
    const auto deciding = own.begin() + (event.at_least - 1);
    std::nth_element(own.begin(), deciding, own.end());
    factors[i] = *deciding;
  });
  return factors;
}

/// The `depth` rows with the least factors, in that order.
inline Array<Row> least_first(const Array<double>& factors, Index depth) {
  Array<Keyed<Key>> entries(factors.size());
  interruptible_for(factors.size(), [&](Index i) { entries[i] = {to_key(factors[i]), static_cast<Row>(i)}; });
  sort_by_key(entries);
  Array<Row> order(depth);
  interruptible_for(depth, [&](Index i) { order[i] = entries[i].row; });
  return order;
}

/// counts[m - 1] is the number of episodes among the first m rows of `order`.
inline Array<double> episodes_by_depth(const Array<Row>& order, const Lag& gap) {
  const Index size = order.size();
  Array<Keyed<Key>> in_time(size);
  interruptible_for(size, [&](Index i) { in_time[i] = {order[i], static_cast<Row>(i)}; });
  sort_by_key(in_time);
  // The rows form a linked list in the order of time. Taking out the least extreme one changes the count only
  // through its two neighbours.
  Array<Index> before(size);
  Array<Index> after(size);
  const auto apart = [&](Index a, Index b) {
    return a < 0 || b < 0 || !gap.spans(order[a], order[b]) ? 1.0 : 0.0;
  };
  double count = 0;
  interruptible_for(size, [&](Index t) {
    const Index i = in_time[t].row;
    before[i] = t > 0 ? Index{in_time[t - 1].row} : -1;
    after[i] = t + 1 < size ? Index{in_time[t + 1].row} : -1;
    count += apart(before[i], i);
  });
  Array<double> counts(size);
  interruptible_for(size, [&](Index taken) {
    const Index i = size - 1 - taken;
    counts[i] = count;
    count -= apart(before[i], i) + apart(i, after[i]) - apart(before[i], after[i]);
    if (before[i] >= 0) after[before[i]] = after[i];
    if (after[i] >= 0) before[after[i]] = before[i];
  });
  return counts;
}

}  // namespace betatail::detail
