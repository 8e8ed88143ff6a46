// The diagnostics of a sample with gaps: each pair's from the rows that it shares, and each variable's from
// its own.
#pragma once

#include <betatail/detail/resampler/pairwise_blocks.hpp>
#include <betatail/detail/result/diagnostics.hpp>

#include <limits>

namespace betatail::detail {

inline Diagnostics diagnose_pairwise(const Empirical& empirical, double level) {
  const Index d = empirical.d();
  require_memory(96 * number(d) * number(d), "diagnostics for all pairs of ", d, " variables");
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  Eigen::MatrixXd chi = Eigen::MatrixXd::Constant(d, d, none);
  Eigen::MatrixXd drift = chi;
  chi.diagonal().setOnes();
  drift.diagonal().setZero();
  Diagnostics out;
  out.eta = {chi, chi, chi};
  out.extremal_index = out.tie_share = Eigen::VectorXd::Constant(d, none);
  for (Index i = 0; i < d; ++i) {
    for (Index j = i; j < d; ++j) {
      checkpoint();
      const auto part = empirical.try_part({i, j});
      if (!part) continue;
      const Diagnostics found = diagnose(*part, level);
      if (i == j) {
        out.extremal_index[i] = found.extremal_index[0];
        out.tie_share[i] = found.tie_share[0];
        continue;
      }
      const auto put = [&](Eigen::MatrixXd& matrix, double value) { matrix(i, j) = matrix(j, i) = value; };
      put(chi, found.chi[1]);
      put(drift, found.drift[1]);
      put(out.eta.eta, found.eta.eta(0, 1));
      put(out.eta.low, found.eta.low(0, 1));
      put(out.eta.high, found.eta.high(0, 1));
    }
  }
  out.chi = chi.reshaped();
  out.drift = drift.reshaped();
  out.block_length = pick_block_length(empirical);
  return out;
}

}  // namespace betatail::detail
