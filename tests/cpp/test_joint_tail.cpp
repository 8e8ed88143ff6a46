// JointTail's public header, against counts and against a law whose answers are known.
#include "support.hpp"

BOOST_AUTO_TEST_SUITE(joint_tail)
using namespace support;

/// Both of a pair from `common_shock` are above u: by the shock, or else each by itself.
double both_above(double u) { return (1 - u) + u * (1 - u) * (1 - u); }

Verdict covers(const Estimate& found, Index i, double truth) {
  const Interval& limits = found.confidence_interval;
  return verdict(limits.low[i] < truth && truth < limits.high[i] && limits.high[i] < 20 * limits.low[i],
                 detail::text(truth, " against ", limits.low[i], " to ", limits.high[i]));
}

JointOptions daily() {
  JointOptions options;
  options.per_year = 365;
  options.confidence_level = 0.999;
  return options;
}

BOOST_AUTO_TEST_CASE(inside_the_data_answers_are_counts) {
  const MatrixXd data = common_shock(4000, 3);
  const JointTail joint(data);
  BOOST_CHECK(joint.n() == 4000 && joint.d() == 3);
  const MatrixXd beyond = (data.array() > 0.95).cast<double>();
  const Points levels = Points::Constant(1, 3, 0.95);
  for (const Index at_least : {1, 2, 3}) {
    const double count = real((beyond.rowwise().sum().array() >= real(at_least)).count());
    const Estimate found = joint.probability(Stated::values, levels, {{}, at_least, {}});
    BOOST_CHECK(found.observed[0] == count && found.n[0] == 4000);
    BOOST_CHECK(near(found.estimate[0], count / 4000, 0.05));
  }
  const Estimate given = joint.probability(Stated::values, levels.leftCols(2), {{2, 0}, {}, {0}});
  BOOST_CHECK(given.observed[0] == beyond.col(0).dot(beyond.col(2)) && given.n[0] == beyond.col(0).sum());

  const MatrixXd top = (ranks(data).array() > 3800).cast<double>();
  BOOST_CHECK(same(joint.chi(0.05).observed, top.transpose().lazyProduct(top).reshaped()));
}

BOOST_AUTO_TEST_CASE(at_the_edge_of_the_data_intervals_hold_the_truth) {
  // Exponential margins, but for a factor: P[X > -log(1 - u)] = 1 - u^2.
  const MatrixXd data = -(1 - common_shock(8000, 2).array()).log();
  const JointTail joint(data, daily());
  const double u = 0.999;
  const double p = 1 - u * u;
  const double level = -std::log1p(-u);
  BOOST_CHECK(covers(joint.chi(p), 1, both_above(u) / p));
  BOOST_CHECK(covers(joint.probability(Points{{p, p}}), 0, both_above(u)));
  BOOST_CHECK(
      covers(joint.return_period(Stated::values, Points{{level, level}}), 0, 1 / (365 * both_above(u))));
  BOOST_CHECK(covers(joint.return_level(Stated::chances, Points{{p, p}}), 1, level));
  const MarginFit margin = joint.margin(1);
  BOOST_CHECK(margin.exceedances == (data.col(1).array() > margin.threshold).count());
  BOOST_CHECK(near(margin.shape, 0, 0, 0.2) && near(margin.scale, 1, 0.3));

  const Estimate curve = joint.return_curve(Stated::periods, 5);
  const Index middle = curve.estimate.size() / 4 * 2;
  const Points point = curve.estimate.segment(middle, 2).transpose();
  BOOST_CHECK(near(joint.return_period(Stated::values, point).estimate[0], 5, 0.02));
}

BOOST_AUTO_TEST_CASE(a_lower_side_is_the_mirror_image_however_it_is_given) {
  const MatrixXd data = common_shock(2000, 2);
  MatrixXd mirrored = data;
  mirrored.col(1) *= -1;
  JointOptions options;
  options.sides = {Side::upper, Side::lower};
  const VectorXd expected = JointTail(data).probability(Stated::values, Points{{0.98, 0.97}}).estimate;
  for (const JointTail& joint :
       {JointTail(mirrored, options), JointTail(Data(mirrored).with_sides(options.sides))}) {
    BOOST_CHECK(same(joint.probability(Stated::values, Points{{0.98, -0.97}}).estimate, expected));
    BOOST_CHECK(same(joint.chi(0.01).estimate, JointTail(data).chi(0.01).estimate));
  }
}

BOOST_AUTO_TEST_CASE(a_question_takes_the_rows_that_are_complete_in_it) {
  MatrixXd data = common_shock(2000, 3);
  data.col(2).head(1500).setConstant(not_a_number);
  const JointTail joint(data);
  const Points p{{0.01, 0.02}};
  BOOST_CHECK(same(joint.probability(p, {{0, 1}, {}, {}}).estimate,
                   JointTail(data.leftCols(2)).probability(p).estimate));
  BOOST_CHECK(same(joint.probability(p, {{1, 2}, {}, {}}).estimate,
                   JointTail(data.bottomRightCorner(500, 2)).probability(p).estimate));

  data.col(1).tail(498).setConstant(not_a_number);
  const Estimate chi = JointTail(data).chi(0.05);
  BOOST_CHECK(std::isnan(chi.estimate[5]) && !std::isnan(chi.estimate[2]));
  BOOST_CHECK(std::any_of(chi.doubts.begin(), chi.doubts.end(), [](const Doubt& doubt) {
    return doubt.kind == "overlap" && doubt.columns == std::vector<Index>{1, 2};
  }));
}

BOOST_AUTO_TEST_CASE(a_threshold_may_lie_below_every_value) {
  const MatrixXd data = common_shock(500, 2);
  JointOptions options = daily();
  options.thresholds = {-1.0, -1e-9};
  const JointTail joint(data, options);
  BOOST_CHECK_EQUAL(joint.margin(0).exceedances, 500);
  BOOST_CHECK_EQUAL(joint.probability(Stated::values, Points{{-0.5, -1e-10}}).observed[0], 500);
  BOOST_CHECK(joint.sf(0, joint.isf(0, VectorXd{{1.0, 0.5}}))[1] > 0.49);
  options.thresholds = {-infinity};
  CHECK_REFUSES(std::domain_error, "must be finite", JointTail(data, options));
}

BOOST_AUTO_TEST_CASE(times_give_the_order_the_year_and_the_step) {
  constexpr double day = 86'400;
  const MatrixXd data = common_shock(3000, 2);
  const Points levels{{0.98, 0.97}};
  JointOptions by_rows;
  by_rows.per_year = 365.25;
  by_rows.episode_gap = 3;
  by_rows.within = 2;
  JointOptions by_times;
  by_times.episode_gap_seconds = 3 * day;
  by_times.within_seconds = 2 * day;
  for (Index i = 0; i < 3000; ++i) {
    by_rows.places.push_back(i < 1000 ? i : i + 100);
    by_times.times.insert(by_times.times.begin(), day * real(by_rows.places.back() - 500));
  }
  const JointTail joint(data.colwise().reverse(), by_times);
  const Estimate found = joint.return_period(Stated::values, levels);
  BOOST_CHECK(same(found.estimate, JointTail(data, by_rows).return_period(Stated::values, levels).estimate));
  BOOST_CHECK(joint.per_year() == 365.25 && found.episode_gap[0] == 3 && found.years[0] == 3000 / 365.25);

  // The later rows come three times a day, so they are thinned.
  JointOptions uneven;
  for (Index i = 0; i < 3000; ++i) uneven.times.push_back(day * (i < 1500 ? real(i) : 1000 + real(i) / 3));
  const Estimate thinned = JointTail(data, uneven).return_period(Stated::values, levels);
  BOOST_CHECK(std::abs(thinned.n[0] - 2000) <= 1 && thinned.doubts.back().kind == "steps");

  uneven.times.pop_back();
  CHECK_REFUSES(std::invalid_argument, "times must hold", JointTail(data, uneven));
  by_times.times.clear();
  CHECK_REFUSES(std::invalid_argument, "needs dates", JointTail(data, by_times));
}

BOOST_AUTO_TEST_CASE(bad_questions) {
  const MatrixXd data = common_shock(500, 2);
  const JointTail joint(data);
  const Points p{{0.01, 0.01}};
  CHECK_REFUSES(std::domain_error, "p must", joint.chi(not_a_number));
  CHECK_REFUSES(std::invalid_argument, "one for each variable", joint.probability(Points{{0.1}}));
  CHECK_REFUSES(std::invalid_argument, "columns must", joint.probability(p, {{0, 2}, {}, {}}));
  CHECK_REFUSES(std::invalid_argument, "columns must", joint.margin(-1));
  CHECK_REFUSES(std::domain_error, "at_least", joint.probability(p, {{}, 3, {}}));
  CHECK_REFUSES(std::logic_error, "per_year", joint.return_period(Stated::chances, p));
  JointOptions options;
  options.sides = {Side::lower};
  CHECK_REFUSES(std::invalid_argument, "side", JointTail(data, options));
}

BOOST_AUTO_TEST_SUITE_END()
