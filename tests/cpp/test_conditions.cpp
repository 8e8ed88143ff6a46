// Trends, covariates, seasons and scenarios through the public header.
#include "support.hpp"

BOOST_AUTO_TEST_SUITE(conditions)
using namespace support;

constexpr Index days = 7305;
constexpr double day = 86'400;

JointOptions dated() {
  JointOptions options;
  options.confidence_level = 0.999;
  for (Index i = 0; i < days; ++i) options.times.push_back(real(i) * day);
  return options;
}

bool covers(const Estimate& found, Index i, double truth) {
  return found.confidence_interval.low[i] <= truth && truth <= found.confidence_interval.high[i];
}

BOOST_AUTO_TEST_CASE(effects_are_found_and_carried_to_other_conditions) {
  MatrixXd data = -(1 - common_shock(days, 2).array()).log();
  JointOptions options = dated();
  options.trend = {1};
  Covariate& tide = options.covariates.emplace_back();
  for (Index i = 0; i < days; ++i) {
    tide.values.push_back(std::sin(real(i)));
    data(i, 1) += 0.1 * real(i) / 365.25 + 0.5 * tide.values.back();
  }
  const JointTail joint(data, options);
  const Estimate effects = joint.effects();
  BOOST_CHECK(effects.estimate[0] == 0 && covers(effects, 1, 0) && covers(effects, 2, 0.1) &&
              covers(effects, 3, 0.5));
  BOOST_CHECK(joint.effect_form(1).shifts && joint.conditions().date == options.times.back());

  Conditions later;
  later.date = 25 * 365.25 * day;
  later.covariates = {1.0};
  const JointTail then = joint.under(later);
  const Estimate level = then.return_level(Stated::chances, Points::Constant(1, 1, 0.01), {1});
  const double before = JointTail(MatrixXd(-(1 - common_shock(days, 2).array()).log()))
                            .isf(1, Eigen::VectorXd::Constant(1, 0.01))[0];
  BOOST_CHECK(covers(level, 0, before + 3));
  BOOST_CHECK(level.conditions.date == later.date);
  BOOST_CHECK(then.response({0.0, 1.0}).mean().conditions.covariates == later.covariates);

  options.covariates.push_back(options.covariates[0]);
  BOOST_CHECK_THROW(JointTail(data, options), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(a_scenario_moves_the_levels_and_a_season_outlives_its_year) {
  const MatrixXd data = -(1 - common_shock(days, 2).array()).log();
  const Points levels = Points::Constant(1, 2, 4.5);
  Conditions scenario;
  scenario.shift = {0.5, 0};
  scenario.scale = {1, 2};
  const JointTail joint(data, dated());
  const double years = joint.return_period(Stated::values, levels).estimate[0];
  BOOST_CHECK(
      near(joint.under(scenario).return_period(Stated::values, Points{{5, 9}}).estimate[0], years, 1e-6));

  double rate = 0;
  for (int first = 1; first < 12; first += 3) {
    Conditions quarter;
    quarter.months = {first, first + 1, first + 2};
    const JointTail season = JointTail(data, dated()).under(quarter);
    rate += 1 / season.return_period(Stated::values, levels).estimate[0];
  }
  BOOST_CHECK(near(rate * years, 1.0, 0.2));
}

BOOST_AUTO_TEST_CASE(chi_over_time_sees_a_link_end) {
  MatrixXd data = common_shock(days, 2);
  data.col(1).tail(days / 2).reverseInPlace();
  const ChiOverTime found = JointTail(data, dated()).chi_over_time(0.05, {5 * 365.25 * day, true});
  BOOST_CHECK(found.estimate.size() == 4 && found.edges.size() == 5 && found.pvalue < 0.01);
  BOOST_CHECK(covers(found, 3, 0.05) && found.estimate[0] > 0.3);
}

BOOST_AUTO_TEST_SUITE_END()
