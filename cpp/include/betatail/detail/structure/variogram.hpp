// The extremal variogram (Engelke and Volgushev 2022): the variance of the differences of log depths over
// the top rows of one column, averaged over the columns. The d covariance matrices add up to one weighted
// product of the extreme rows less one of their means, so the cost is O(d^2) a row and not O(d^3).
#pragma once

#include <betatail/detail/structure/extremes.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// Adds `sign` times the products of the columns of `terms` to the upper triangle of `sums`.
inline void add_products(const Eigen::MatrixXd& terms, double sign, Eigen::MatrixXd& sums) {
  constexpr Index stretch = 256;  // rows that stay in cache, for all columns
  for (Index begin = 0; begin < terms.rows(); begin += stretch) {
    checkpoint();
    const Eigen::MatrixXd part = terms.middleRows(begin, std::min(stretch, terms.rows() - begin));
    parallel_each(part.cols(), static_cast<double>(part.size()) / 8, [&](Index j) {
      for (Index i = 0; i <= j; ++i) sums(i, j) += sign * dot(part.col(i), part.col(j));
    });
  }
}

/// For each column, the rows whose depth is at most k.
inline Array<Array<Index>> top_rows(const Eigen::MatrixXd& depths, double k) {
  require_domain(k >= 2, "a variogram needs k of at least 2, got ", k);
  Array<Array<Index>> tops(depths.cols());
  for (Index m = 0; m < depths.cols(); ++m) {
    interruptible_for(depths.rows(), [&](Index row) {
      if (depths(row, m) <= k * rounding_slack) tops[m].push_back(row);
    });
    require_domain(tops[m].size() >= 2, "one tied value fills the tail of the column at position ", m,
                   ", so it has fewer than 2 extreme rows for a variogram; drop it, or take a larger k than ",
                   k);
  }
  return tops;
}

inline Eigen::MatrixXd variogram_of(const Extremes& extremes) {
  const Index d = extremes.ranking.d();
  require_memory(24 * static_cast<double>(d) * static_cast<double>(d), "a variogram of ", d, " variables");
  const Eigen::MatrixXd depths = extremes.depths();
  const Array<Array<Index>> tops = top_rows(depths, extremes.unit.level);

  Array<double> weights(depths.rows(), 0.0);
  for (const Array<Index>& top : tops) {
    for (const Index row : top) weights[row] += 1 / static_cast<double>(top.size() - 1);
  }
  Array<Index> place(depths.rows());
  Array<Index> rows;
  interruptible_for(depths.rows(), [&](Index row) {
    place[row] = rows.size();
    if (weights[row] > 0) rows.push_back(row);
  });

  Eigen::MatrixXd logs(rows.size(), d);
  Eigen::MatrixXd means(d, d);
  parallel_each(d, static_cast<double>(20 * rows.size() + d * extremes.count()), [&](Index j) {
    // Only differences count. Taking them from column 0 keeps their digits where all columns nearly agree.
    for (Index i = 0; i < rows.size(); ++i) logs(i, j) = std::log(depths(rows[i], j) / depths(rows[i], 0));
    for (Index m = 0; m < d; ++m) {
      const auto size = static_cast<double>(tops[m].size());
      const double sum = block_sum(tops[m].size(), [&](Index p) { return logs(place[tops[m][p]], j); });
      means(m, j) = sum / std::sqrt(size * (size - 1));
    }
    for (Index i = 0; i < rows.size(); ++i) logs(i, j) *= std::sqrt(weights[rows[i]]);
  });

  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(d, d);
  add_products(logs, 1, sums);
  add_products(means, -1, sums);
  Eigen::MatrixXd variogram = Eigen::MatrixXd::Zero(d, d);
  for (Index j = 0; j < d; ++j) {
    for (Index i = 0; i < j; ++i) {
      const double total = std::max(sums(i, i) + sums(j, j) - 2 * sums(i, j), 0.0);
      variogram(i, j) = variogram(j, i) = total / static_cast<double>(d);
    }
  }
  return variogram;
}

}  // namespace betatail::detail
