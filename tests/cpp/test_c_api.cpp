#include <cstddef>
#include <memory>
#include <thread>

#include "c_support.hpp"

BOOST_AUTO_TEST_SUITE(c_interface)
using namespace support;

struct Fixture {
  MatrixXd data = rounded(common_shock(200, 3), 60);
  Points x{{0.2, 0.3, 0.5}, {0.6, 0.3, 0.1}};
  betatail_matrix table = view(data);
  betatail_matrix points = view(x);
  Points out = Points::Zero(200, 3);
  Owner<betatail_tail, betatail_tail_free> tail;
  Owner<betatail_copula, betatail_copula_free> copula;
  Owner<betatail_result, betatail_result_free> result;

  Fixture() {
    BOOST_REQUIRE(ok(betatail_tail_create(&table, 25, nullptr, nullptr, tail.fresh())));
    BOOST_REQUIRE(ok(betatail_copula_create(&table, nullptr, nullptr, copula.fresh())));
  }

  /// Whether the call succeeded, and `out` begins with the rows of `expected`.
  [[nodiscard]] Verdict wrote(betatail_status status, const MatrixXd& expected) const {
    if (status != BETATAIL_OK) return ok(status);
    return same(Eigen::Map<const Points>(out.data(), expected.rows(), expected.cols()), expected);
  }

  void check_result(const BootstrapResult& expected) {
    const std::array<MatrixXd, 8> parts{expected.estimate,
                                        expected.standard_error,
                                        expected.confidence_interval.low,
                                        expected.confidence_interval.high,
                                        expected.simultaneous_band.low,
                                        expected.simultaneous_band.high,
                                        expected.bootstrap_distribution.transpose(),
                                        expected.covariance()};
    int part = BETATAIL_ESTIMATE;
    for (const MatrixXd& values : parts) {
      BOOST_CHECK(fails(betatail_result_get(result, part, nullptr, out.data(), values.size() - 1), "room"));
      BOOST_CHECK(wrote(betatail_result_get(result, part++, nullptr, out.data(), values.size()), values));
    }
    BOOST_CHECK(fails(betatail_result_get(result, part, nullptr, out.data(), out.size()), "part"));
    std::array<int64_t, 3> told{};
    BOOST_CHECK(ok(betatail_result_describe(result, &told[0], &told[1], &told[2])));
    BOOST_CHECK(told[0] == parts[0].size() && told[1] == parts[6].rows() && told[2] == expected.block_length);
  }
};

// The conversions are casts, so a C++ enumerator that moves must fail here.
template <class... Choices>
constexpr bool numbered(const std::array<int, sizeof...(Choices)>& constants, Choices... choices) {
  std::size_t i = 0;
  return ((constants[i++] == static_cast<int>(choices)) && ...);
}
static_assert(numbered({BETATAIL_SIDE_UPPER, BETATAIL_SIDE_LOWER, BETATAIL_NAN_RAISE, BETATAIL_NAN_OMIT},
                       Side::upper, Side::lower, NanPolicy::raise, NanPolicy::omit));
static_assert(numbered({BETATAIL_SMOOTHING_BETA, BETATAIL_SMOOTHING_CHECKERBOARD, BETATAIL_SMOOTHING_NONE},
                       Smoothing::beta, Smoothing::checkerboard, Smoothing::none));
static_assert(numbered({BETATAIL_TIES_SPREAD, BETATAIL_TIES_AVERAGE, BETATAIL_TIES_MIN, BETATAIL_TIES_MAX,
                        BETATAIL_TIES_ORDINAL, BETATAIL_TIES_RANDOM, BETATAIL_TIES_RAISE},
                       Ties::spread, Ties::average, Ties::min, Ties::max, Ties::ordinal, Ties::random,
                       Ties::raise));
static_assert(numbered({BETATAIL_CORRECTION_AUTO, BETATAIL_CORRECTION_NONE, BETATAIL_CORRECTION_BEIRLANT,
                        BETATAIL_CORRECTION_FOUGERES, BETATAIL_CORRECTION_FOUGERES_RATIO,
                        BETATAIL_CORRECTION_EXTRAPOLATE},
                       Correction::automatic, Correction::none, Correction::beirlant, Correction::fougeres,
                       Correction::fougeres_ratio, Correction::extrapolate));
static_assert(numbered({BETATAIL_RESAMPLER_BETA, BETATAIL_RESAMPLER_MULTIPLIER, BETATAIL_METHOD_BIAS_AWARE,
                        BETATAIL_METHOD_PERCENTILE, BETATAIL_METHOD_BASIC, BETATAIL_METHOD_NORMAL},
                       Resampler::beta, Resampler::multiplier, IntervalMethod::bias_aware,
                       IntervalMethod::percentile, IntervalMethod::basic, IntervalMethod::normal));

BOOST_FIXTURE_TEST_CASE(the_tail_equals_that_of_cpp, Fixture) {
  const auto check = [&](const EmpiricalTail& expected) {
    const auto evaluate = [&](int statistic, const betatail_matrix* at) {
      return betatail_tail_evaluate(tail, statistic, at, nullptr, out.data(), 9);
    };
    BOOST_CHECK(wrote(evaluate(BETATAIL_STDF, &points), expected.stdf(x)));
    BOOST_CHECK(wrote(evaluate(BETATAIL_TAIL_COPULA, &points), expected.tail_copula(x)));
    BOOST_CHECK(wrote(evaluate(BETATAIL_PICKANDS, &points), expected.pickands(x)));
    BOOST_CHECK(
        wrote(evaluate(BETATAIL_EXTREMAL_COEFFICIENT, nullptr), VectorXd{{expected.extremal_coefficient()}}));
    BOOST_CHECK(wrote(evaluate(BETATAIL_CHI, nullptr), expected.chi()));
    int64_t n = 0;
    double k = 0;
    int correction = -1;
    BOOST_CHECK(ok(betatail_tail_describe(tail, &n, nullptr, &k, &correction)));
    BOOST_CHECK(n == 200 && k == expected.k() && correction == static_cast<int>(expected.correction()));
  };
  check(EmpiricalTail(data, 25.0));

  const std::array<int64_t, 3> columns{2, 0, 1};
  Owner<betatail_tail, betatail_tail_free> other;
  BOOST_CHECK(ok(betatail_tail_with_k(tail, 40, other.fresh())));
  BOOST_CHECK(ok(betatail_tail_select(other, columns.data(), 3, tail.fresh())));
  check(EmpiricalTail(data, 40.0).select({2, 0, 1}));

  BOOST_CHECK(ok(betatail_tail_create(&table, BETATAIL_AUTO, nullptr, nullptr, tail.fresh())));
  check(EmpiricalTail(data));

  auto options = made_by(betatail_tail_options_init);
  options = {options.size,
             BETATAIL_SIDE_LOWER,
             BETATAIL_SMOOTHING_NONE,
             BETATAIL_TIES_RANDOM,
             BETATAIL_NAN_OMIT,
             5,
             1,
             0,
             3,
             0.5,
             0.3,
             150,
             nullptr,
             nullptr};
  for (const Correction correction : {Correction::none, Correction::beirlant}) {
    options.correction = static_cast<int>(correction);
    BOOST_CHECK(ok(betatail_tail_create(&table, 25, &options, nullptr, tail.fresh())));
    check(EmpiricalTail(
        data, 25.0,
        {Side::lower, Smoothing::none, 1, correction, {3, 0.5, 0.3, 150}, Ties::random, NanPolicy::omit, 5}));
  }
}

BOOST_FIXTURE_TEST_CASE(the_copula_and_the_ranks_equal_those_of_cpp, Fixture) {
  const EmpiricalCopula expected(data);
  BOOST_CHECK(wrote(betatail_copula_evaluate(copula, BETATAIL_PDF, &points, nullptr, out.data(), 2),
                    expected.pdf(x)));
  BOOST_CHECK(wrote(betatail_copula_evaluate(copula, BETATAIL_LOGPDF, &points, nullptr, out.data(), 2),
                    expected.logpdf(x)));
  BOOST_CHECK(wrote(betatail_copula_sample(copula, 7, 9, nullptr, out.data(), 21), expected.sample(7, 9)));
  auto options = made_by(betatail_copula_options_init);
  options.smoothing = BETATAIL_SMOOTHING_CHECKERBOARD;
  options.ties = BETATAIL_TIES_MIN;
  BOOST_CHECK(ok(betatail_copula_create(&table, &options, nullptr, copula.fresh())));
  BOOST_CHECK(wrote(betatail_copula_evaluate(copula, BETATAIL_CDF, &points, nullptr, out.data(), 2),
                    EmpiricalCopula(data, {Smoothing::checkerboard, Ties::min}).cdf(x)));
  int64_t count = 0;
  BOOST_CHECK(ok(betatail_copula_describe(copula, nullptr, &count)) && count == 3);

  const Points by_rows = data;
  const betatail_matrix backwards{&by_rows(199, 2), 200, 3, -3, -1};
  BOOST_CHECK(
      wrote(betatail_ranks(&backwards, nullptr, nullptr, out.data(), 600, nullptr), ranks(data.reverse())));
  data(0, 1) = not_a_number;
  auto omitting = made_by(betatail_rank_options_init);
  omitting.nan_policy = BETATAIL_NAN_OMIT;
  BOOST_CHECK(wrote(betatail_pseudo_observations(&table, &omitting, nullptr, out.data(), 600, &count),
                    pseudo_observations(data.bottomRows(199))));
  BOOST_CHECK(count == 199);
  BOOST_CHECK(wrote(betatail_betainc(2, 3, 0.2, out.data()), VectorXd{{betainc(2, 3, 0.2)}}));
  BOOST_CHECK(wrote(betatail_betaincc(2, 3, 0.2, out.data()), VectorXd{{betaincc(2, 3, 0.2)}}));
  BOOST_CHECK(std::string(betatail_version()) == version);
}

BOOST_FIXTURE_TEST_CASE(bootstraps_equal_those_of_cpp, Fixture) {
  auto given = made_by(betatail_bootstrap_options_init);
  given.n_resamples = 20;
  BOOST_CHECK(ok(betatail_tail_bootstrap(tail, BETATAIL_CHI, nullptr, &given, nullptr, result.fresh())));
  check_result(EmpiricalTail(data, 25.0).bootstrap(Statistic::chi, {}, resampling(20)));

  given = {given.size, 20, BETATAIL_RESAMPLER_MULTIPLIER, BETATAIL_METHOD_BASIC, BETATAIL_AUTO, 0.8, 11};
  const BootstrapOptions options{20, Resampler::multiplier, std::nullopt, 0.8, IntervalMethod::basic, 11};
  BOOST_CHECK(ok(betatail_copula_bootstrap(copula, &points, &given, nullptr, result.fresh())));
  check_result(EmpiricalCopula(data).bootstrap(x, options));

  const auto stdf = [](const betatail_tail* replicate, double* values, void* at) -> int {
    return betatail_tail_evaluate(replicate, BETATAIL_STDF, static_cast<betatail_matrix*>(at), nullptr,
                                  values, 2);
  };
  BOOST_CHECK(ok(betatail_tail_bootstrap_function(tail, stdf, 2, &points, &given, nullptr, result.fresh())));
  check_result(EmpiricalTail(data, 25.0)
                   .bootstrap([&](const EmpiricalTail& replicate) { return replicate.stdf(x); }, options));

  const auto cdf = [](const betatail_copula* replicate, double* values, void* at) -> int {
    return betatail_copula_evaluate(replicate, BETATAIL_CDF, static_cast<betatail_matrix*>(at), nullptr,
                                    values, 2);
  };
  BOOST_CHECK(
      ok(betatail_copula_bootstrap_function(copula, cdf, 2, &points, &given, nullptr, result.fresh())));
  check_result(EmpiricalCopula(data).bootstrap(
      [&](const EmpiricalCopula& replicate) { return replicate.cdf(x); }, options));
}

BOOST_FIXTURE_TEST_CASE(doubts_come_with_their_kinds, Fixture) {
  BOOST_CHECK(ok(betatail_tail_create(&table, 5, nullptr, nullptr, tail.fresh())));
  const auto keep = [](const char* kind, const char* message, void* text) {
    *static_cast<std::string*>(text) += detail::text(kind, "|", message);
  };
  std::string heard;
  BOOST_CHECK(ok(betatail_tail_doubts(tail, 0, nullptr, keep, &heard)));
  BOOST_CHECK(heard.find("few|too few extremes: k = 5 of 200 rows") == 0);
  BOOST_CHECK(
      fails(betatail_tail_doubts(tail, -1, nullptr, keep, &heard), "block_length", BETATAIL_DOMAIN_ERROR));
  BOOST_CHECK(fails(betatail_tail_doubts(tail, 0, nullptr, nullptr, nullptr), "receive"));
}

BOOST_FIXTURE_TEST_CASE(callbacks_report_and_cancel, Fixture) {
  std::string heard;
  auto execution = made_by(betatail_execution_init);
  execution.context = &heard;
  execution.progress = [](int64_t done, int64_t total, void* text) {
    *static_cast<std::string*>(text) = detail::text(done, " of ", total);
    return done > 0 ? 1 : 0;
  };
  BOOST_CHECK(fails(betatail_tail_bootstrap(tail, BETATAIL_CHI, nullptr, nullptr, &execution, result.fresh()),
                    "cancelled", BETATAIL_CANCELLED));
  BOOST_CHECK(result == nullptr && heard.find(" of 999") != std::string::npos);

  execution.warning = [](const char* message, void* text) { *static_cast<std::string*>(text) = message; };
  data = VectorXd::LinSpaced(200, 0, 1).replicate(1, 3);
  auto options = made_by(betatail_tail_options_init);
  options.correction = BETATAIL_CORRECTION_FOUGERES;
  options.k_rho = 100;
  BOOST_CHECK(ok(betatail_tail_create(&table, 25, &options, nullptr, tail.fresh())));
  BOOST_CHECK(ok(betatail_tail_evaluate(tail, BETATAIL_CHI, nullptr, &execution, out.data(), 9)));
  BOOST_CHECK(heard.find("rho") != std::string::npos && betatail_warning_kind() == std::string("fallback"));

  const auto run = [&](betatail_tail_statistic statistic) {
    return betatail_tail_bootstrap_function(tail, statistic, 1, nullptr, nullptr, nullptr, result.fresh());
  };
  BOOST_CHECK(
      fails(run([](const betatail_tail*, double*, void*) { return 1; }), "cancelled", BETATAIL_CANCELLED));
  BOOST_CHECK(
      fails(run([](const betatail_tail*, double*, void*) { return 0; }), "finite", BETATAIL_DOMAIN_ERROR));
  BOOST_CHECK(fails(run([](const betatail_tail*, double*, void*) -> int { throw std::range_error("mine"); }),
                    "mine", BETATAIL_INTERNAL_ERROR));
  BOOST_CHECK(fails(run([](const betatail_tail*, double*, void*) -> int { throw std::bad_alloc(); }),
                    "memory", BETATAIL_OUT_OF_MEMORY));
  // NOLINTNEXTLINE(bugprone-std-exception-baseclass): not even such an exception may cross
  BOOST_CHECK(fails(run([](const betatail_tail*, double*, void*) -> int { throw 1; }), "unknown",
                    BETATAIL_INTERNAL_ERROR));
}

BOOST_FIXTURE_TEST_CASE(option_structs_may_be_older_or_newer, Fixture) {
  const auto bootstrap = [&](const betatail_bootstrap_options* options) {
    return betatail_tail_bootstrap(tail, BETATAIL_STDF, &points, options, nullptr, result.fresh());
  };
  betatail_bootstrap_options older{0, 0, -7, -7, -7, -7, 7};
  BOOST_CHECK(fails(bootstrap(&older), "_init"));
  BOOST_CHECK(ok(betatail_bootstrap_options_init(&older, offsetof(betatail_bootstrap_options, resampler))));
  older.n_resamples = 5;
  BOOST_CHECK(ok(bootstrap(&older)) && older.resampler == -7);
  check_result(EmpiricalTail(data, 25.0).bootstrap(Statistic::stdf, x, resampling(5)));

  struct {
    betatail_bootstrap_options known{};
    int64_t added = 1;
  } newer;
  BOOST_CHECK(ok(betatail_bootstrap_options_init(&newer.known, sizeof newer)));
  BOOST_CHECK(ok(bootstrap(&newer.known)));
  newer.added = 1;
  BOOST_CHECK(fails(bootstrap(&newer.known), "upgrade"));
}

BOOST_FIXTURE_TEST_CASE(null_pointers_get_a_status, Fixture) {
  const betatail_matrix no_values = betatail_row_major(nullptr, 5, 3);
  betatail_tail* stale = tail;
  double* to = out.data();
  for (const auto& call : std::initializer_list<std::function<betatail_status()>>{
           [&] { return betatail_tail_create(nullptr, 5, nullptr, nullptr, &stale); },
           [&] { return betatail_tail_create(&no_values, 5, nullptr, nullptr, &stale); },
           [&] { return betatail_tail_create(&table, 5, nullptr, nullptr, nullptr); },
           [&] { return betatail_tail_describe(nullptr, nullptr, nullptr, nullptr, nullptr); },
           [&] { return betatail_tail_with_k(nullptr, 5, &stale); },
           [&] { return betatail_tail_select(tail, nullptr, 2, &stale); },
           [&] { return betatail_tail_evaluate(nullptr, BETATAIL_STDF, &points, nullptr, to, 9); },
           [&] { return betatail_tail_evaluate(tail, BETATAIL_STDF, nullptr, nullptr, to, 9); },
           [&] { return betatail_tail_evaluate(tail, BETATAIL_CHI, nullptr, nullptr, nullptr, 9); },
           [&] {
             return betatail_tail_bootstrap(nullptr, BETATAIL_CHI, nullptr, nullptr, nullptr, result.fresh());
           },
           [&] {
             return betatail_tail_bootstrap_function(tail, nullptr, 1, nullptr, nullptr, nullptr,
                                                     result.fresh());
           },
           [&] { return betatail_copula_create(nullptr, nullptr, nullptr, copula.fresh()); },
           [&] { return betatail_copula_describe(nullptr, nullptr, nullptr); },
           [&] { return betatail_copula_evaluate(nullptr, BETATAIL_CDF, &points, nullptr, to, 9); },
           [&] { return betatail_copula_sample(nullptr, 1, 0, nullptr, to, 9); },
           [&] { return betatail_copula_bootstrap(nullptr, &points, nullptr, nullptr, result.fresh()); },
           [&] { return betatail_result_get(nullptr, BETATAIL_ESTIMATE, nullptr, to, 9); },
           [&] { return betatail_result_describe(nullptr, nullptr, nullptr, nullptr); },
           [&] { return betatail_ranks(&table, nullptr, nullptr, nullptr, 600, nullptr); },
           [&] { return betatail_betainc(1, 1, 0.5, nullptr); },
           [&] { return betatail_execution_init(nullptr, sizeof(betatail_execution)); }}) {
    BOOST_CHECK(fails(call(), "must not be NULL"));
  }
  BOOST_CHECK(stale == nullptr);
  std::string elsewhere = "unset";
  std::thread([&] { elsewhere = betatail_last_error(); }).join();
  BOOST_CHECK(elsewhere.empty());
}

BOOST_FIXTURE_TEST_CASE(bad_sizes_and_values_get_a_status, Fixture) {
  constexpr int64_t huge = std::numeric_limits<int64_t>::max();
  const auto create = [&](betatail_matrix matrix) {
    return betatail_copula_create(&matrix, nullptr, nullptr, copula.fresh());
  };
  BOOST_CHECK(fails(betatail_copula_sample(copula, huge, 0, nullptr, out.data(), 600), "room"));
  BOOST_CHECK(fails(betatail_copula_sample(copula, -1, 0, nullptr, out.data(), 600), "count"));
  BOOST_CHECK(
      fails(betatail_copula_evaluate(copula, BETATAIL_STDF, &points, nullptr, out.data(), 600), "function"));
  BOOST_CHECK(fails(create({data.data(), -1, 3, 1, 200}), "negative"));
  BOOST_CHECK(fails(create({data.data(), 0, 3, 1, 200}), "empty"));
  BOOST_CHECK(fails(create({data.data(), 200, 3, -huge - 1, 200}), "strides"));
  BOOST_CHECK(fails(create({data.data(), 200, huge, 1, 0}), "columns"));
  BOOST_CHECK(fails(create({data.data(), huge, 3, 0, 1}), "GB", BETATAIL_OUT_OF_MEMORY));

  const auto evaluate = [&](int statistic, betatail_matrix at, int64_t room = 600) {
    return betatail_tail_evaluate(tail, statistic, &at, nullptr, out.data(), room);
  };
  BOOST_CHECK(fails(evaluate(99, points), "statistic"));
  BOOST_CHECK(fails(evaluate(BETATAIL_CHI, points), "no points"));
  BOOST_CHECK(fails(evaluate(BETATAIL_STDF, points, -1), "room"));
  BOOST_CHECK(fails(evaluate(BETATAIL_STDF, {x.data(), 3, 2, 2, 1}), "3 columns"));
  BOOST_CHECK(fails(evaluate(BETATAIL_STDF, {x.data(), huge, 3, 0, 1}), "GB", BETATAIL_OUT_OF_MEMORY));
  BOOST_CHECK(ok(evaluate(BETATAIL_STDF, {nullptr, 0, 3, 3, 1}, 0)));
  const int64_t column = 0;
  betatail_tail* none = nullptr;
  BOOST_CHECK(fails(betatail_tail_select(tail, &column, huge, &none), "count"));
  BOOST_CHECK(fails(betatail_tail_with_k(tail, 0, &none), "k must", BETATAIL_DOMAIN_ERROR));
  auto options = made_by(betatail_tail_options_init);
  options.ties = 256;
  BOOST_CHECK(fails(betatail_tail_create(&table, 5, &options, nullptr, &none), "ties"));
}

BOOST_AUTO_TEST_SUITE_END()
