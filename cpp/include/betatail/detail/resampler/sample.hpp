// Draws from the empirical copulas: steps A1 to A4 of the paper.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>
#include <betatail/detail/resampler/order_statistic.hpp>

#include <algorithm>
#include <cstdint>

namespace betatail::detail {

inline Points sample(const Empirical& copula, Index size, std::uint64_t seed) {
  require_domain(size >= 0, "size must not be negative, got ", size);
  require(!copula.is_multiplier_replicate(),
          R"(a multiplier replicate cannot be sampled; use resampler="beta")");
  const Index d = copula.d();
  require_memory(8 * static_cast<double>(size) * static_cast<double>(d), "size = ", size, " with ", d,
                 " variables");
  const auto n = static_cast<double>(copula.estimator.n);
  const Ranking& ranking = copula.sample();
  const Smoothing smoothing = copula.estimator.options.smoothing;
  Array<std::shared_ptr<const Array<Tie>>> spans(d);
  parallel_each(d, 30 * n, [&](Index j) { spans[j] = ranking.column(j).spans(); });

  // Each block of rows has a stream of its own, so threads may take them in any order.
  const Index block = 1 + 4096 / d;
  Points points(size, d);
  parallel_each((size + block - 1) / block, 50 * static_cast<double>(block * d), [&](Index part) {
    Random random(seed, Purpose::sample, part);
    for (Index i = part * block; i < std::min(size, (part + 1) * block); ++i) {
      const Row row = random.below(static_cast<Row>(ranking.n()));
      for (Index j = 0; j < d; ++j) {
        const Tie span = (*spans[j])[row];
        double rank = depth_of(span, ranking.rule());
        if (ranking.rule() == TieDepth::spread) rank = span.begin + 1.0 + random.below(span.end - span.begin);
        if (smoothing == Smoothing::beta) {
          points(i, j) = OrderStatistic(rank, n).draw(random, Ziggurat::instance());
        } else {
          points(i, j) = (rank - (smoothing == Smoothing::checkerboard ? random.uniform() : 0)) / n;
        }
      }
    }
  });
  return points;
}

}  // namespace betatail::detail
