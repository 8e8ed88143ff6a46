// The steps of a bootstrap, from its options to its result.
#pragma once

#include <betatail/bootstrap_result.hpp>
#include <betatail/detail/resampler/block_length.hpp>
#include <betatail/detail/resampler/replicator.hpp>

#include <functional>
#include <utility>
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
  const Index length = options.block_length ? *options.block_length
                                            : pick_block_length(empirical.sample(), empirical.estimator);
  const Index longest = empirical.estimator.n / 2;
  require_domain(length >= 1 && length <= longest, "block_length must be from 1 to n / 2 = ", longest,
                 ", got ", length);
  return {options.resampler, length, options.seed};
}

inline std::vector<Empirical> rivals_of(const Empirical& empirical) {
  std::vector<Empirical> rivals;
  for (const Estimator& rival : rivals_of(empirical.estimator)) rivals.push_back({rival, empirical.rankings});
  return rivals;
}

inline Expectations expectations_of(const Empirical& empirical, const Query& query) {
  Expectations expected = Expectations::none(query.size());
  for (Index entry = 0; entry < query.size(); ++entry) {
    const Range range = range_of(empirical.estimator, query, entry);
    expected.low[entry] = range.low;
    expected.high[entry] = range.high;
  }
  const std::vector<Empirical> rivals = rivals_of(empirical);
  if (rivals.empty()) return expected;
  const Eigen::VectorXd estimate = empirical.evaluate(query);
  for (const Empirical& rival : rivals) expected.allow(estimate - rival.evaluate(query));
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
  Job::prepare(empirical.sample(), empirical.estimator, query, scheme)
      .run(0, options.n_resamples, replicates.data());
  return make_result(std::move(estimate), std::move(replicates), expectations_of(empirical, query), options,
                     scheme);
}

/// The caller's function runs on the calling thread, so it need not be safe to share.
inline BootstrapResult bootstrap(const Empirical& empirical,
                                 const std::function<Eigen::VectorXd(const Empirical&)>& statistic,
                                 const BootstrapOptions& options) {
  Eigen::VectorXd estimate = statistic(empirical);
  require_domain(estimate.allFinite(), "statistic must return finite values, and does not for the sample");
  const Scheme scheme = make_scheme(empirical, options, estimate.size());
  const auto checked = [&](const Empirical& other, const auto&... whom) {
    Eigen::VectorXd values = statistic(other);
    require(values.size() == estimate.size(), "statistic must always return ", estimate.size(),
            " values, got ", values.size(), " for ", whom...);
    require_domain(values.allFinite(), "statistic must return finite values, and does not for ", whom...);
    return values;
  };
  const Replicator replicator(empirical, scheme);
  Eigen::MatrixXd replicates(estimate.size(), options.n_resamples);
  Call& call = *Call::current();
  call.expect(options.n_resamples);
  for (Index b = 0; b < options.n_resamples; ++b) {
    replicates.col(b) = checked(replicator(b), "replicate ", b);
    call.advance(1);
    call.poll();
  }
  call.report();
  Expectations expected = Expectations::none(estimate.size());
  if (options.method == IntervalMethod::bias_aware) {
    for (const Empirical& rival : rivals_of(empirical))
      expected.allow(estimate - checked(rival, "another extrapolation of the sample"));
  }
  return make_result(std::move(estimate), std::move(replicates), expected, options, scheme);
}

}  // namespace betatail::detail
