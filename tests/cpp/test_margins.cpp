// Margins and episodes by themselves, against literal formulas and plain counts.
#include <betatail/detail/margins/margin.hpp>
#include <betatail/detail/record/drift.hpp>
#include <betatail/detail/record/episode_rate.hpp>
#include <betatail/detail/record/run_length.hpp>
#include <betatail/detail/record/series.hpp>
#include <numeric>
#include <random>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(margins)
using namespace support;
using detail::Array;
using detail::Margin;
using detail::SortedValues;
using detail::Timeline;

template <class Quantile>
Array<double> sample(Index n, const Quantile& quantile, std::uint64_t seed = 1) {
  Generator generator(seed);
  Array<double> values(n);
  for (double& value : values) value = quantile(uniform(generator));
  return values;
}

Array<double> pareto(Index n, double shape) {
  return sample(n, [&](double u) { return detail::Pareto{1, shape}.excess(-std::log(u)); });
}

/// Gumbel margins, and episodes of 1 / (1 - memory) rows on average.
Array<double> max_autoregressive(Index n, double memory) {
  Array<double> values = sample(n, [](double u) { return -std::log(-std::log(u)); });
  for (Index i = 1; i < n; ++i)
    values[i] = std::max(values[i - 1] + std::log(memory), values[i] + std::log1p(-memory));
  return values;
}

detail::Series series_of(const Array<double>& values) {
  return {Eigen::Map<const VectorXd>(values.data(), values.size()), 0, Side::upper};
}

SortedValues sorted_of(const Array<double>& values) {
  const detail::Series series = series_of(values);
  return {series.present(), [&](detail::Key key) { return series.value(key); }};
}

Array<detail::Row> rows_by_size(const Array<double>& values) { return sorted_of(values).ranked->rows; }

Margin margin_of(const Array<double>& values, std::optional<double> threshold = {}, Index block = 1) {
  return {sorted_of(values), threshold, {}, block, "column 0"};
}

Timeline timeline_of(Array<double> steps) { return {std::move(steps), false, ""}; }

Array<double> unbroken(Index n) {
  Array<double> steps(n);
  std::iota(steps.begin(), steps.end(), 0);
  return steps;
}

BOOST_AUTO_TEST_CASE(a_given_threshold_solves_the_likelihood_equations) {
  for (const double shape : {-0.4, 0.0, 0.3, 2.0}) {
    const Array<double> values = pareto(500, shape);
    const detail::Pareto law = margin_of(values, 0).tail().law();
    double logs = 0;
    double inverses = 0;
    for (const double y : values) {
      logs += std::log1p(law.shape * y / law.scale) / 500;
      inverses += 1 / (1 + law.shape * y / law.scale) / 500;
    }
    BOOST_CHECK_SMALL(logs - law.shape, 1e-12);
    BOOST_CHECK_SMALL(inverses - 1 / (1 + law.shape), 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(levels_and_chances_are_inverses_and_so_are_their_limits) {
  for (const double shape : {-0.3, 0.0, 0.5}) {
    const Margin margin = margin_of(pareto(3000, shape));
    for (const double z : {-1.0, 0.0, 1.0, 3.0}) {
      for (const double p : {1e-2, 1e-3, 1e-5})
        BOOST_CHECK_CLOSE(margin.chance(margin.level(p, z), z), p, 1e-6);
    }
    BOOST_CHECK_EQUAL(margin.chance(margin.level(0.5)), 0.5);
    BOOST_CHECK_EQUAL(margin.chance(-1), 1);
  }
}

BOOST_AUTO_TEST_CASE(no_upper_limit_calls_a_level_impossible) {
  const Margin margin = margin_of(pareto(3000, -0.5));  // ends at 2
  BOOST_CHECK(margin.chance(2.05, -1.96) == 0 && margin.tail().ended(2.05 - margin.threshold()) > 0.5);
  BOOST_CHECK(margin.chance(2.05) > 0 && margin.chance(2.05, 1.96) > 1e-9);
  BOOST_CHECK(margin.chance(1e300, 1.96) > 0);
}

BOOST_AUTO_TEST_CASE(draws_from_the_nodes_have_the_estimate_and_the_limits) {
  const Margin margin = margin_of(pareto(3000, 0.1));
  const detail::ParetoPosterior& posterior = margin.tail().posterior();
  const double level = margin.level(1e-3);
  const double high = margin.chance(level, 1.645);
  Generator generator(3);
  std::gamma_distribution<double> gamma(posterior.size - 1, 1 / posterior.size);
  std::normal_distribution<double> log_rate(std::log(real(margin.exceedances()) / 3000),
                                            std::sqrt(margin.tail().rate_variance()));
  double mean = 0;
  double beyond = 0;
  for (const auto& [weight, law] : posterior.nodes) {
    for (int draw = 0; draw < 2000; ++draw) {
      const double chance =
          std::exp(log_rate(generator) - gamma(generator) * law.rarity(level - margin.threshold()));
      mean += weight * chance / 2000;
      beyond += chance > high ? weight / 2000 : 0;
    }
  }
  BOOST_CHECK_CLOSE(mean, 1e-3, 2);
  BOOST_CHECK_CLOSE(beyond, 0.05, 10);
}

BOOST_AUTO_TEST_CASE(coarse_rounding_leaves_the_chances_of_recorded_values_right) {
  const Margin margin = margin_of(sample(200'000, [](double u) { return std::ceil(-std::log(u)); }));
  for (const double level : {5.0, 7.0, 9.0}) BOOST_CHECK_CLOSE(margin.chance(level), std::exp(-level), 20);
  BOOST_CHECK_EQUAL(margin.capped(), 0);
}

BOOST_AUTO_TEST_CASE(a_cap_is_censored_and_dry_days_stay_out_of_the_tail) {
  const Margin capped = margin_of(sample(50'000, [](double u) { return std::min(5.0, -std::log(u)); }));
  BOOST_CHECK_CLOSE(real(capped.capped()), 50'000 * std::exp(-5), 15);
  BOOST_CHECK_CLOSE(capped.chance(4.99), std::exp(-4.99), 15);
  BOOST_CHECK(capped.chance(5) == 0 && capped.chance(5, 1.96) > 0 && capped.level(1e-6) == 5);

  const Margin dry = margin_of(sample(5000, [](double u) { return std::max(0.0, -std::log(u) - 3); }));
  BOOST_CHECK(dry.threshold() > 1);
  BOOST_CHECK_EQUAL(dry.level(0.3), 0);
}

BOOST_AUTO_TEST_CASE(the_threshold_moves_up_to_where_a_second_kind_of_event_takes_over) {
  const auto mixed = [](double u) { return u < 0.01 ? 1 - 4 * std::log(u / 0.01) : (1 - u) / 0.99; };
  BOOST_CHECK(margin_of(sample(20'000, mixed)).exceedances() < 250);
  BOOST_CHECK(margin_of(pareto(20'000, 0.1)).exceedances() > 700);
}

BOOST_AUTO_TEST_CASE(repeating_each_row_does_not_narrow_an_interval) {
  const Array<double> once = pareto(2000, 0);
  Array<double> repeated;
  for (const double value : once) repeated.resize(repeated.size() + 8, value);
  const auto width = [](const Margin& margin) {
    return margin.level(1e-3, 1.96) - margin.level(1e-3, -1.96);
  };
  BOOST_CHECK_CLOSE(width(margin_of(repeated, 2, 80)), width(margin_of(once, 2)), 25);
}

BOOST_AUTO_TEST_CASE(columns_without_a_tail_are_refused_beyond_the_data) {
  BOOST_CHECK_EQUAL(margin_of(pareto(8, 0)).chance(-1), 1);
  BOOST_CHECK_THROW(static_cast<void>(margin_of(pareto(8, 0)).level(1e-3)), std::domain_error);
  BOOST_CHECK_THROW(margin_of(pareto(100, 0), 50), std::domain_error);
  BOOST_CHECK_THROW(margin_of(Array<double>(100, infinity)), std::domain_error);
}

BOOST_AUTO_TEST_CASE(one_pass_counts_the_episodes_at_every_depth) {
  const Array<detail::Row> order = rows_by_size(max_autoregressive(300, 0.7));
  Array<double> steps = unbroken(300);
  for (Index i = 150; i < 300; ++i) steps[i] += std::floor(real(i) / 10);
  const Timeline timeline = timeline_of(steps);
  for (const detail::Lag& gap : {timeline.lag_of_rows(1), timeline.lag_of_rows(4)}) {
    const Array<double> counts = detail::episodes_by_depth(order, gap);
    for (Index m = 1; m <= 300; ++m) {
      Array<detail::Occurrence> top;
      for (const detail::Row row : detail::in_time_order(order, m)) top.push_back({row, 1});
      BOOST_REQUIRE_EQUAL(counts[m - 1], detail::count_episodes(top, gap));
    }
  }
}

BOOST_AUTO_TEST_CASE(rates_rise_and_have_the_extremal_index_even_with_scattered_holes) {
  const Array<double> whole = max_autoregressive(400'000, 0.75);
  for (const double kept : {1.0, 0.6}) {
    Generator generator(2);
    Array<double> values;
    Array<double> steps;
    for (Index i = 0; i < whole.size(); ++i) {
      if (uniform(generator) > kept) continue;
      values.push_back(whole[i]);
      steps.push_back(real(i));
    }
    const Timeline timeline = timeline_of(steps);
    const detail::EpisodeRate episodes(rows_by_size(values), timeline, timeline.lag_of_rows(8));
    BOOST_CHECK_CLOSE(episodes.rate(3e-3) / 3e-3, 0.25, 12);
    for (double p = 1e-9; 1.1 * p < episodes.merging_chance(); p *= 1.1) {
      BOOST_REQUIRE(episodes.rate(p) < episodes.rate(1.1 * p));
      BOOST_REQUIRE_CLOSE(episodes.chance(episodes.rate(p)), p, 1e-7);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_gap_spans_an_echo_but_not_a_season) {
  const auto gap_of = [](const Array<double>& values) {
    return detail::automatic_run_length(series_of(values).present(), timeline_of(unbroken(values.size())),
                                        {});
  };
  const Array<double> noise = pareto(20'000, 0);
  Array<double> echoed = noise;
  Array<double> seasonal = noise;
  for (Index i = 12; i < noise.size(); ++i) {
    echoed[i] = std::max(noise[i], noise[i - 12]);
    seasonal[i] += 2 * std::cos(real(i) * 2 * 3.141592653589793 / 365);
  }
  BOOST_CHECK_EQUAL(gap_of(noise), 0);
  BOOST_CHECK_EQUAL(gap_of(seasonal), 0);
  // The extremogram is 0.7^h, which falls through the margin of 0.1 between lags 6 and 7.
  BOOST_CHECK_CLOSE(real(gap_of(max_autoregressive(20'000, 0.7))), 6, 35);
  BOOST_CHECK(gap_of(echoed) >= 12 && gap_of(echoed) <= 24);
}

BOOST_AUTO_TEST_CASE(a_trend_shows_in_the_times_of_the_episodes) {
  Array<double> values = pareto(5000, 0);
  const Timeline timeline = timeline_of(unbroken(5000));
  const auto trend = [&] {
    return detail::drift_of(series_of(values).present().extremes(125), 5000, timeline.lag_of_rows(1));
  };
  BOOST_CHECK(!trend().is_plain(1));
  for (Index i = 0; i < 5000; ++i) values[i] += real(i) / 2500;
  BOOST_CHECK(trend().is_plain(1) && trend().late > 2 * trend().early);
}

BOOST_AUTO_TEST_SUITE_END()
