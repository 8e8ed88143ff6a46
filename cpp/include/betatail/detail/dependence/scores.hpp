// A table's values as normal scores, with ties broken at random and gaps filled in.
#pragma once

#include <betatail/data.hpp>
#include <betatail/detail/base/parallel.hpp>
#include <betatail/detail/base/random.hpp>
#include <betatail/detail/dependence/gaussian.hpp>
#include <betatail/detail/record/blocks.hpp>

#include <Eigen/Cholesky>
#include <cmath>
#include <memory>
#include <utility>

namespace betatail::detail {

/// The score of the value at `depth` from the top, among n.
inline double score_at_depth(Index depth, Index n) { return normal_score((number(depth) + 0.5) / number(n)); }

/// NaN stays NaN. `stream` seeds the tie-breaks.
inline Eigen::VectorXd normal_scores(Eigen::VectorXd values, Index stream) {
  Array<Keyed<Key>> order;
  interruptible_for(values.size(), [&](Index i) {
    if (!std::isnan(values[i])) order.push_back({~to_key(values[i]), static_cast<Row>(i)});
  });
  sort_by_key(order);
  Random random(0, Purpose::tie_break, stream);
  Index tie = 0;
  interruptible_for(order.size(), [&](Index i) {
    if (order[i].key != order[tie].key) tie = i;
    if (i > tie) std::swap(order[i], order[tie + random.below(static_cast<Row>(i - tie + 1))]);
  });
  interruptible_for(order.size(), [&](Index i) { values[order[i].row] = score_at_depth(i, order.size()); });
  return values;
}

/// The Cholesky factor of the correlations of some columns of scores, each pair on the rows that have both.
inline Eigen::MatrixXd correlation_root(const Eigen::MatrixXd& scores) {
  const Index d = scores.cols();
  const Eigen::MatrixXd known = scores.array().isNaN().select(0, scores);
  const Eigen::MatrixXd present = (!scores.array().isNaN()).cast<double>();
  const bool has_gaps = scores.hasNaN();
  Eigen::MatrixXd products(d, d);
  for (Index j = 0; j < d; ++j) {
    checkpoint();
    for (Index i = 0; i <= j; ++i) {
      const double rows = has_gaps ? dot(present.col(i), present.col(j)) : 1;
      products(i, j) = products(j, i) = dot(known.col(i), known.col(j)) / std::max(rows, 1.0);
    }
    products(j, j) = std::max(products(j, j), 1e-9);
  }
  const Eigen::VectorXd scale = products.diagonal().cwiseSqrt().cwiseInverse();
  Eigen::MatrixXd correlation = scale.asDiagonal() * products * scale.asDiagonal();
  if (has_gaps) correlation = consistent(correlation, Array<double>(d, 0.5));
  correlation.diagonal().array() += 1e-8;  // Copies of a variable make it singular.
  return correlation.llt().matrixL();
}

/// Draws each missing score given the rest of its row, under the Gaussian copula of the whole table.
inline void fill_gaps(Eigen::MatrixXd& scores) {
  const Index d = scores.cols();
  const Eigen::MatrixXd inverse_root =
      correlation_root(scores).triangularView<Eigen::Lower>().solve(Eigen::MatrixXd::Identity(d, d));
  const Eigen::MatrixXd precision = inverse_root.transpose() * inverse_root;
  parallel_each(scores.rows(), 50 * number(d), [&](Index i) {
    if (!scores.row(i).hasNaN()) return;
    std::vector<Index> missing;
    for (Index j = 0; j < d; ++j) {
      if (std::isnan(scores(i, j))) missing.push_back(j);
    }
    scores(i, missing).setZero();
    Random random(0, Purpose::simulation, i);
    Eigen::VectorXd noise(missing.size());
    for (double& one : noise) one = normal_variate(random);
    const Eigen::LLT<Eigen::MatrixXd> part(precision(missing, missing));
    const Eigen::VectorXd pull = precision(missing, Eigen::seqN(0, d)) * scores.row(i).transpose();
    const Eigen::VectorXd drawn = part.matrixU().solve(noise) - part.solve(pull);
    scores(i, missing) = drawn.transpose();
  });
}

/// Of a table whose gaps are NaN. Filled-in scores are ranked with the others, so that each margin is even.
inline Eigen::MatrixXd complete_scores(Eigen::MatrixXd table) {
  const auto rank = [&] {
    parallel_each(table.cols(), 100 * number(table.rows()),
                  [&](Index j) { table.col(j) = normal_scores(table.col(j), j); });
  };
  rank();
  if (table.hasNaN()) {
    fill_gaps(table);
    rank();
  }
  return table;
}

}  // namespace betatail::detail
