// The checks behind the warnings. They run on every bootstrap, so they count rows in the tail and no more.
#pragma once

#include <betatail/detail/resampler/block_length.hpp>
#include <betatail/detail/result/change.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

namespace betatail::detail {

struct StrongPair {
  Index first = 0;
  Index second = 0;
  Index depth = 0;  // at which chi was counted
  double chi = 0;
  double bias = 0;  // of the smoothed chi
};

/// Dependence that is still changing one way.
struct Trending {
  Array<Change> pairs;  // those that show it alone, the clearest first
  std::optional<Change> pooled;
};

struct Screening {
  Trending fading;
  Trending growing;
  std::optional<StrongPair> oversmoothed;
  Array<Index> tied;       // columns in which one value fills most of the tail
  Array<Index> clustered;  // columns, and d for the joint extremes
  Index sorted_by = -1;
  double inflation = 1;  // the greatest among those clustered
  double memory = 0;
};

/// Each variable with the next ones round a circle: all pairs up to 200 variables, then about 20,000.
template <class Visit>
void for_each_partner(Index i, Index d, Visit visit) {
  for (Index step = 1; step <= std::min(d / 2, std::max<Index>(1, 20'000 / d)); ++step) {
    const Index j = (i + step) % d;
    if (2 * step < d || i < j) visit(j);
  }
}

/// Clusters make `inflation[j]` extremes of column j worth one independent extreme.
inline void screen_changes(const ChangeScreen& screen, const Array<double>& inflation, double level_share,
                           Screening& out) {
  const Index d = inflation.size();
  Array<Array<Change>> changes(d);
  parallel_for(d, number(std::min(d, 40'000 / d + 2) * screen.depth()), [&] {
    return [&, marks = ChangeScreen::Marks(screen.rows(), 0)](Index i) mutable {
      screen.mark(i, marks);
      for_each_partner(i, d, [&](Index j) {
        Change change = screen.of_pair(marks, i, j);
        change.error *= std::sqrt(std::max(inflation[i], inflation[j]));
        if (std::isfinite(change.error)) changes[i].push_back(change);
      });
      screen.unmark(i, marks);
    };
  });
  Array<Change> all;
  for (const auto& some : changes) all.insert(all.end(), some.begin(), some.end());
  std::stable_sort(all.begin(), all.end(), [](const Change& a, const Change& b) {
    return std::abs(a.fall) / a.error > std::abs(b.fall) / b.error;
  });
  // Fading is the commoner, and the more costly to miss. Many pairs halve each level with their pool.
  const double pairs = number(all.size());
  const double fades = 0.03 * level_share / (pairs > 1 ? 2 : 1);
  const double grows = fades / 3;
  Change pooled;
  for (const Change& change : all) {
    if (change.fades(fades / pairs)) out.fading.pairs.push_back(change);
    if (change.grows(grows / pairs)) out.growing.pairs.push_back(change);
    for (const auto member : {&Change::fall, &Change::error, &Change::chi, &Change::near_share,
                              &Change::far_share, &Change::near_depth, &Change::far_depth}) {
      pooled.*member += change.*member / pairs;
    }
  }
  if (pairs < 2) return;
  const double mean_inflation = std::accumulate(inflation.begin(), inflation.end(), 0.0) / number(d);
  // Ties may have left few of the pairs, whose mean is no better than that of independent ones.
  pooled.error = std::max(pooled.error / std::sqrt(pairs),
                          screen.pooled_error(std::clamp(pooled.chi, 0.0, 1.0)) * std::sqrt(mean_inflation));
  if (pooled.fades(fades)) out.fading.pooled = pooled;
  if (pooled.grows(grows)) out.growing.pooled = pooled;
}

/// Finds the strongest pair, and whether smoothing biases it.
class SmoothingScreen {
 public:
  explicit SmoothingScreen(const Estimator& estimator)
      // The extrapolation leans on its higher thresholds, and has the smoothing bias of about half its k.
      : smoothed_k_(estimator.options.correction == Correction::extrapolate ? estimator.k / 2 : estimator.k),
        depth_(
            std::max<Index>(1, std::min(std::max<Index>(std::llround(estimator.k), 100), estimator.n / 4))) {}

  [[nodiscard]] std::optional<StrongPair> run(const Ranking& ranking) const {
    const Index d = ranking.d();
    const RankedTail tail = extreme_rows(ranking, depth_);
    Array<StrongPair> strongest(d);
    parallel_for(d, number(std::min(d, 40'000 / d + 2) * depth_), [&] {
      return [&, marked_by = Array<Index>(tail.rows, -1)](Index i) mutable {
        const Array<Row>& own = tail.columns[i].rows;
        interruptible_for(own.size(), [&](Index p) { marked_by[own[p]] = i; });
        for_each_partner(i, d, [&](Index j) {
          const Array<Row>& rows = tail.columns[j].rows;
          const Index larger = std::max(own.size(), rows.size());
          if (larger >= 2 * depth_) return;  // one tie reaches far beyond the tail
          Index both = 0;
          interruptible_for(rows.size(), [&](Index p) { both += marked_by[rows[p]] == i ? 1 : 0; });
          const double chi = number(both) / number(larger);
          if (chi > strongest[i].chi) strongest[i] = {std::min(i, j), std::max(i, j), depth_, chi, 0};
        });
      };
    });
    return oversmoothed(*std::max_element(strongest.begin(), strongest.end(),
                                          [](const auto& a, const auto& b) { return a.chi < b.chi; }));
  }

 private:
  /// Smoothing moves the two thresholds apart by a normal amount of variance 2 k rows, which near complete
  /// dependence adds to the rows extreme in one variable alone. Their count has a variance of half its mean.
  [[nodiscard]] std::optional<StrongPair> oversmoothed(StrongPair pair) const {
    constexpr double pi = 3.141592653589793;
    const double alone = (1 - pair.chi) * smoothed_k_;
    const double added = std::sqrt(alone * alone + smoothed_k_ / pi) - alone;
    if (pair.chi < 0.75 || added < 0.75 * std::sqrt(alone / 2)) return std::nullopt;
    pair.bias = added / smoothed_k_;
    return pair;
  }

  double smoothed_k_;
  Index depth_;
};

/// The number of rows that count as extreme.
inline Index whole_k(const Estimator& estimator) {
  return std::clamp<Index>(std::llround(estimator.k), 1, estimator.n);
}

/// Where several screenings make one verdict, each takes a `level_share` of the chance of a false alarm.
inline Screening screen(const Ranking& ranking, const Estimator& estimator, double level_share = 1) {
  const Index d = ranking.d();
  Array<double> inflation(d, 1.0);
  const ChangeScreen changes(ranking);  // before the others, since it mostly ranks deepest
  Screening out;
  out.sorted_by = sorting_column(ranking);
  if (out.sorted_by < 0) {
    const Array<Clustering> series = clusterings(ranking, clustering_depth(estimator));
    for (Index j = 0; j <= d; ++j) {
      // With many extremes, clusters too rare to matter are significant too.
      if (series[j].p_value > 0.04 * level_share || (series[j].excess < 0.1 && series[j].inflation < 1.25))
        continue;
      out.clustered.push_back(j);
      out.inflation = std::max(out.inflation, series[j].inflation);
      out.memory = std::max(out.memory, series[j].memory);
    }
    for (Index j = 0; j < d; ++j) inflation[j] = std::max(series[j].inflation, series[d].inflation);
  }
  // A given k is the caller's own judgement of where the tail begins, which takes more evidence to question.
  screen_changes(changes, inflation, estimator.picked_k ? level_share : level_share / 4, out);
  if (estimator.options.smoothing == Smoothing::beta)
    out.oversmoothed = SmoothingScreen(estimator).run(ranking);
  for (Index j = 0; j < d; ++j) {
    // The extrapolation keeps above a tie at the bottom.
    const Index room = std::llround(estimator.room_of(j) * number(estimator.n) / 2);
    const Index k =
        std::max<Index>(1, std::min({whole_k(estimator), estimator.n / 4, std::max<Index>(room, 8)}));
    const Tie tie = equal_positions(ranking.column(j), k - 1);
    if (2 * Index{tie.begin} < k && tie.end - tie.begin > k) out.tied.push_back(j);
  }
  return out;
}

}  // namespace betatail::detail
