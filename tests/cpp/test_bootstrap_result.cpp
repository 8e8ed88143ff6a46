#include "support.hpp"

BOOST_AUTO_TEST_SUITE(bootstrap_result)
using namespace support;

double quantile(VectorXd values, double probability) {
  std::sort(values.begin(), values.end());
  const double place = probability * real(values.size() - 1);
  const auto i = static_cast<Index>(place);
  return values[i] + (place - real(i)) * (values[i + 1] - values[i]);
}

BOOST_AUTO_TEST_CASE(each_method_is_its_formula) {
  constexpr double z = 1.959963984540054;  // at 95%
  const EmpiricalTail tail(common_shock(300, 2), 12.0);
  const Points x{{1, 1}, {0.02, 1}, {1.5, 0.7}};
  for (const Resampler resampler : {Resampler::beta, Resampler::multiplier}) {
    for (const IntervalMethod method : {IntervalMethod::bias_aware, IntervalMethod::percentile,
                                        IntervalMethod::basic, IntervalMethod::normal}) {
      BOOST_TEST_INFO_SCOPE("resampler " << int(resampler) << ", method " << int(method));
      BootstrapOptions options = resampling(200, resampler);
      options.method = method;
      const BootstrapResult result = tail.bootstrap(Statistic::stdf, x, options);
      const VectorXd mean = result.bootstrap_distribution.rowwise().mean();
      const MatrixXd centred = result.bootstrap_distribution.colwise() - mean;
      const MatrixXd covariance = centred.lazyProduct(centred.transpose()) / 199;
      const VectorXd error = covariance.diagonal().cwiseSqrt();
      BOOST_CHECK(same(result.estimate, tail.stdf(x)));
      BOOST_CHECK(near(result.standard_error, error, 1e-12));
      BOOST_CHECK(near(result.covariance(), covariance, 1e-12, 1e-16));

      const double c = quantile((centred.array().colwise() / error.array()).abs().colwise().maxCoeff(), 0.95);
      for (Index i = 0; i < x.rows(); ++i) {
        const double estimate = result.estimate[i];
        const auto limit = [&](double sign, double factor) {
          if (method != IntervalMethod::bias_aware) return estimate + sign * factor * error[i];
          const double shift = resampler == Resampler::beta ? std::abs(mean[i] - estimate) : 0;
          return std::clamp(estimate + sign * (factor * error[i] + shift), x.row(i).maxCoeff(),
                            x.row(i).sum());
        };
        const auto interval = [&](double sign) {
          const VectorXd replicates = result.bootstrap_distribution.row(i);
          if (method == IntervalMethod::percentile) return quantile(replicates, 0.5 + sign * 0.475);
          if (method == IntervalMethod::basic) return 2 * estimate - quantile(replicates, 0.5 - sign * 0.475);
          return limit(sign, z);
        };
        BOOST_CHECK(near(result.confidence_interval.low[i], interval(-1), 1e-12));
        BOOST_CHECK(near(result.confidence_interval.high[i], interval(1), 1e-12));
        BOOST_CHECK(
            near(result.simultaneous_band.low[i], std::min(limit(-1, std::max(c, z)), interval(-1)), 1e-12));
        BOOST_CHECK(
            near(result.simultaneous_band.high[i], std::max(limit(1, std::max(c, z)), interval(1)), 1e-12));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(entries_that_never_vary_have_no_width) {
  const EmpiricalTail tail(common_shock(200, 25), 20.0);
  const BootstrapResult chi = tail.bootstrap(Statistic::chi, {}, resampling(12));
  BOOST_CHECK(same(chi.estimate, tail.chi().reshaped()));
  BOOST_CHECK(near(chi.covariance().diagonal().cwiseSqrt(), chi.standard_error, 1e-12));
  for (Index i = 0; i < chi.estimate.size(); ++i) {
    BOOST_CHECK((chi.simultaneous_band.low[i] == chi.simultaneous_band.high[i]) == (i % 26 == 0));
  }
  BOOST_CHECK(tail.bootstrap(Statistic::stdf, Points(0, 25), resampling(2)).covariance().size() == 0);
}

BOOST_AUTO_TEST_CASE(bad_options) {
  const EmpiricalTail tail(common_shock(100, 2), 10.0);
  const auto run = [&](const BootstrapOptions& options) {
    return tail.bootstrap(Statistic::chi, {}, options);
  };
  CHECK_REFUSES(std::domain_error, "n_resamples", run(resampling(1)));
  CHECK_REFUSES(std::bad_alloc, "n_resamples", run(resampling(10'000'000'000'000)));
  CHECK_REFUSES(std::invalid_argument, "block_length", run(resampling(9, Resampler::beta, 2)));
  CHECK_REFUSES(std::domain_error, "block_length", run(resampling(9, Resampler::multiplier, 0)));
  CHECK_REFUSES(std::domain_error, "block_length", run(resampling(9, Resampler::multiplier, 100)));
  CHECK_REFUSES(std::domain_error, "confidence_level", run({9, Resampler::beta, 1, 95}));
  CHECK_REFUSES(std::invalid_argument, "no points", tail.bootstrap(Statistic::chi, Points{{1, 1}}));
}

BOOST_AUTO_TEST_CASE(bad_functions) {
  const EmpiricalTail tail(common_shock(100, 2), 10.0);
  Index calls = 0;
  CHECK_REFUSES(
      std::invalid_argument, "must always return",
      tail.bootstrap([&](const auto& /*replicate*/) -> VectorXd { return VectorXd::Zero(++calls); }));
  CHECK_REFUSES(std::domain_error, "finite",
                tail.bootstrap([](const auto& /*replicate*/) { return VectorXd{{not_a_number}}; }));
  const auto nested = [](const EmpiricalTail& replicate) {
    return replicate.bootstrap(Statistic::chi, {}, resampling(2)).estimate;
  };
  CHECK_REFUSES(std::invalid_argument, "cannot be resampled",
                tail.bootstrap(nested, resampling(2, Resampler::multiplier)));
  BOOST_CHECK(same(tail.bootstrap(nested, resampling(2)).estimate, tail.chi().reshaped()));
}

BOOST_AUTO_TEST_CASE(running_sums_do_not_depend_on_the_batches) {
  MatrixXd replicates = common_shock(4, 100);
  replicates.row(1) = 1e-200 * replicates.row(0);  // whose squares underflow
  replicates.row(2).setConstant(0.1);
  for (Index b = 0; b < 100; ++b) replicates(3, b) = 1e9 + real(b);  // whose spread keeps growing
  const detail::Moments whole = detail::moments_of(replicates);
  const auto centred = (replicates.row(0).array() - replicates.row(0).mean()).eval();
  BOOST_CHECK_CLOSE_FRACTION(whole.deviation[0], std::sqrt(centred.square().sum() / 99), 1e-14);
  BOOST_CHECK_CLOSE_FRACTION(whole.deviation[1], 1e-200 * whole.deviation[0], 1e-14);
  BOOST_CHECK_EQUAL(whole.deviation[2], 0);
  BOOST_CHECK_CLOSE_FRACTION(whole.deviation[3], std::sqrt(100.0 * 101 / 12), 1e-14);
  for (const Index batch : {1, 4, 50}) {
    detail::RunningMoments running(4);
    for (Index first = 0; first < 100; first += batch) running.add(replicates.middleCols(first, batch));
    BOOST_CHECK(running.moments().mean == whole.mean);
    BOOST_CHECK(running.moments().deviation == whole.deviation);
  }
}

BOOST_AUTO_TEST_SUITE_END()
