// The integral of a pair's estimated stdf over the unit square, which the M-estimator matches. The stdf is a
// sum over the rows of products of weights, so each weight is integrated by itself. A pair costs O(k).
#pragma once

#include <betatail/detail/structure/extremes.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace betatail::detail {

inline double integrated_weight(const Threshold& unit, Index n, double depth) {
  if (unit.shape != Shape::beta) return std::max(0.0, 1 - (depth - 1 + unit.parameter) / unit.level);
  // The mean of max(0, 1 - B / u), where B is the order statistic of n uniforms at this depth.
  const auto size = static_cast<double>(n);
  const double u = std::min(1.0, unit.level / size);
  const double rest = size + 1 - depth;
  return std::max(0.0, betainc(depth, rest, u) - depth / (size + 1) / u * betainc(depth + 1, rest, u));
}

using Pairs = std::vector<std::pair<Index, Index>>;

inline Eigen::VectorXd pair_integrals(const Extremes& extremes, const Pairs& pairs) {
  const Index n = extremes.ranking.n();
  const Index d = extremes.ranking.d();
  for (const auto& [u, v] : pairs) {
    require(u != v && std::min(u, v) >= 0 && std::max(u, v) < d, "a pair must be two of the ", d,
            " variables");
  }
  Array<double> untied(std::min(n, reach(extremes.unit, n) + 1));
  parallel_each(untied.size(), 500, [&](Index p) {
    untied[p] = integrated_weight(extremes.unit, n, static_cast<double>(p + 1));
  });
  const RankedTail tail = extremes.ranking.cut(Array<Index>(d, untied.size()));
  Array<Array<double>> weights(d);  // by position
  parallel_each(d, 10 * static_cast<double>(untied.size()), [&](Index j) {
    tail.columns[j].for_each_span([&](Tie span) {
      double weight = 0;
      if (span.end - span.begin > 1 && tail.rule != TieDepth::spread) {
        weight = integrated_weight(extremes.unit, n, depth_of(span, tail.rule));
      } else {
        for (Index p = span.begin; p < std::min<Index>(span.end, untied.size()); ++p) weight += untied[p];
        weight /= span.end - span.begin;
      }
      weights[j].resize(span.end, weight);
    });
  });

  Eigen::VectorXd integrals(static_cast<Index>(pairs.size()));
  parallel_for(integrals.size(), 6 * static_cast<double>(untied.size()), [&] {
    return [&, left = Array<double>(tail.rows, 1.0)](Index i) mutable {
      const Index u = pairs[static_cast<std::size_t>(i)].first;
      const Index v = pairs[static_cast<std::size_t>(i)].second;
      const Array<Row>& first = tail.columns[u].rows;
      const Array<Row>& second = tail.columns[v].rows;
      for (Index p = 0; p < first.size(); ++p) left[first[p]] = 1 - weights[u][p];
      const double sum = block_sum(first.size(), [&](Index p) { return weights[u][p]; }) +
                         block_sum(second.size(), [&](Index p) { return weights[v][p] * left[second[p]]; });
      integrals[i] = sum / extremes.unit.level;
      for (const Row row : first) left[row] = 1;
    };
  });
  return integrals;
}

}  // namespace betatail::detail
