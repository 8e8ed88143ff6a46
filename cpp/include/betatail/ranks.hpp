// Ranks within each column, from 1 for the smallest value.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/data.hpp>
#include <betatail/detail/ranks/ranking.hpp>
#include <betatail/execution.hpp>

#include <Eigen/Core>

namespace betatail {

/// Ties::spread gives the average rank. NanPolicy::omit leaves the incomplete rows out of the result.
inline Eigen::MatrixXd ranks(const Data& data, const RankOptions& options = {},
                             const Execution& execution = {}) {
  const detail::Call call(execution);
  const auto ranking = detail::Ranking::ascending(data, options);
  const auto n = static_cast<double>(ranking.n());
  detail::require_memory(n * (20 * static_cast<double>(ranking.d()) + 32), "ranking ", ranking.n(), " rows");
  Eigen::MatrixXd result(ranking.n(), ranking.d());
  detail::parallel_each(ranking.d(), 30 * n, [&](Index j) {
    const auto column = ranking.column(j).top(ranking.n());
    const detail::TieDepth rule = ranking.rule();
    column->for_each_span([&](detail::Tie span) {
      for (Index p = span.begin; p < span.end; ++p) result(column->rows[p], j) = detail::depth_of(span, rule);
    });
  });
  return result;
}

/// The ranks over n + 1.
inline Eigen::MatrixXd pseudo_observations(const Data& data, const RankOptions& options = {},
                                           const Execution& execution = {}) {
  Eigen::MatrixXd result = ranks(data, options, execution);
  result /= static_cast<double>(result.rows() + 1);
  return result;
}

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
