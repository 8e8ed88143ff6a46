// Runs a formula on a sample.
#pragma once

#include <betatail/detail/base/parallel.hpp>
#include <betatail/detail/estimator/formula.hpp>
#include <betatail/detail/ranks/ranking.hpp>

#include <algorithm>
#include <atomic>

namespace betatail::detail {

struct Evaluation {
  Eigen::VectorXd values;  // before `Formula::finish`
  Index fallbacks = 0;
};

inline Evaluation evaluate_on(const Formula& formula, const RankedTail& tail, const Array<Index>& depths) {
  const Query& query = formula.query();
  Evaluation result{Eigen::VectorXd::Zero(query.size())};
  std::atomic<Index> fallbacks{0};
  // Long ties make an item dearer than its depth says, which matters for how often the loop looks up.
  double tied = 0;
  for (Index j = 0; j < query.d(); ++j) {
    if (depths[j] > 0) tied += static_cast<double>(tail.columns[j].span(depths[j] - 1).end - depths[j]);
  }
  parallel_for(query.items(), formula.item_nanoseconds(depths) + tied, [&] {
    return [&, kernel = Kernel(query.quantity == Quantity::chi), bound = false](Index item) mutable {
      if (!std::exchange(bound, true)) kernel.bind(tail);
      const Index count = formula.evaluate(kernel, item, result.values.data() + item * query.width());
      if (count > 0) fallbacks += count;
    };
  });
  result.fallbacks = fallbacks;
  return result;
}

/// `share` is below 1 for the rows that a multiplier replicate kept.
inline Evaluation evaluate_on(const Formula& formula, const Ranking& ranking, double share = 1) {
  const Array<Index> depths = formula.depths();
  const auto tail = ranking.tail(*std::max_element(depths.begin(), depths.end()));
  if (share == 1) return evaluate_on(formula, *tail, depths);
  RankedTail weighted = *tail;
  weighted.share = share;
  return evaluate_on(formula, weighted, depths);
}

}  // namespace betatail::detail
