// JointTail, sides and names in the C interface.
#include "c_support.hpp"

BOOST_AUTO_TEST_SUITE(c_joint)
using namespace support;

static_assert(BETATAIL_AS_VALUES == static_cast<int>(Stated::values) &&
              BETATAIL_AS_CHANCES == static_cast<int>(Stated::chances) &&
              BETATAIL_AS_PERIODS == static_cast<int>(Stated::periods));

struct Weather {
  MatrixXd data = common_shock(1500, 3);
  betatail_matrix table = view(data);
  std::array<int32_t, 3> sides{BETATAIL_SIDE_UPPER, BETATAIL_SIDE_LOWER, BETATAIL_SIDE_UPPER};
  std::array<const char*, 3> names{"rain", "pressure", "wind"};
  betatail_joint_options options = made_by(betatail_joint_options_init);
  betatail_event event = made_by(betatail_event_init);
  betatail_execution execution = made_by(betatail_execution_init);
  std::string heard;
  Owner<betatail_joint, betatail_joint_free> joint;
  Owner<betatail_answer, betatail_answer_free> answer;

  Weather() {
    data.col(1) *= -1;
    options.sides = sides.data();
    options.names = names.data();
    execution.context = &heard;
    execution.warning = [](const char* message, void* text) {
      *static_cast<std::string*>(text) += detail::text(betatail_warning_kind(), "|", message, "\n");
    };
  }

  [[nodiscard]] Data sided() const { return Data(data).with_sides({Side::upper, Side::lower, Side::upper}); }

  /// Whether the call succeeded, with these values and these doubts.
  Verdict gave(betatail_status status, const Estimate& expected) {
    if (status != BETATAIL_OK) return ok(status);
    int64_t m = 0;
    BOOST_CHECK(ok(betatail_answer_describe(answer, &m)));
    MatrixXd parts(m, 5);
    Index j = 0;
    for (const int part : std::array<int, 5>{BETATAIL_ESTIMATE, BETATAIL_INTERVAL_LOW, BETATAIL_INTERVAL_HIGH,
                                             BETATAIL_OBSERVED, BETATAIL_POSSIBLE})
      BOOST_CHECK(ok(betatail_answer_get(answer, part, parts.col(j++).data(), m)));
    std::string doubts;
    for (const Doubt& doubt : expected.doubts)
      doubts += doubt.kind + "|" + doubt.message({names.begin(), names.end()}) + "\n";
    BOOST_CHECK_EQUAL(std::exchange(heard, ""), doubts);
    MatrixXd wanted(expected.estimate.size(), 5);
    wanted << expected.estimate, expected.confidence_interval.low, expected.confidence_interval.high,
        expected.observed, expected.n;
    return same(parts, wanted);
  }
};

BOOST_FIXTURE_TEST_CASE(answers_equal_those_of_cpp, Weather) {
  BOOST_REQUIRE(ok(betatail_joint_create(&table, nullptr, nullptr, joint.fresh())));
  BOOST_CHECK(gave(betatail_joint_chi(joint, 0.05, &execution, answer.fresh()), JointTail(data).chi(0.05)));

  data.col(2).head(100).setConstant(not_a_number);
  std::vector<int64_t> places(1500);
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = static_cast<int64_t>(i + i / 5 * 9);
  const std::array thresholds{not_a_number, -0.9, not_a_number};
  options = {options.size,
             sides.data(),
             names.data(),
             thresholds.data(),
             places.data(),
             50,
             2,
             3,
             0.8,
             nullptr,
             0,
             0,
             0};
  BOOST_REQUIRE(ok(betatail_joint_create(&table, &options, nullptr, joint.fresh())));
  const JointTail expected(sided(),
                           {{}, 3, 0.8, 50, 2, {places.begin(), places.end()}, {std::nullopt, -0.9}});
  std::array<int64_t, 3> told{};
  BOOST_CHECK(ok(betatail_joint_describe(joint, nullptr, &told[0], &told[1], &told[2])));
  BOOST_CHECK(told[0] == 1500 && told[1] == 3 && told[2] == 2);
  VectorXd margin(4);
  const MarginFit fit = expected.margin(1);
  BOOST_CHECK(ok(betatail_joint_margin(joint, 1, nullptr, margin.data(), 4)));
  BOOST_CHECK(same(margin, VectorXd{{-0.9, fit.scale, fit.shape, real(fit.exceedances)}}));

  const Estimate rare = expected.chi(1e-9);
  BOOST_CHECK(!rare.doubts.empty() &&
              gave(betatail_joint_chi(joint, 1e-9, &execution, answer.fresh()), rare));
  const Points values{{0.97, -0.98, 0.96}, {0.99, -0.99, 0.99}};
  const betatail_matrix levels = view(values);
  const int64_t given = 1;
  event = {event.size, nullptr, 0, &given, 1, 1};
  BOOST_CHECK(
      gave(betatail_joint_probability(joint, BETATAIL_AS_VALUES, &levels, &event, &execution, answer.fresh()),
           expected.probability(Stated::values, values, {{}, 1, {1}})));
  BOOST_CHECK(gave(
      betatail_joint_return_period(joint, BETATAIL_AS_VALUES, &levels, nullptr, &execution, answer.fresh()),
      expected.return_period(Stated::values, values)));

  const std::array<int64_t, 2> pair{2, 1};
  const Points years{{10, 20}};
  const betatail_matrix periods = view(years);
  event = {event.size, pair.data(), 2, nullptr, 0, 0};
  BOOST_CHECK(gave(
      betatail_joint_return_level(joint, BETATAIL_AS_PERIODS, &periods, &event, &execution, answer.fresh()),
      expected.return_level(Stated::periods, years, {2, 1})));
  BOOST_CHECK(
      gave(betatail_joint_return_curve(joint, BETATAIL_AS_CHANCES, 0.01, &event, &execution, answer.fresh()),
           expected.return_curve(Stated::chances, 0.01, {{2, 1}, {}, {}})));
}

BOOST_FIXTURE_TEST_CASE(an_answer_gives_its_unrelated_groups, Weather) {
  data.col(1).reverseInPlace();
  BOOST_REQUIRE(ok(betatail_joint_create(&table, nullptr, nullptr, joint.fresh())));
  const MatrixXd p = MatrixXd::Constant(1, 3, 0.01);
  const betatail_matrix levels = view(p);
  BOOST_REQUIRE(
      ok(betatail_joint_probability(joint, BETATAIL_AS_CHANCES, &levels, nullptr, nullptr, answer.fresh())));
  std::array<double, 3> groups{};
  BOOST_CHECK(ok(betatail_answer_groups(answer, groups.data(), 3)));
  BOOST_CHECK((groups == std::array<double, 3>{0, 1, 0}));
  BOOST_CHECK(betatail_answer_groups(answer, groups.data(), 2) != BETATAIL_OK);
}

BOOST_FIXTURE_TEST_CASE(the_tail_takes_sides_gaps_and_names, Weather) {
  data.col(1).head(750).setConstant(not_a_number);
  data.col(2).tail(748).setConstant(not_a_number);
  auto given = made_by(betatail_tail_options_init);
  given.sides = sides.data();
  given.names = names.data();
  given.nan_policy = BETATAIL_NAN_PAIRWISE;
  Owner<betatail_tail, betatail_tail_free> tail;
  Owner<betatail_tail, betatail_tail_free> pair;
  BOOST_REQUIRE(ok(betatail_tail_create(&table, 100, &given, nullptr, tail.fresh())));
  TailOptions pairwise;
  pairwise.nan_policy = NanPolicy::pairwise;
  MatrixXd chi(3, 3);
  BOOST_CHECK(ok(betatail_tail_evaluate(tail, BETATAIL_CHI, nullptr, &execution, chi.data(), 9)));
  BOOST_CHECK(same(chi.col(0), EmpiricalTail(sided(), 100.0, pairwise).chi(quietly()).col(0)) &&
              std::isnan(chi(1, 2)));
  BOOST_CHECK(heard.find("overlap|") == 0 && heard.find("'pressure' and 'wind'") != std::string::npos);

  const std::array<int64_t, 2> columns{2, 1};
  BOOST_REQUIRE(ok(betatail_tail_select(tail, columns.data(), 2, pair.fresh())));
  BOOST_CHECK(
      fails(betatail_tail_evaluate(pair, BETATAIL_EXTREMAL_COEFFICIENT, nullptr, nullptr, chi.data(), 1),
            "'wind' and 'pressure'"));
}

BOOST_FIXTURE_TEST_CASE(bad_arguments_get_a_status, Weather) {
  const auto create = [&] { return betatail_joint_create(&table, &options, nullptr, joint.fresh()); };
  sides[2] = 7;
  BOOST_CHECK(fails(create(), "sides"));
  sides[2] = BETATAIL_SIDE_UPPER;
  names[0] = nullptr;
  BOOST_CHECK(fails(create(), "names[0]"));
  names[0] = "rain";
  options.per_year = -1;
  BOOST_CHECK(fails(create(), "per_year", BETATAIL_DOMAIN_ERROR));
  BOOST_CHECK(fails(betatail_joint_chi(joint, 0.1, nullptr, answer.fresh()), "joint must not be NULL"));
  options.per_year = 0;
  BOOST_REQUIRE(ok(create()));

  const Points p{{0.1, 0.1, 0.1}};
  const betatail_matrix levels = view(p);
  const auto ask = [&](int stated, const betatail_matrix* at) {
    return betatail_joint_probability(joint, stated, at, &event, &execution, answer.fresh());
  };
  BOOST_CHECK(fails(ask(3, &levels), "stated"));
  BOOST_CHECK(fails(ask(BETATAIL_AS_CHANCES, nullptr), "levels must not be NULL"));
  event.n_columns = 2;
  BOOST_CHECK(fails(ask(BETATAIL_AS_CHANCES, &levels), "columns must not be NULL"));
  event.n_columns = -1;
  BOOST_CHECK(fails(ask(BETATAIL_AS_CHANCES, &levels), "n_columns"));
  event.n_columns = 0;
  event.at_least = 1;
  BOOST_CHECK(
      fails(betatail_joint_return_level(joint, BETATAIL_AS_CHANCES, &levels, &event, nullptr, answer.fresh()),
            "at_least"));
  BOOST_REQUIRE(ok(ask(BETATAIL_AS_CHANCES, &levels)));
  double out = 0;
  BOOST_CHECK(fails(betatail_answer_get(answer, BETATAIL_STANDARD_ERROR, &out, 1), "part"));
  BOOST_CHECK(fails(betatail_answer_get(answer, BETATAIL_ESTIMATE, &out, 0), "room"));
  BOOST_CHECK(fails(betatail_joint_margin(joint, 0, nullptr, &out, 1), "room"));
}

BOOST_FIXTURE_TEST_CASE(times_durations_and_margins_are_those_of_cpp, Weather) {
  JointOptions same_options;
  // Weekdays only. Day 4 is a Monday.
  for (Index i = 0; i < 1500; ++i) same_options.times.push_back(86'400 * real(4 + i + i / 5 * 2));
  options.times = same_options.times.data();
  same_options.episode_gap_seconds = options.episode_gap_seconds = 4 * 86'400;
  same_options.within = options.within = 1;
  BOOST_REQUIRE(ok(betatail_joint_create(&table, &options, nullptr, joint.fresh())));
  const JointTail expected(sided(), same_options);
  double per_year = 0;
  BOOST_CHECK(ok(betatail_joint_per_year(joint, nullptr, &per_year)));
  BOOST_CHECK(near(per_year, 365.25 * 5 / 7, 1e-3) && per_year == expected.per_year());

  const Points levels{{0.95, -0.95, 0.9}};
  const betatail_matrix asked = betatail_row_major(levels.data(), 1, 3);
  BOOST_CHECK(gave(
      betatail_joint_return_period(joint, BETATAIL_AS_VALUES, &asked, nullptr, &execution, answer.fresh()),
      expected.return_period(Stated::values, levels)));
  double years = 0;
  double gap = 0;
  BOOST_CHECK(ok(betatail_answer_get(answer, BETATAIL_YEARS, &years, 1)));
  BOOST_CHECK(ok(betatail_answer_get(answer, BETATAIL_EPISODE_GAP, &gap, 1)));
  BOOST_CHECK(years == 1500 / per_year && gap == 4);

  const VectorXd p{{0.5, 0.001}};
  VectorXd found(2);
  VectorXd back(2);
  BOOST_CHECK(ok(betatail_joint_isf(joint, 1, p.data(), 2, nullptr, found.data(), 2)));
  BOOST_CHECK(ok(betatail_joint_sf(joint, 1, found.data(), 2, nullptr, back.data(), 2)));
  BOOST_CHECK(same(found, expected.isf(1, p)) && back[0] == 0.5 && near(back[1], 0.001, 1e-6));
  BOOST_CHECK(betatail_joint_sf(joint, 1, nullptr, 2, nullptr, back.data(), 2) == BETATAIL_INVALID_ARGUMENT);
  BOOST_CHECK(betatail_joint_sf(joint, 1, p.data(), 2, nullptr, back.data(), 1) == BETATAIL_INVALID_ARGUMENT);
}

BOOST_FIXTURE_TEST_CASE(simulated_rows_and_years_are_those_of_cpp, Weather) {
  constexpr std::uint64_t seed = 0xFEDCBA9876543210;
  JointOptions same_options;
  same_options.per_year = options.per_year = 50;
  same_options.episode_gap = options.episode_gap = 0;
  BOOST_REQUIRE(ok(betatail_joint_create(&table, &options, nullptr, joint.fresh())));
  const JointTail expected(sided(), same_options);

  Points rows(40, 3);
  BOOST_CHECK(ok(betatail_joint_sample(joint, 40, seed, nullptr, nullptr, 0, nullptr, rows.data(), 120)));
  BOOST_CHECK(same(rows, expected.sample(40, seed)));
  const std::array<int64_t, 2> given{2, 1};
  const std::array levels{0.9, -0.95};
  BOOST_CHECK(
      ok(betatail_joint_sample(joint, 40, seed, given.data(), levels.data(), 2, nullptr, rows.data(), 120)));
  BOOST_CHECK(same(rows, expected.sample(40, seed, {{2, 0.9}, {1, -0.95}})));
  BOOST_CHECK(ok(betatail_joint_sample(joint, 0, seed, nullptr, nullptr, 0, nullptr, nullptr, 0)));

  Owner<betatail_event_set, betatail_event_set_free> set;
  int64_t episodes = -1;
  int64_t d = 0;
  BOOST_REQUIRE(ok(betatail_joint_event_set(joint, 0, seed, nullptr, set.fresh())));
  BOOST_CHECK(ok(betatail_event_set_describe(set, &episodes, &d)) && episodes == 0 && d == 3);
  BOOST_CHECK(ok(betatail_event_set_values(set, nullptr, 0)) &&
              ok(betatail_event_set_years(set, nullptr, 0)));

  BOOST_REQUIRE(ok(betatail_joint_event_set(joint, 30, seed, nullptr, set.fresh())));
  joint.fresh();  // The set outlives its source.
  BOOST_REQUIRE(ok(betatail_event_set_describe(set, &episodes, nullptr)) && episodes > 0);
  rows.resize(episodes, 3);
  std::vector<double> years(static_cast<std::size_t>(episodes));
  BOOST_CHECK(ok(betatail_event_set_values(set, rows.data(), rows.size())));
  BOOST_CHECK(ok(betatail_event_set_years(set, years.data(), episodes)));
  const EventSet events = expected.event_set(30, seed);
  BOOST_CHECK(same(rows, events.values));
  BOOST_CHECK(years == std::vector<double>(events.year.begin(), events.year.end()));
  BOOST_CHECK(fails(betatail_event_set_values(set, rows.data(), rows.size() - 1), "room"));
  BOOST_CHECK(fails(betatail_event_set_years(set, years.data(), episodes - 1), "room"));
}

BOOST_FIXTURE_TEST_CASE(bad_simulations_get_a_status, Weather) {
  constexpr int64_t most = std::numeric_limits<int64_t>::max();
  std::array<double, 3> row{};
  int64_t column = 2;
  double level = 1e9;
  const auto draw = [&](int64_t count, int64_t n_given) {
    return betatail_joint_sample(joint, count, 1, &column, &level, n_given, nullptr, row.data(), 3);
  };
  Owner<betatail_event_set, betatail_event_set_free> set;
  const auto simulate = [&](int64_t years) {
    return betatail_joint_event_set(joint, years, 1, nullptr, set.fresh());
  };
  BOOST_CHECK(fails(draw(1, 0), "joint must not be NULL"));
  BOOST_CHECK(fails(simulate(1), "joint must not be NULL"));
  BOOST_CHECK(fails(betatail_event_set_describe(set, nullptr, nullptr), "set must not be NULL"));
  BOOST_CHECK(fails(betatail_event_set_values(set, row.data(), 3), "set must not be NULL"));
  BOOST_CHECK(fails(betatail_event_set_years(set, row.data(), 3), "set must not be NULL"));

  options.within = 1;
  BOOST_REQUIRE(ok(betatail_joint_create(&table, &options, nullptr, joint.fresh())));
  BOOST_CHECK(fails(draw(1, 0), "no use for within"));
  BOOST_CHECK(fails(simulate(1), "per_year"));

  options.within = options.episode_gap = 0;
  options.per_year = 50;
  BOOST_REQUIRE(ok(betatail_joint_create(&table, &options, nullptr, joint.fresh())));
  BOOST_CHECK(fails(draw(-1, 0), "count", BETATAIL_DOMAIN_ERROR));
  for (const int64_t count : {int64_t{2}, most}) BOOST_CHECK(fails(draw(count, 0), "room"));
  for (const int64_t n_given : {-1, 4}) BOOST_CHECK(fails(draw(1, n_given), "n_given"));
  BOOST_CHECK(fails(betatail_joint_sample(joint, 1, 1, &column, nullptr, 1, nullptr, row.data(), 3), "NULL"));
  BOOST_CHECK(fails(betatail_joint_sample(joint, 1, 1, nullptr, &level, 1, nullptr, row.data(), 3), "NULL"));
  BOOST_CHECK(fails(draw(1, 1), "'wind'", BETATAIL_DOMAIN_ERROR));
  level = not_a_number;
  BOOST_CHECK(fails(draw(1, 1), "finite", BETATAIL_DOMAIN_ERROR));
  for (const int64_t absent : {-1, 3}) {
    column = absent;
    BOOST_CHECK(fails(draw(1, 1), "not among the variables"));
  }
  BOOST_CHECK(fails(simulate(-1), "years", BETATAIL_DOMAIN_ERROR));
  BOOST_CHECK(fails(simulate(most), "an event set", BETATAIL_OUT_OF_MEMORY));
  BOOST_CHECK(fails(betatail_joint_event_set(joint, 1, 1, nullptr, nullptr), "must not be NULL"));
}

BOOST_AUTO_TEST_SUITE_END()
