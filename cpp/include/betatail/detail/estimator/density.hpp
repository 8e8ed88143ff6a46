// The log density of the smoothed copulas. It stays in logarithms and looks at every row: far from the data
// the density underflows, and no window holds the row that matters.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>
#include <betatail/incomplete_beta.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace betatail::detail {

inline constexpr double log_zero = -std::numeric_limits<double>::infinity();

inline double log_mean_exp(const double* logs, Index size) {
  const double largest = *std::max_element(logs, logs + size);
  if (largest == log_zero) return log_zero;
  const double sum =
      block_sum(size, [=](Index i) { return logs[i] > largest - 60 ? std::exp(logs[i] - largest) : 0.0; });
  return largest + std::log(sum / static_cast<double>(size));
}

class LogDensity {
 public:
  LogDensity(const RankedTail& ranks, Shape shape) : ranks_(&ranks), shape_(shape), log_ratios_(ranks.n) {
    interruptible_for(shape == Shape::beta ? ranks.n - 1 : 0, [&](Index p) {
      log_ratios_[p] = std::log(static_cast<double>(ranks.n - 1 - p) / static_cast<double>(p + 1));
    });
  }

  /// `by_rank` and `by_row` are work space.
  double at(const double* u, Array<double>& by_rank, Array<double>& by_row) const {
    by_row.assign(ranks_->n, 0.0);
    for (Index j = 0; j < ranks_->columns.size(); ++j) {
      const RankedColumn& column = ranks_->columns[j];
      if (ranks_->n > 4096) checkpoint();
      tabulate(u[j], by_rank);
      interruptible_for(column.ties.size(), [&](Index t) {
        const Tie tie = column.ties[t];
        const double tied = ranks_->rule == TieDepth::spread
                                ? log_mean_exp(by_rank.data() + tie.begin, tie.end - tie.begin)
                                : log_kernel(depth_of(tie, ranks_->rule), u[j]);
        std::fill(by_rank.begin() + tie.begin, by_rank.begin() + tie.end, tied);
      });
      interruptible_for(ranks_->n, [&](Index p) { by_row[column.rows[p]] += by_rank[p]; });
    }
    return log_mean_exp(by_row.data(), by_row.size());
  }

 private:
  /// n u, moved off 0 and off rounding error so that the checkerboard's cells are (rank - 1, rank].
  [[nodiscard]] double cell_place(double u) const {
    return std::max(static_cast<double>(ranks_->n) * u / rounding_slack, 0.25);
  }

  [[nodiscard]] double log_kernel(double rank, double u) const {
    const auto n = static_cast<double>(ranks_->n);
    if (shape_ == Shape::beta) return log_beta_density(rank, n + 1 - rank, u);
    return rank - 1 < cell_place(u) && cell_place(u) <= rank ? std::log(n) : log_zero;
  }

  /// From the mode outwards, so that the entries that matter gather the least rounding.
  void tabulate(double u, Array<double>& logs) const {
    const Index n = ranks_->n;
    const auto mode = static_cast<Index>(std::ceil(cell_place(u))) - 1;
    logs.assign(n, log_zero);
    logs[mode] = log_kernel(static_cast<double>(mode + 1), u);
    if (shape_ != Shape::beta || u == 0 || u == 1) return;
    const double log_odds = std::log(u) - std::log1p(-u);
    for (Index p = mode; p + 1 < n; ++p) logs[p + 1] = logs[p] + (log_ratios_[p] + log_odds);
    for (Index p = mode; p > 0; --p) logs[p - 1] = logs[p] - (log_ratios_[p - 1] + log_odds);
  }

  const RankedTail* ranks_;
  Shape shape_;
  Array<double> log_ratios_;  // of the binomial coefficients at consecutive ranks
};

inline Eigen::VectorXd log_density(const Empirical& copula, const Points& u) {
  require(copula.estimator.options.smoothing != Smoothing::none,
          R"(the copula with smoothing="none" is discrete and has no density; use "beta" or "checkerboard")");
  require(!copula.is_multiplier_replicate(),
          R"(a multiplier replicate has no density; use resampler="beta")");
  check_points(copula.estimator, u, copula.d(), "u");
  const auto ranks = copula.sample().tail(copula.estimator.n);
  const LogDensity density(*ranks, copula.estimator.shape());
  Eigen::VectorXd values(u.rows());
  parallel_for(u.rows(), 3 * static_cast<double>(ranks->n * u.cols()), [&] {
    return [&, by_rank = Array<double>(), by_row = Array<double>()](Index i) mutable {
      values[i] = density.at(u.data() + i * u.cols(), by_rank, by_row);
    };
  });
  return values;
}

inline Eigen::VectorXd density(const Empirical& copula, const Points& u) {
  return log_density(copula, u).unaryExpr([](double log) { return std::exp(log); });
}

}  // namespace betatail::detail
