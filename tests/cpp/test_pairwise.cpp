// Gaps, sides and the checks on values.
#include <betatail/detail/result/pairwise_diagnostics.hpp>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(pairwise)
using namespace support;

TailOptions missing(NanPolicy policy, Ties ties = Ties::spread) {
  TailOptions options;
  options.nan_policy = policy;
  options.ties = ties;
  return options;
}

/// Columns 1 and 2 never meet.
MatrixXd gapped() {
  MatrixXd data = rounded(common_shock(640, 3), 200);
  data.col(1).head(320).setConstant(not_a_number);
  data.col(2).tail(320).setConstant(not_a_number);
  return data;
}

BOOST_AUTO_TEST_CASE(each_pair_has_its_own_rows) {
  const MatrixXd data = gapped();
  const EmpiricalTail tail(data, 64.0, missing(NanPolicy::pairwise));
  const MatrixXd chi = tail.chi(quietly());
  BOOST_CHECK(chi(0, 1) == EmpiricalTail(data.leftCols(2), 32.0, missing(NanPolicy::omit)).chi()(0, 1));
  BOOST_CHECK(std::isnan(chi(1, 2)));
  CHECK_REFUSES(std::invalid_argument, "columns 0, 1 and 2", tail.extremal_coefficient());
  CHECK_REFUSES(std::invalid_argument, "pairwise", ranks(data, {Ties::average, NanPolicy::pairwise, 0}));
  BOOST_CHECK(tail.doubts(1).empty());
  BOOST_CHECK(EmpiricalTail(data.leftCols(2), 32.0, missing(NanPolicy::omit)).doubts().at(0).kind == "gaps");

  const Execution execution = quietly();
  const detail::Call call(execution);
  const auto core = detail::Empirical::tail(data, 64.0, missing(NanPolicy::pairwise));
  BOOST_CHECK(detail::diagnose_pairwise(core, 0.95).chi[1] == chi(0, 1));
}

BOOST_AUTO_TEST_CASE(named_replicates_are_those_of_whole_estimators) {
  const Points x{{1, 1, 0}, {0.5, 0, 2}, {0, 0.3, 0}};
  const auto statistic = [&](const EmpiricalTail& replicate) { return replicate.stdf(x); };
  const MatrixXd data = gapped();
  for (const Ties ties : rules_for_ties) {
    const EmpiricalTail tail(Data(data).with_sides({Side::upper, Side::lower, Side::upper}), 64.0,
                             missing(NanPolicy::pairwise, ties));
    for (const auto& options :
         {resampling(8), resampling(8, Resampler::multiplier), resampling(8, Resampler::multiplier, 320)}) {
      BOOST_CHECK(near(tail.bootstrap(Statistic::stdf, x, options).bootstrap_distribution,
                       tail.bootstrap(statistic, options).bootstrap_distribution, 1e-12));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_lower_side_is_the_upper_one_of_the_negative) {
  const MatrixXd data = common_shock(500, 2);
  MatrixXd opposite = data;
  opposite.col(1) *= -1;
  BOOST_CHECK(same(EmpiricalTail(Data(opposite).with_sides({Side::upper, Side::lower})).chi(),
                   EmpiricalTail(data).chi()));
  CHECK_REFUSES(std::invalid_argument, "one entry for each", Data(data).with_sides({Side::upper}));
}

BOOST_AUTO_TEST_CASE(walks_codes_and_counters) {
  MatrixXd data = common_shock(3000, 4);
  for (Index i = 1; i < 3000; ++i) data(i, 1) += data(i - 1, 1) - 2.0 / 3;
  data(7, 2) = -999;
  data.col(3) = VectorXd::LinSpaced(3000, 1, 3000);
  const std::vector<Doubt> found = detail::value_doubts(data);
  BOOST_REQUIRE(found.size() == 3);
  BOOST_CHECK(found[0].kind == "wander" && found[0].columns == std::vector<Index>{1});
  BOOST_CHECK(found[1].kind == "fill" && found[1].numbers.at("code") == -999);
  BOOST_CHECK(found[2].kind == "counter" && found[2].columns == std::vector<Index>{3});
}

BOOST_AUTO_TEST_SUITE_END()
