// The steps of a bootstrap, from its options to its result.
#pragma once

#include <betatail/bootstrap_result.hpp>
#include <betatail/detail/resampler/callable.hpp>
#include <betatail/detail/resampler/pairwise_blocks.hpp>
#include <betatail/detail/resampler/pairwise_job.hpp>

#include <functional>
#include <utility>
#include <variant>
#include <vector>

namespace betatail::detail {

/// Checks the options for a statistic of `size` values, and settles the block length.
inline Scheme make_scheme(const Empirical& empirical, const BootstrapOptions& options, Index size) {
  require(!empirical.is_multiplier_replicate(),
          R"(a multiplier replicate is no sample and cannot be resampled; use resampler="beta" outside)");
  require_domain(options.n_resamples >= 2, "n_resamples must be at least 2, got ", options.n_resamples);
  require_domain(options.confidence_level > 0 && options.confidence_level < 1,
                 "confidence_level must be between 0 and 1, such as 0.95, got ", options.confidence_level);
  require_memory(8 * static_cast<double>(options.n_resamples) * static_cast<double>(size + 2),
                 "n_resamples = ", options.n_resamples, " with ", size, " values in each");
  require(
      options.resampler == Resampler::multiplier || options.block_length == 1,
      R"(block_length needs resampler="multiplier": the beta resampler takes the rows to be independent)");
  const Index length = options.block_length ? *options.block_length : pick_block_length(empirical);
  const Index longest = empirical.estimator.n / 2;
  require_domain(length >= 1 && length <= longest, "block_length must be from 1 to n / 2 = ", longest,
                 ", got ", length);
  return {options.resampler, length, options.seed};
}

inline std::vector<Empirical> rivals_of(const Empirical& empirical) {
  std::vector<Empirical> rivals;
  for (const Estimator& rival : rivals_of(empirical.estimator))
    rivals.push_back({rival, empirical.rankings, {}, empirical.resampled});
  return rivals;
}

/// Only the bias-aware method reads these, so the others do not pay for the rivals.
inline Expectations expectations_of(const Empirical& empirical, const Query& query,
                                    const Eigen::VectorXd& estimate, IntervalMethod method) {
  Expectations expected = Expectations::none(query.size());
  if (method != IntervalMethod::bias_aware) return expected;
  for (Index entry = 0; entry < query.size(); ++entry) {
    const Range range = range_of(empirical.estimator, query, entry);
    expected.low[entry] = range.low;
    expected.high[entry] = range.high;
  }
  for (const Empirical& rival : rivals_of(empirical)) expected.allow(estimate - rival.evaluate(query));
  return expected;
}

inline Expectations expectations_of(const Empirical& empirical, const Callable& statistic,
                                    const Eigen::VectorXd& estimate, IntervalMethod method) {
  Expectations expected = Expectations::none(estimate.size());
  if (method != IntervalMethod::bias_aware) return expected;
  for (const Empirical& rival : rivals_of(empirical))
    expected.allow(estimate - statistic.on(rival, "another extrapolation of the sample", estimate.size()));
  return expected;
}

inline BootstrapResult make_result(Eigen::VectorXd estimate, Eigen::MatrixXd replicates,
                                   const Expectations& expected, const BootstrapOptions& options,
                                   const Scheme& scheme) {
  Summary summary = summarise(estimate, replicates, expected, options);
  return {std::move(estimate),
          std::move(summary.standard_error),
          {std::move(summary.low), std::move(summary.high)},
          {std::move(summary.band_low), std::move(summary.band_high)},
          std::move(replicates),
          scheme.block_length};
}

inline BootstrapResult bootstrap(const Empirical& empirical, const Query& query,
                                 const BootstrapOptions& options) {
  const Scheme scheme = make_scheme(empirical, options, query.size());
  Eigen::VectorXd estimate = empirical.evaluate(query);
  Eigen::MatrixXd replicates(query.size(), options.n_resamples);
  std::visit([&](const auto& job) { job.run(0, options.n_resamples, replicates.data()); },
             prepare_job(empirical, query, scheme));
  const Expectations expected = expectations_of(empirical, query, estimate, options.method);
  return make_result(std::move(estimate), std::move(replicates), expected, options, scheme);
}

inline BootstrapResult bootstrap(const Empirical& empirical,
                                 const std::function<Eigen::VectorXd(const Empirical&)>& function,
                                 const BootstrapOptions& options) {
  const Callable statistic([&](const Empirical& other, const std::string&) { return function(other); });
  Eigen::VectorXd estimate = statistic.on_sample(empirical);
  const Scheme scheme = make_scheme(empirical, options, estimate.size());
  Eigen::MatrixXd replicates(estimate.size(), options.n_resamples);
  statistic.run(Replicator(empirical, scheme), 0, options.n_resamples, estimate.size(), replicates.data());
  const Expectations expected = expectations_of(empirical, statistic, estimate, options.method);
  return make_result(std::move(estimate), std::move(replicates), expected, options, scheme);
}

}  // namespace betatail::detail
