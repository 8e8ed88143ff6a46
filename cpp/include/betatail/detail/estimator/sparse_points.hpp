// The doubts about a k so small, or points so near the origin or an edge, that hardly a row lies that far
// out.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/estimator/query.hpp>
#include <betatail/doubt.hpp>

#include <algorithm>
#include <optional>

namespace betatail::detail {

inline std::optional<Doubt> k_like_a_share(const Estimator& estimator) {
  if (estimator.k >= 1) return std::nullopt;
  return Doubt{"share",
               {},
               {{"k", estimator.k}, {"rows", number(estimator.n)}},
               text("k = ", digits(estimator.k),
                    " looks like a share, but it counts rows, and less than one row says nothing"),
               text("for that share of the ", estimator.n,
                    " rows, take {k} = ", digits(estimator.k * number(estimator.n)), ", or leave {k} out")};
}

/// A k that is too small for any ordinary point has a doubt of its own.
inline std::optional<Doubt> beyond_the_rows(const Estimator& estimator, const Query& query) {
  if (auto share = k_like_a_share(estimator)) return share;
  if (estimator.copula || query.quantity == Quantity::chi) return std::nullopt;
  const bool homogeneous = estimator.options.correction == Correction::extrapolate;
  const bool joint = query.quantity == Quantity::tail_copula;
  const double enough = std::min(3.0, estimator.k / 4);
  double fewest = enough;
  Index points = 0;
  interruptible_for(query.items(), [&](Index i) {
    const auto x = query.points.row(i).array();
    if ((x > 0).count() < (joint ? query.d() : 2)) return;  // the value is then exact
    const double rows =
        estimator.k * (joint ? x.minCoeff() : x.maxCoeff()) / (homogeneous ? x.maxCoeff() : 1);
    fewest = std::min(fewest, rows);
    points += rows < enough ? 1 : 0;
  });
  if (points == 0) return std::nullopt;
  return Doubt{
      "sparse",
      {},
      {{"points", number(points)}, {"rows", fewest}},
      text("too few rows lie as far out as ",
           query.items() > 1 ? text(points, " of the points") : "the point", ": at k = ", digits(estimator.k),
           " only about ", digits(fewest, 2),
           " count as extreme there, so the value may be off by a large factor"),
      text(homogeneous ? "" : "the true function is homogeneous, so ask near (1, 1) and scale the value; ",
           "for the chance of a rare event, use JointTail")};
}

}  // namespace betatail::detail
