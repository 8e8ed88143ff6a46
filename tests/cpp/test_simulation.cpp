// Samples, event sets, responses, contours and design events, against the closed forms of a normal pair.
#include <chrono>
#include <stdexcept>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(simulation)
using namespace support;

constexpr double rho = 0.6;
constexpr double apart = 0.8;        // The deviation of one variable, given the other.
constexpr double yearly = 2.326348;  // The normal level of chance 0.01, which 100 rows pass once.

double density(double x) { return 0.3989422804014327 * std::exp(-x * x / 2); }
double beyond(double x) { return std::erfc(x / std::sqrt(2.0)) / 2; }
double radius(double x, double y) { return std::hypot(x, (y - rho * x) / apart); }

double both_beyond(double x, double y) {
  double sum = 0;
  for (double t = x + 0.005; t < 8; t += 0.01) sum += 0.01 * density(t) * beyond((y - rho * t) / apart);
  return sum;
}

MatrixXd normal_pair(Index n) {
  Generator generator(1);
  MatrixXd data(n, 2);
  for (Index i = 0; i < n; ++i) {
    const double length = std::sqrt(-2 * std::log(uniform(generator)));
    const double angle = 6.283185307179586 * uniform(generator);
    data.row(i) << length * std::cos(angle), length * (rho * std::cos(angle) + apart * std::sin(angle));
  }
  return data;
}

JointTail joint_of(const MatrixXd& data, Index episode_gap = 0) {
  JointOptions options;
  options.per_year = 100;
  options.episode_gap = episode_gap;
  options.block_length = 1;
  options.confidence_level = 0.999;
  return JointTail(data, options);
}

/// Each has a JointTail of its own, so that the fit too runs on that many threads.
struct Simulated {
  explicit Simulated(int workers)
      : how(quietly(workers)),
        rows(joint.sample(50'000, 1, {}, how)),
        events(joint.event_set(5000, 1, how)),
        sum(joint.response({1.0, 1.0}, {}, how)),
        contour(joint.contour({1.0}, {}, 1, how)),
        designs(joint.design_events(1, {}, 200, 1, how)) {}

  Execution how;
  JointTail joint = joint_of(normal_pair(4000));
  MatrixXd rows;
  EventSet events;
  Response sum;
  Estimate contour;
  Estimate designs;
};

const Simulated& on_one_thread() {
  static const Simulated kept(1);
  return kept;
}

/// A limit on the width keeps a useless interval from passing.
Verdict holds(const Estimate& found, double truth, double width, Index i = 0) {
  const double low = found.confidence_interval.low[i];
  const double high = found.confidence_interval.high[i];
  return verdict(low < truth && truth < high && high - low < width,
                 detail::text(truth, " against ", low, " to ", high));
}

/// Within four standard errors of a Poisson count.
Verdict about(Index count, double expected) {
  return near(real(count), expected, 0, 4 * std::sqrt(expected));
}

MatrixXd parts(const Estimate& found) {
  MatrixXd all(found.estimate.size(), 3);
  all << found.estimate, found.confidence_interval.low, found.confidence_interval.high;
  return all;
}

BOOST_AUTO_TEST_CASE(rows_follow_the_law_and_go_beyond_the_record) {
  const JointTail& joint = on_one_thread().joint;
  const MatrixXd& rows = on_one_thread().rows;
  BOOST_CHECK(near(rows.col(0).dot(rows.col(1)) / 50'000, rho, 0, 0.08));
  BOOST_CHECK(about((rows.col(1).array() > yearly).count(), 50'000 * joint.sf(1, VectorXd{{yearly}})[0]));
  BOOST_CHECK(rows.maxCoeff() > normal_pair(4000).maxCoeff() &&
              rows.minCoeff() < normal_pair(4000).minCoeff());

  // The record has about 270 such rows, whose mean has a standard error of 0.05.
  const MatrixXd stressed = joint.sample(5000, 1, {{0, 1.5}});
  BOOST_CHECK_GT(stressed.col(0).minCoeff(), 1.5);
  BOOST_CHECK(near(stressed.col(1).mean(), rho * density(1.5) / beyond(1.5), 0, 0.2));
  BOOST_CHECK(!same(joint.sample(100, 2), rows.topRows(100)));
}

BOOST_AUTO_TEST_CASE(episodes_come_as_often_as_their_periods_say) {
  const auto& [values, year] = on_one_thread().events;
  BOOST_REQUIRE(static_cast<Index>(year.size()) == values.rows() && !year.empty());
  BOOST_CHECK(std::is_sorted(year.begin(), year.end()) && year.front() >= 0 && year.back() < 5000);
  const VectorXd levels = on_one_thread().joint.return_level(Stated::periods, Points{{1, 10}}).estimate;
  BOOST_CHECK(about((values.col(0).array() > levels[0]).count(), 5000));
  BOOST_CHECK(about((values.col(1).array() > levels[1]).count(), 500));
  const double both = real((values.rowwise().minCoeff().array() > yearly).count()) / 500'000;
  BOOST_CHECK(near(std::log2(both), std::log2(both_beyond(yearly, yearly)), 0, 1));
}

BOOST_AUTO_TEST_CASE(a_sum_has_the_answers_of_its_normal_law) {
  const Response& sum = on_one_thread().sum;
  const double spread = std::sqrt(2 + 2 * rho);
  const double level = spread * yearly;
  BOOST_CHECK(holds(sum.probability({level}), 0.01, 0.02));
  BOOST_CHECK(holds(sum.return_period({level}), 1, 2));
  BOOST_CHECK(holds(sum.return_level(Stated::periods, {1.0}), level, 1));
  BOOST_CHECK(holds(sum.return_level(Stated::chances, {beyond(3.5)}), spread * 3.5, 4));
  BOOST_CHECK(holds(sum.mean(), 0, 0.3));
  BOOST_CHECK(holds(sum.shortfall({0.01}), spread * density(yearly) / 0.01, 1.5));
  BOOST_CHECK(holds(sum.layer({{0, spread}}), spread * (density(0) - density(1) + beyond(1)), 0.15));
  const Estimate typical = sum.design_event(Stated::periods, {1.0});
  for (const Index j : {0, 1}) BOOST_CHECK(holds(typical, level / 2, 1, j));
}

BOOST_AUTO_TEST_CASE(the_contour_is_a_closed_ellipse) {
  const MatrixXd found = parts(on_one_thread().contour);
  BOOST_REQUIRE_EQUAL(found.rows(), 2 * 181);
  BOOST_CHECK(same(found.topRows(2), found.bottomRows(2)));
  for (Index i = 0; i < found.rows(); i += 2) {
    const auto reach = [&](Index part) { return radius(found(i, part), found(i + 1, part)); };
    // A counted level of this chance has a standard error of 0.06.
    BOOST_CHECK(near(reach(0), yearly, 0, 0.24));
    BOOST_CHECK(reach(1) < reach(0) && reach(0) < reach(2));
  }
}

BOOST_AUTO_TEST_CASE(design_events_lie_on_the_return_curve_around_its_diagonal) {
  const VectorXd likeliest = on_one_thread().joint.design_events(1).estimate;
  BOOST_REQUIRE_EQUAL(likeliest.size(), 2);
  BOOST_CHECK(near(likeliest[0], likeliest[1], 0, 0.5));
  const VectorXd& drawn = on_one_thread().designs.estimate;
  BOOST_REQUIRE_EQUAL(drawn.size(), 400);
  Index above = 0;
  for (Index i = 0; i < drawn.size(); i += 2) {
    BOOST_CHECK(near(std::log2(both_beyond(drawn[i], drawn[i + 1])), std::log2(0.01), 0, 1));
    above += drawn[i + 1] > drawn[i] ? 1 : 0;
  }
  BOOST_CHECK(about(above, 100));
}

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
  const Simulated& one = on_one_thread();
  const Simulated two(2);
  BOOST_CHECK(same(one.rows, two.rows));
  BOOST_CHECK(same(one.events.values, two.events.values) && one.events.year == two.events.year);
  BOOST_CHECK(same(parts(one.sum.shortfall({1e-3}, one.how)), parts(two.sum.shortfall({1e-3}, two.how))));
  BOOST_CHECK(same(parts(one.contour), parts(two.contour)));
  BOOST_CHECK(same(parts(one.designs), parts(two.designs)));
}

BOOST_AUTO_TEST_CASE(gaps_are_filled_and_dry_days_stay_dry) {
  MatrixXd data = common_shock(1500, 3);
  data.col(0) = (data.col(0).array() - 0.85).max(0.0);
  data.col(1).head(300).setConstant(not_a_number);
  data.col(2).tail(300).setConstant(not_a_number);
  const JointTail joint = joint_of(data, 2);
  const MatrixXd rows = joint.sample(15'000, 1, {}, quietly(2));
  BOOST_CHECK(rows.allFinite() && rows.col(0).minCoeff() == 0);
  BOOST_CHECK(about((rows.col(0).array() > 0).count(), 10 * real((data.col(0).array() > 0).count())));
  BOOST_CHECK_GT(joint.sample(100, 1, {{0, 0.0}}).col(0).minCoeff(), 0);
  const MatrixXd events = joint.event_set(1000, 1, quietly(2)).values;
  BOOST_CHECK(events.allFinite() && events.col(0).minCoeff() >= 0);
  const double level = joint.return_level(Stated::periods, Points{{2.0}}, {1}).estimate[0];
  BOOST_CHECK(about((events.col(1).array() > level).count(), 500));

  // The mean of max(U, V) is 2/3, and the rain's mean is the integral of 1 - u^2 from 0.85 to 1.
  BOOST_CHECK(holds(joint.response({1.0, 1.0, 1.0}).mean(), 4.0 / 3 + 0.021375, 0.15));

  const JointTail again = joint_of(data, 2);
  BOOST_CHECK(same(again.sample(15'000, 1, {}, quietly(1)), rows));
  BOOST_CHECK(same(again.event_set(1000, 1, quietly(1)).values, events));

  data.col(1).head(1180).setConstant(not_a_number);
  CHECK_REFUSES(std::invalid_argument, "share only 20 rows", joint_of(data).sample(1, 1));
}

BOOST_AUTO_TEST_CASE(a_faulty_function_gets_a_clear_error) {
  const JointTail& joint = on_one_thread().joint;
  const auto respond = [&](const Response::Function& function) {
    return joint.response(function, {}, quietly(2));
  };
  const double highest = normal_pair(4000).col(0).maxCoeff() + 0.5;
  // These two fail on simulated rows only, so the work is under way by then.
  const auto throwing = [&](const MatrixXd& rows) -> VectorXd {
    if (rows.col(0).maxCoeff() > highest) throw std::out_of_range("beyond the table");
    return rows.col(0);
  };
  const auto undefined = [&](const MatrixXd& rows) -> VectorXd {
    return (rows.col(0).array() > highest).select(not_a_number, rows.col(0));
  };
  CHECK_REFUSES(std::out_of_range, "beyond the table", respond(throwing));
  CHECK_REFUSES(std::domain_error, "is NaN where", respond(undefined));
  CHECK_REFUSES(std::invalid_argument, "one number for each",
                respond([](const MatrixXd& /*rows*/) { return VectorXd(); }));
  CHECK_REFUSES(std::invalid_argument, "needs a function", respond(nullptr));
}

BOOST_AUTO_TEST_CASE(each_can_be_cancelled_and_leaves_the_object_usable) {
  const JointTail& joint = on_one_thread().joint;
  Execution stop = quietly(2);
  stop.progress = [](Index /*done*/, Index /*total*/) { return false; };
  // Progress is first asked for after 50 ms, so each of these has to last longer on any machine.
  const auto slow = [](const MatrixXd& rows) -> VectorXd {
    const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(60);
    while (std::chrono::steady_clock::now() < end) continue;
    return rows.col(0);
  };
  CHECK_REFUSES(Cancelled, "cancelled", joint.response(slow, {}, stop));
  CHECK_REFUSES(Cancelled, "cancelled", joint.sample(2'000'000, 1, {{0, 2.0}, {1, 2.0}}, stop));
  CHECK_REFUSES(Cancelled, "cancelled", joint.event_set(2'000'000, 1, stop));
  CHECK_REFUSES(Cancelled, "cancelled", joint.contour(std::vector<double>(200, 1.0), {}, 1, stop));
  CHECK_REFUSES(Cancelled, "cancelled", joint.design_events(1, {}, 500'000, 1, stop));
  BOOST_CHECK(same(joint.sample(50'000, 1), on_one_thread().rows));
}

BOOST_AUTO_TEST_SUITE_END()
