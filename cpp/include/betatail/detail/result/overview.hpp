// Intervals for chi and the extremal coefficient from one set of replicates, which are not kept. They have
// the bits that `bootstrap` gives for each.
#pragma once

#include <betatail/detail/result/bootstrap.hpp>

#include <algorithm>
#include <optional>
#include <variant>

namespace betatail::detail {

struct Overview {
  struct Values {
    Eigen::VectorXd estimate;
    Eigen::VectorXd standard_error;
    Eigen::VectorXd low;
    Eigen::VectorXd high;
  };

  Values chi;
  std::optional<Values> extremal;  // unless gaps or multipliers give it replicates of its own
  Index block_length = 1;
};

/// The method must be normal or bias-aware, which need only the moments.
inline Overview overview(const Empirical& empirical, const BootstrapOptions& options) {
  const Query chi = empirical.query(Statistic::chi, {});
  const Query extremal = empirical.query(Statistic::extremal_coefficient, {});
  const Scheme scheme = make_scheme(empirical, options, 1);
  const Eigen::VectorXd estimate = empirical.evaluate(chi);
  const bool shared = scheme.resampler == Resampler::beta && !empirical.has_gaps();

  // Enough to keep the threads busy, and to repay what each run sets up.
  const Index count = options.n_resamples;
  const Index fewest = std::max<Index>(16, thread_count(count));
  const Index batch = std::min(count, std::max(fewest, (Index{1} << 22) / chi.size()));
  require_memory(8 * number(batch + 12) * number(chi.size()), "resampling chi for ", chi.d(), " variables");
  RunningMoments of_chi(chi.size());
  RunningMoments of_extremal(1);
  {
    const auto job = prepare_job(empirical, chi, scheme);
    Eigen::MatrixXd pairs(chi.size(), batch);
    Eigen::MatrixXd all(1, batch);
    for (Index first = 0; first < count; first += batch) {
      const Index size = std::min(batch, count - first);
      if (shared) {
        std::get<Job>(job).run(first, size, pairs.data(), Job::Rider{&extremal, all.data()});
        of_extremal.add(all.leftCols(size));
      } else {
        std::visit([&](const auto& any) { any.run(first, size, pairs.data()); }, job);
      }
      of_chi.add(pairs.leftCols(size));
    }
  }

  const auto values = [&](const Query& query, const Eigen::VectorXd& value, const Moments& moments) {
    const Expectations expected = expectations_of(empirical, query, value, options.method);
    const double z = two_sided_normal_quantile(options.confidence_level);
    return Overview::Values{value, moments.deviation, normal_limit(value, moments, expected, options, z, -1),
                            normal_limit(value, moments, expected, options, z, 1)};
  };
  Overview result{values(chi, estimate, of_chi.moments()), std::nullopt, scheme.block_length};
  if (shared) result.extremal = values(extremal, empirical.evaluate(extremal), of_extremal.moments());
  return result;
}

}  // namespace betatail::detail
