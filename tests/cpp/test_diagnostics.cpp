// The measures behind Python's diagnostics and warnings, on samples whose answers are known.
#include <betatail/detail/result/diagnostics.hpp>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(diagnostics)
using namespace support;

detail::Diagnostics diagnose(const MatrixXd& data, double k) {
  const Execution execution = quietly();
  const detail::Call call(execution);
  return detail::diagnose(detail::Empirical::tail(data, k, {}), 0.999);
}

detail::Screening screen(const MatrixXd& data, double k) {
  const auto tail = detail::Empirical::tail(data, k, {});
  return detail::screen(tail.sample(), tail.estimator);
}

BOOST_AUTO_TEST_CASE(eta_tells_dependence_from_independence) {
  MatrixXd data = common_shock(8000, 3);
  data.col(2) = rounded(common_shock(8000, 1, 2), 200);
  const detail::Diagnostics found = diagnose(data, 200);
  BOOST_CHECK(found.eta.low(0, 1) > 0.5 && found.eta.high(0, 1) == 1);
  BOOST_CHECK(found.eta.low(0, 2) < 0.5 && 0.5 < found.eta.high(0, 2) && found.eta.high(0, 2) < 1);
  BOOST_CHECK(same(found.tie_share, Eigen::Vector3d(0, 0, 1)));
  BOOST_CHECK(
      same(found.drift, (EmpiricalTail(data, 200.0).chi() - EmpiricalTail(data, 100.0).chi()).reshaped()));
}

BOOST_AUTO_TEST_CASE(clusters_of_four_rows) {
  MatrixXd data = common_shock(8000, 2);
  BOOST_CHECK(screen(data, 400).clustered.empty());
  for (Index i = 0; i < 8000; ++i) data(i, 1) = data(i - i % 4, 1);
  const VectorXd index = diagnose(data, 400).extremal_index;
  BOOST_CHECK(index[0] > 0.8 && near(index[1], 0.25, 0, 0.1));
  const detail::Screening found = screen(data, 400);
  BOOST_CHECK(!found.clustered.empty() && found.clustered[0] == 1 && near(found.inflation, 4, 0.3));
}

BOOST_AUTO_TEST_CASE(the_screen_sees_each_fault) {
  MatrixXd data = common_shock(8000, 2);
  const detail::Screening clean = screen(data, 100);
  BOOST_CHECK(clean.fading.pairs.empty() && !clean.oversmoothed && clean.tied.empty() && clean.sorted_by < 0);
  BOOST_CHECK(screen(data.col(0).replicate(1, 2), 100).oversmoothed.has_value());
  const auto tied = screen(heavily_tied(8000, 2), 100).tied;
  BOOST_CHECK(tied.size() == 1 && tied[0] == 0);

  // Equal but for the top fifth, within which they are independent.
  MatrixXd fading = common_shock(8000, 1, 3).replicate(1, 2);
  Generator generator(4);
  for (double& value : fading.reshaped()) value = value > 0.9 ? 1 + uniform(generator) : value;
  BOOST_CHECK(screen(fading, 100).fading.pairs.size() == 1);

  data.col(1) = VectorXd::LinSpaced(8000, 1, 0);
  BOOST_CHECK(screen(data, 100).sorted_by == 1);
}

BOOST_AUTO_TEST_CASE(the_smallest_samples_give_finite_answers) {
  for (const MatrixXd& data : {common_shock(2, 3, 5), heavily_tied(40, 3)}) {
    for (const double k : {0.3, real(data.rows())}) {
      const detail::Diagnostics found = diagnose(data, k);
      BOOST_CHECK(found.eta.low.allFinite() && found.eta.high.allFinite() &&
                  found.extremal_index.allFinite());
      BOOST_CHECK(std::isfinite(screen(data, k).inflation));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
