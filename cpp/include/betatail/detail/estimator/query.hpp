// What is asked of an estimator, checked: a quantity and its points.
#pragma once

#include <betatail/data.hpp>
#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/estimator/estimator.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace betatail::detail {

enum class Quantity : std::uint8_t { stdf, tail_copula, chi };

/// The answer has `items()` times `width()` values: one for each point, or a row of chi for each variable.
struct Query {
  Quantity quantity = Quantity::stdf;
  Points points;  // for chi, the one point (1, ..., 1)

  [[nodiscard]] Index d() const { return points.cols(); }
  [[nodiscard]] Index items() const { return quantity == Quantity::chi ? d() : points.rows(); }
  [[nodiscard]] Index width() const { return quantity == Quantity::chi ? d() : 1; }
  [[nodiscard]] Index size() const { return items() * width(); }
  [[nodiscard]] const double* point(Index item) const { return points.data() + item * d(); }
  [[nodiscard]] double largest(Index j) const { return points.rows() == 0 ? 0 : points.col(j).maxCoeff(); }
};

/// The values that a quantity can truly take.
struct Range {
  double low;
  double high;

  [[nodiscard]] double cut(double value) const { return std::clamp(value, low, high); }
};

inline Range range_of(Quantity quantity, const double* x, Index d) {
  double least = x[0];
  double most = 0;
  double sum = 0;
  for (Index j = 0; j < d; ++j) {
    least = std::min(least, x[j]);
    most = std::max(most, x[j]);
    sum += x[j];
  }
  return quantity == Quantity::stdf ? Range{most, sum} : Range{0, least};
}

/// For one entry of the answer.
inline Range range_of(const Estimator& estimator, const Query& query, Index entry) {
  if (query.quantity == Quantity::chi) return {entry % (query.d() + 1) == 0 ? 1.0 : 0.0, 1};
  Range range = range_of(query.quantity, query.point(entry), query.d());
  if (estimator.copula) {
    // Frechet's lower bound, from the complements, which are exact near 1.
    range.low = range.cut(1 - sum_of(1 - query.points.row(entry).array()));
  }
  return range;
}

inline void check_points(const Estimator& estimator, const Points& points, Index d, const char* name) {
  require(points.cols() == d, name, " must have ", d, " coordinates, one for each variable, got ",
          points.cols());
  // Extrapolation is homogeneous, so it takes any point whose variance would not overflow.
  const bool homogeneous = estimator.options.correction == Correction::extrapolate;
  const double limit = homogeneous ? 1e100 : static_cast<double>(estimator.n) / estimator.k;
  const double* end = points.data() + points.size();
  const double* wrong = std::find_if_not(points.data(), end, [&](double x) {
    return x >= 0 && x <= (estimator.copula ? 1 : limit * rounding_slack);
  });
  if (wrong == end) return;
  require_domain(!estimator.copula, name, " must be in [0, 1], got ", *wrong,
                 "; pseudo_observations puts data on that scale");
  require_domain(*wrong >= 0 && std::isfinite(*wrong), name, " must be finite and non-negative, got ",
                 *wrong);
  require_domain(!homogeneous, name, " must be at most 1e100, got ", *wrong,
                 "; scale it down: the function is homogeneous");
  require_domain(false, name, " must be at most n / k = ", limit, ", got ", *wrong,
                 "; use a smaller k, or scale ", name, " down: the true function is homogeneous");
}

inline Query make_query(const Estimator& estimator, Index d, Statistic statistic, Points points) {
  if (statistic == Statistic::chi || statistic == Statistic::extremal_coefficient) {
    require(points.size() == 0, "chi and extremal_coefficient take no points, got ", points.rows(),
            "; leave x out");
    if (statistic == Statistic::extremal_coefficient) return {Quantity::stdf, Points::Ones(1, d)};
    require_memory(8 * static_cast<double>(d * d), "chi for ", d, " variables");
    return {Quantity::chi, Points::Ones(1, d)};
  }
  const bool simplex = statistic == Statistic::pickands;
  const char* name = simplex ? "w" : "x";
  check_points(estimator, points, d, estimator.copula ? "u" : name);
  for (Index i = 0; simplex && i < points.rows(); ++i) {
    require_domain(std::abs(sum_of(points.row(i)) - 1) <= 1e-9, "w must sum to 1, got ",
                   sum_of(points.row(i)), " in row ", i, "; divide it by its sum, or use stdf");
  }
  if (statistic != Statistic::tail_copula) return {Quantity::stdf, std::move(points)};
  const Correction correction = estimator.options.correction;
  require(d <= 12 || correction == Correction::none || correction == Correction::extrapolate,
          "tail_copula under this correction sums 2^d terms and takes at most 12 variables, got ", d,
          "; select fewer, or use another correction");
  return {Quantity::tail_copula, std::move(points)};
}

}  // namespace betatail::detail
