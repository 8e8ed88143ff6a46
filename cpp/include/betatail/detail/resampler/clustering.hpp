// Whether extreme rows follow one another more closely than they would in a random order, and for how long.
#pragma once

#include <betatail/detail/estimator/estimator.hpp>
#include <betatail/detail/resampler/extreme_rows.hpp>
#include <betatail/incomplete_beta.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

namespace betatail::detail {

/// Places in the sample, ascending.
using Times = Array<Row>;

struct Clustering {
  /// At most the chance of so many short gaps in a random order, over all the windows and series tried.
  double p_value = 1;
  /// Of the gaps that a random order would leave longer than the window, the share that is not.
  double excess = 0;
  /// The factor by which clusters multiply the variance of a count of extremes.
  double inflation = 1;
  /// sum |lag| rho(lag) / sum rho(lag). Blocks of b rows miss about memory / b of that variance.
  double memory = 0;
};

/// The pairs of times at most `window` apart, less those expected in a random order, in units that make it
/// the sum of the autocorrelations up to that lag.
inline double autocorrelation_sum(const Times& times, Index n, Index window) {
  double pairs = 0;
  Index first = 0;
  interruptible_for(times.size(), [&](Index i) {
    while (times[i] - times[first] > window) ++first;
    pairs += static_cast<double>(i - first);
  });
  const auto m = static_cast<double>(times.size());
  const auto size = static_cast<double>(n);
  const auto h = static_cast<double>(window);
  const double expected = m * (m - 1) / (size * (size - 1)) * h * (size - (h + 1) / 2);
  return (pairs - expected) / (m * (1 - m / size));
}

/// `series` is how many sets of times are tested along with this one.
inline Clustering clustering_of(const Times& times, Index n, Index series) {
  Clustering found;
  if (times.size() < 2 || times.size() == n) return found;
  const auto m = static_cast<double>(times.size());
  const auto size = static_cast<double>(n);

  // 1. Count the gaps within windows of 1, 2, 4, ... rows. In a random order the gaps are negatively
  // correlated, so a binomial tail errs towards silence.
  Index window = 0;
  double tests = 0;
  for (Index h = 1; h == 1 || h * times.size() <= n / 2; h *= 2, ++tests) {
    double close = 0;
    interruptible_for(times.size() - 1, [&](Index i) { close += times[i + 1] - times[i] <= h ? 1 : 0; });
    const auto width = static_cast<double>(h);
    const double chance = -std::expm1(width * std::log1p(-m / (size - (width - 1) / 2)));
    const double p_value = close > 0 ? betainc(close, m - close, chance) : 1;
    if (p_value >= found.p_value) continue;
    found.p_value = p_value;
    found.excess = (close / (m - 1) - chance) / (1 - chance);
    window = h;
  }
  found.p_value = std::min(1.0, found.p_value * tests * static_cast<double>(series));
  // Lenient, since blocks cost independent rows next to nothing.
  if (found.p_value > 0.3) return found;

  // 2. From the clearest window, double it while the further lags add more than their noise (Bartlett).
  double sum = std::max(0.0, autocorrelation_sum(times, n, window));
  for (; 32 * window <= n; window *= 2) {
    const double longer = autocorrelation_sum(times, n, 2 * window);
    if (longer - sum < (1 + 2 * sum) * std::sqrt(static_cast<double>(window) / size)) break;
    sum = longer;
  }
  found.inflation = 1 + 2 * sum;
  found.memory = static_cast<double>(window + 1) / 2 * (1 - 1 / found.inflation);
  return found;
}

inline Times times_of(const RankedTail& tail, Index j) {
  const Array<Row>& rows = tail.columns[j].rows;
  Array<Keyed<Key>> entries(rows.size());
  interruptible_for(rows.size(), [&](Index p) { entries[p] = {rows[p], rows[p]}; });
  sort_by_key(entries);
  Times times(rows.size());
  interruptible_for(rows.size(), [&](Index p) { times[p] = tail.times[entries[p].row]; });
  return times;
}

/// About `depth` or fewer rows that are extreme in the most variables, and in two at least. They cluster if
/// the dependence comes and goes, even where no variable's own extremes do.
inline Times joint_times(const RankedTail& tail, Index depth) {
  Array<Row> hits(tail.rows, 0);
  for (const RankedColumn& column : tail.columns) {
    checkpoint();
    for (const Row row : column.rows) ++hits[row];
  }
  Array<Index> rows_with(tail.columns.size() + 1, 0);
  for (const Row count : hits) ++rows_with[count];
  Index least = tail.columns.size();
  for (Index taken = rows_with[least]; least > 2 && taken + rows_with[least - 1] <= depth;) {
    taken += rows_with[--least];
  }
  Times times;
  interruptible_for(tail.rows, [&](Index row) {
    if (hits[row] >= least) times.push_back(tail.times[row]);
  });
  return times;
}

/// One entry for each column's `depth` extremes, and a last one for the joint extremes.
inline Array<Clustering> clusterings(const Ranking& ranking, Index depth) {
  const RankedTail tail = extreme_rows(ranking, depth);
  const Index d = ranking.d();
  Array<Clustering> found(d + 1);
  parallel_each(d + 1, 30 * static_cast<double>(depth), [&](Index j) {
    found[j] = clustering_of(j < d ? times_of(tail, j) : joint_times(tail, depth), tail.n, d + 1);
  });
  return found;
}

/// Enough extremes to show their clusters, and few enough to leave gaps between those.
inline Index clustering_depth(const Estimator& estimator) {
  return std::max<Index>(1, std::min(std::max<Index>(50, std::llround(estimator.k)), estimator.n / 10));
}

/// The first column by which the rows are sorted, or -1. Unsorted columns give themselves away at once.
inline Index sorting_column(const Ranking& ranking) {
  for (Index j = 0; j < ranking.d(); ++j) {
    const Array<Key>& keys = ranking.column(j).keys();
    if (std::is_sorted(keys.begin(), keys.end()) || std::is_sorted(keys.rbegin(), keys.rend())) return j;
  }
  return -1;
}

/// The intervals estimator of Ferro and Segers (2003): 1 over the mean size of a cluster.
inline double extremal_index(const Times& times) {
  double sum = 0;
  double products = 0;
  interruptible_for(times.size() - 1, [&](Index i) {
    const double between = times[i + 1] - times[i] - 1;
    sum += between;
    products += between * (between - 1);
  });
  if (products > 0) return std::min(1.0, 2 * sum * sum / (static_cast<double>(times.size() - 1) * products));
  // No gap exceeds two rows. The published rule gives 1 here, but this is a single cluster.
  return 1 / static_cast<double>(times.size());
}

}  // namespace betatail::detail
