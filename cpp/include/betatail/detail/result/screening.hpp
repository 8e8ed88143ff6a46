// The checks behind the warnings. They run on every bootstrap, so they count rows in the tail and no more.
#pragma once

#include <betatail/detail/resampler/block_length.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace betatail::detail {

struct FadingPair {
  Index first = 0;
  Index second = 0;
  double near_chi = 0;
  double far_chi = 0;
  double p_value = 1;
};

struct StrongPair {
  Index first = 0;
  Index second = 0;
  Index depth = 0;  // at which chi was counted
  double chi = 0;
  double bias = 0;  // of the smoothed chi
};

struct Screening {
  Index near_depth = 0;
  Index far_depth = 0;
  Array<FadingPair> fading;  // the clearest first
  std::optional<StrongPair> oversmoothed;
  Array<Index> tied;       // columns in which one value fills most of the tail
  Array<Index> clustered;  // columns, and d for the joint extremes
  Index sorted_by = -1;
  double inflation = 1;  // the greatest among those clustered
  double memory = 0;
};

/// 2 - log P[neither is extreme] / log P[one is not] (Coles, Heffernan and Tawn 1999). Unlike both / depth,
/// it is the same at every depth for a max-stable pair, and 0 for an independent one.
inline double max_stable_chi(double both, double depth, double n) {
  return 2 - std::log1p(-std::min(1.0, (2 * depth - both) / n)) / std::log1p(-depth / n);
}

/// Compares chi at two depths, for each pair.
class PairScreen {
 public:
  PairScreen(const Ranking& ranking, const Estimator& estimator)
      : n_(static_cast<double>(estimator.n)), sizes_(ranking.d()) {
    const Index k = std::llround(estimator.k);
    const Index deepest = std::max<Index>(1, std::min(std::max<Index>(k, 2000), estimator.n / 4));
    depths_ = {std::max<Index>(1, deepest / 8), std::min(std::max<Index>(k, 100), deepest), deepest};
    tail_ = extreme_rows(ranking, deepest);
    for (Index j = 0; j < ranking.d(); ++j) {
      for (std::size_t level = 0; level < 3; ++level) {
        sizes_[j][level] = untied_depth(ranking.column(j), depths_[level]);
      }
    }
    // The extrapolation leans on its higher thresholds, and has the smoothing bias of about half its k.
    smoothed_k_ = estimator.options.correction == Correction::extrapolate ? estimator.k / 2 : estimator.k;
    smoothed_ = estimator.options.smoothing == Smoothing::beta;
  }

  /// Clusters make `inflation[j]` extremes of column j worth one independent extreme.
  void run(const Array<double>& inflation, double level_share, Screening& out) const {
    const Index d = sizes_.size();
    // Each variable with the next ones round a circle: all pairs up to 200 variables, then about 20,000.
    const Index partners = std::min(d / 2, std::max<Index>(1, 20'000 / d));
    const double level = 0.05 * level_share / static_cast<double>(std::min(d * partners, d * (d - 1) / 2));
    Array<Array<FadingPair>> fading(d);
    Array<StrongPair> strongest(d);
    parallel_for(d, static_cast<double>((partners + 2) * depths_[near_level]), [&] {
      return [&, place = Array<Row>(tail_.rows, absent)](Index i) mutable {
        if (!readable(i)) return;
        const Array<Row>& rows = tail_.columns[i].rows;
        interruptible_for(rows.size(), [&](Index p) { place[rows[p]] = static_cast<Row>(p); });
        for (Index step = 1; step <= partners; ++step) {
          const Index j = (i + step) % d;
          if (!readable(j) || (2 * step == d && j < i)) continue;
          const FadingPair pair = test_fading(place, i, j, std::max(inflation[i], inflation[j]));
          if (pair.p_value < level) fading[i].push_back(pair);
          const double chi = both(place, i, j, own_level) / larger(i, j, own_level);
          if (chi > strongest[i].chi) strongest[i] = {pair.first, pair.second, depths_[own_level], chi, 0};
        }
        interruptible_for(rows.size(), [&](Index p) { place[rows[p]] = absent; });
      };
    });
    out.near_depth = depths_[near_level];
    out.far_depth = depths_[far_level];
    for (const auto& pairs : fading) out.fading.insert(out.fading.end(), pairs.begin(), pairs.end());
    std::stable_sort(out.fading.begin(), out.fading.end(),
                     [](const FadingPair& a, const FadingPair& b) { return a.p_value < b.p_value; });
    out.oversmoothed = oversmoothed(*std::max_element(
        strongest.begin(), strongest.end(), [](const auto& a, const auto& b) { return a.chi < b.chi; }));
  }

 private:
  static constexpr std::size_t far_level = 0;
  static constexpr std::size_t own_level = 1;
  static constexpr std::size_t near_level = 2;
  static constexpr Row absent = ~Row{0};

  /// Not if one tie reaches far beyond the tail.
  [[nodiscard]] bool readable(Index j) const { return sizes_[j][near_level] < 2 * depths_[near_level]; }

  [[nodiscard]] double larger(Index i, Index j, std::size_t level) const {
    return static_cast<double>(std::max(sizes_[i][level], sizes_[j][level]));
  }

  /// The rows extreme in both columns. `place` holds each row's position in column i.
  [[nodiscard]] double both(const Array<Row>& place, Index i, Index j, std::size_t level) const {
    const auto end = static_cast<Row>(sizes_[i][level]);
    const Row* rows = tail_.columns[j].rows.data();
    Row count = 0;
    interruptible_for(sizes_[j][level], [&](Index p) { count += place[rows[p]] < end ? 1 : 0; });
    return count;
  }

  /// Could the far count come from a chi whose odds are 0.8 times the near ones? That much is lost on the way
  /// to a positive limit too. Where ties make two depths differ, each choice below errs towards silence.
  [[nodiscard]] FadingPair test_fading(const Array<Row>& place, Index i, Index j, double inflation) const {
    const auto depth = static_cast<double>(std::min(sizes_[i][far_level], sizes_[j][far_level]));
    const double count = both(place, i, j, far_level);
    FadingPair pair{std::min(i, j), std::max(i, j),
                    max_stable_chi(both(place, i, j, near_level), larger(i, j, near_level), n_),
                    std::max(0.0, max_stable_chi(count, depth, n_))};
    if (!(pair.far_chi < pair.near_chi && count < depth)) return pair;
    const double chi = 0.8 * pair.near_chi / (1 - 0.2 * pair.near_chi);
    const double chance =
        std::clamp(2 + std::expm1((2 - chi) * std::log1p(-depth / n_)) * n_ / depth, depth / n_, 1.0);
    // The near chi is noisy too: for an independent pair, as noisy as the far one.
    const double worth = inflation * (1 + depth / n_ / chance);
    pair.p_value = betaincc(count / worth + 1, (depth - count) / worth, chance);
    return pair;
  }

  /// Smoothing moves the two thresholds apart by a normal amount of variance 2 k rows, which near complete
  /// dependence adds to the rows extreme in one variable alone. Their count has a variance of half its mean.
  [[nodiscard]] std::optional<StrongPair> oversmoothed(StrongPair pair) const {
    constexpr double pi = 3.141592653589793;
    const double alone = (1 - pair.chi) * smoothed_k_;
    const double added = std::sqrt(alone * alone + smoothed_k_ / pi) - alone;
    if (!smoothed_ || pair.chi < 0.75 || added < 0.75 * std::sqrt(alone / 2)) return std::nullopt;
    pair.bias = added / smoothed_k_;
    return pair;
  }

  double n_;
  double smoothed_k_ = 0;
  bool smoothed_ = false;
  std::array<Index, 3> depths_{};
  Array<std::array<Index, 3>> sizes_;  // each column's untied depths
  RankedTail tail_;
};

/// The number of rows that count as extreme.
inline Index whole_k(const Estimator& estimator) {
  return std::clamp<Index>(std::llround(estimator.k), 1, estimator.n);
}

/// Where several screenings make one verdict, each takes a `level_share` of the chance of a false alarm.
inline Screening screen(const Ranking& ranking, const Estimator& estimator, double level_share = 1) {
  const PairScreen pairs(ranking, estimator);  // first, since it ranks deepest
  const Index d = ranking.d();
  Screening out;
  out.sorted_by = sorting_column(ranking);
  Array<double> inflation(d, 1.0);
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
  pairs.run(inflation, level_share, out);
  const Index k = std::min(whole_k(estimator), out.near_depth);
  for (Index j = 0; j < d; ++j) {
    const Tie tie = equal_positions(ranking.column(j), k - 1);
    if (2 * Index{tie.begin} < k && tie.end - tie.begin > k) out.tied.push_back(j);
  }
  return out;
}

}  // namespace betatail::detail
