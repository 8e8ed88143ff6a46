// The ranks and the k of the estimators that take no correction.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>

#include <cmath>

namespace betatail::detail {

/// The same sample with no correction: at the caller's k, or else at the one picked for no correction.
inline Empirical without_correction(const Empirical& empirical) {
  Empirical plain = empirical;
  plain.estimator.options.correction = Correction::none;
  if (empirical.estimator.picked_k && empirical.estimator.options.correction != Correction::none) {
    pick_k(plain.estimator);
  }
  return plain;
}

struct Extremes {
  Ranking ranking;
  Threshold unit;  // its level is k

  /// A multiplier replicate stands for the half of the rows that it kept, which varies as much.
  static Extremes of(const Empirical& empirical) {
    require(!empirical.has_gaps(), "the extremes of a sample with gaps are those of its parts");
    const Empirical plain = without_correction(empirical);
    const Ranking& ranking = plain.is_multiplier_replicate() ? plain.rankings[1] : plain.sample();
    const double share = static_cast<double>(ranking.n()) / static_cast<double>(plain.estimator.n);
    return {ranking, plain.estimator.unit().times(share)};
  }

  /// The whole number of rows that k stands for.
  [[nodiscard]] Index count() const { return whole_rows(unit.level * rounding_slack, ranking.n()); }

  /// Every row's depth, n x d. "Spread" ties take their mean depth.
  [[nodiscard]] Eigen::MatrixXd depths() const {
    const Index n = ranking.n();
    require_memory(24 * static_cast<double>(n) * static_cast<double>(ranking.d()), "ranking all ", n,
                   " rows of ", ranking.d(), " columns");
    Eigen::MatrixXd all(n, ranking.d());
    parallel_each(ranking.d(), 30 * static_cast<double>(n), [&](Index j) {
      const auto column = ranking.column(j).top(n);
      column->for_each_span([&](Tie span) {
        const double depth = depth_of(span, ranking.rule());
        for (Row p = span.begin; p < span.end; ++p) all(column->rows[p], j) = depth;
      });
    });
    return all;
  }
};

}  // namespace betatail::detail
