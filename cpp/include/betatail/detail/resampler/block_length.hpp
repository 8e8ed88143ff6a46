// The length of the multiplier bootstrap's blocks, from the clustering of extremes in time.
#pragma once

#include <betatail/detail/resampler/clustering.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// (1.5 memory^2 n)^(1/3) minimises the error of the variance (Politis and White 2004). An interval suffers
/// more from a variance that is too low than from a noisy one, so blocks are twice as long as that.
inline Index block_length_for(const Array<Clustering>& series, Index n) {
  double memory = 0;
  for (const Clustering& clustering : series) memory = std::max(memory, clustering.memory);
  const double length = 2 * std::cbrt(1.5 * memory * memory * static_cast<double>(n));
  return std::max<Index>(1, std::min<Index>(std::llround(length), n / 16));
}

inline Index pick_block_length(const Ranking& ranking, const Estimator& estimator) {
  if (sorting_column(ranking) >= 0) return 1;  // the order of the rows is not that of time
  const Index n = estimator.n;
  const Index depth = clustering_depth(estimator);
  const Index length = block_length_for(clusterings(ranking, depth), n);
  // A large k, as for a copula, also rests on the middle of the data, which may have a memory of its own.
  const Index middle = std::min<Index>(std::llround(estimator.k), n / 2);
  return middle < 2 * depth ? length : std::max(length, block_length_for(clusterings(ranking, middle), n));
}

}  // namespace betatail::detail
