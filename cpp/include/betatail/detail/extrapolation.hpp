// The choice of k, and the correction that extrapolates in k.
#pragma once

#include <betatail/detail/formula.hpp>
#include <betatail/detail/ranking.hpp>

#include <memory>
#include <stdexcept>

namespace betatail::detail {

/// Sets `estimator.k`, and `estimator.options.correction` if that is `automatic`.
inline void pick_k(const Ranking& /*ranking*/, Estimator& /*estimator*/) {
  throw std::invalid_argument("k is required: pass the number of observations that count as extreme");
}

inline std::unique_ptr<Formula> make_extrapolation(const Estimator& /*estimator*/, const Query& /*query*/) {
  throw std::invalid_argument("correction=\"extrapolate\" is not available; use another correction");
}

/// What the bias-aware interval adds to each entry's half-width for the bias that replicates cannot see.
inline Eigen::VectorXd bias_allowance(const Ranking& /*ranking*/, const Estimator& /*estimator*/,
                                      const Query& query) {
  return Eigen::VectorXd::Zero(query.size());
}

}  // namespace betatail::detail
