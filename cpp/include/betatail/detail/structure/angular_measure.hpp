// The angular measure of largest empirical likelihood (Einmahl and Segers 2009): the directions of the most
// extreme rows, weighted so that the margins are exact. A Newton step costs O(k d^2).
#pragma once

#include <betatail/detail/structure/variogram.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace betatail::detail {

/// The directions of the k rows of largest radius, the largest first. Each row sums to 1.
inline Eigen::MatrixXd extreme_angles(const Extremes& extremes) {
  const Index count = extremes.count();
  require_domain(count >= 1, "an angular measure needs k of at least 1, got ", extremes.unit.level);
  const Eigen::MatrixXd sizes = extremes.depths().cwiseInverse();
  Array<double> radii(sizes.rows(), 0.0);
  for (Index j = 0; j < sizes.cols(); ++j) {
    interruptible_for(sizes.rows(), [&](Index row) { radii[row] += sizes(row, j); });
  }
  Array<Index> rows(sizes.rows());
  std::iota(rows.begin(), rows.end(), 0);
  // Equal radii go by the depths themselves, so that the order of the rows does not matter.
  std::partial_sort(rows.begin(), rows.begin() + count, rows.end(), [&](Index a, Index b) {
    if (radii[a] != radii[b]) return radii[a] > radii[b];
    Index j = 0;
    while (j + 1 < sizes.cols() && sizes(a, j) == sizes(b, j)) ++j;
    return sizes(a, j) > sizes(b, j);
  });
  Eigen::MatrixXd angles(count, sizes.cols());
  for (Index j = 0; j < sizes.cols(); ++j) {
    for (Index i = 0; i < count; ++i) angles(i, j) = sizes(rows[i], j) / radii[rows[i]];
  }
  return angles;
}

/// Solves by Cholesky's method, from the upper triangle of a positive definite matrix. Eigen's solvers round
/// differently on different processors.
inline Eigen::VectorXd solve_positive(Eigen::MatrixXd upper, Eigen::VectorXd x) {
  for (Index j = 0; j < x.size(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      const double rest = upper(i, j) - dot(upper.col(i).head(i), upper.col(j).head(i));
      upper(i, j) = i < j ? rest / upper(i, i) : std::sqrt(rest);
    }
    x[j] = (x[j] - dot(upper.col(j).head(j), x.head(j))) / upper(j, j);
    checkpoint();
  }
  for (Index j = x.size() - 1; j >= 0; --j) {
    x[j] /= upper(j, j);
    for (Index i = 0; i < j; ++i) x[i] -= upper(i, j) * x[j];
  }
  return x;
}

/// The change in each row's 1 + lambda'z under a Newton step for the sum of their logarithms.
inline Eigen::VectorXd newton_change(const Eigen::MatrixXd& centred, const Eigen::VectorXd& divisors) {
  const Index d = centred.cols();
  Eigen::MatrixXd scaled = centred;
  Eigen::VectorXd step(d);
  for (Index j = 0; j < d; ++j) {
    scaled.col(j).array() /= divisors.array();
    step[j] = sum_of(scaled.col(j));
  }
  Eigen::MatrixXd curvature = Eigen::MatrixXd::Zero(d, d);
  add_products(scaled, 1, curvature);
  // The angles sum to 1, and columns may repeat, so the curvature is singular.
  curvature.diagonal().array() += 1e-12 * sum_of(curvature.diagonal()) + 1e-20;
  return times(centred, solve_positive(std::move(curvature), std::move(step)));
}

/// The likeliest weights under which the rows of `centred` have mean 0, if any positive ones do that.
inline std::optional<Eigen::VectorXd> balancing_weights(const Eigen::MatrixXd& centred) {
  Eigen::VectorXd divisors = Eigen::VectorXd::Ones(centred.rows());
  // With no solution the likelihood has no maximum, and some divisors double at each step.
  for (int step = 0; step < 200 && divisors.maxCoeff() < 1e14; ++step) {
    const Eigen::VectorXd change = newton_change(centred, divisors);
    const Eigen::ArrayXd relative = change.array() / divisors.array();
    const double decrement = dot(relative, relative);
    // The sum is self-concordant: under 0.1, a whole step is safe and converges quadratically.
    double length = 1;
    while (decrement > 0.1 && length > 1e-12 &&
           !(length * relative.minCoeff() > -1 &&
             sum_of((length * relative).log1p()) > length * decrement / 4)) {
      length /= 2;
    }
    divisors += length * change;
    if (decrement < 1e-14) {
      Eigen::VectorXd weights = divisors.cwiseInverse() / static_cast<double>(centred.rows());
      if (std::abs(sum_of(weights) - 1) > 1e-7) break;
      return weights;
    }
  }
  return std::nullopt;
}

/// The measure as the d x k coefficients of a max-linear model.
inline Eigen::MatrixXd angular_measure_of(const Extremes& extremes) {
  const Index d = extremes.ranking.d();
  require_memory(16 * static_cast<double>(d) * static_cast<double>(d), "an angular measure of ", d,
                 " variables");
  const Eigen::MatrixXd angles = extreme_angles(extremes);
  const auto weights = balancing_weights(angles.array() - 1 / static_cast<double>(d));
  if (!weights) {
    throw std::domain_error(text("no angular measure exists on the ", angles.rows(),
                                 " most extreme rows: no weights on them give each of the ", d,
                                 " variables an equal share; take a larger k, or fewer variables"));
  }
  Eigen::MatrixXd coefficients(d, angles.rows());
  for (Index j = 0; j < d; ++j) {
    coefficients.row(j) = angles.col(j).cwiseProduct(*weights).transpose() / dot(angles.col(j), *weights);
  }
  return coefficients;
}

}  // namespace betatail::detail
