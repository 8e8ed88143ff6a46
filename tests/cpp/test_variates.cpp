// The two steps of a beta replicate: variates, and their order.
#include <numeric>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(variates)
using namespace support;
using detail::Array;
using detail::Row;

/// Kolmogorov's distance from Beta(depth, n + 1 - depth), in standard units.
double distance_from_beta(VectorXd draws, double depth, double n) {
  std::sort(draws.begin(), draws.end());
  double gap = 0;
  for (Index i = 0; i < draws.size(); i += 100)
    gap = std::max(gap, std::abs(betainc(depth, n + 1 - depth, draws[i]) - real(i) / real(draws.size())));
  return gap * std::sqrt(real(draws.size()));
}

BOOST_AUTO_TEST_CASE(have_the_beta_law_alone_and_four_at_a_time) {
  constexpr Index size = 40'001;
  const std::vector<std::pair<double, double>> cases{{1, 2},     {1, 1e6},    {2.5, 6},   {5, 1000},
                                                     {40, 1000}, {500, 1000}, {999, 1000}};
  const auto count = static_cast<Index>(cases.size());
  std::vector<detail::OrderStatistic> laws;
  laws.reserve(cases.size());
  for (const auto& [depth, n] : cases) laws.emplace_back(depth, n);
  // Seven laws in turn, so that each comes in every lane.
  Array<Row> chosen(count * size + 3);
  for (Index i = 0; i < chosen.size(); ++i) chosen[i] = static_cast<Row>(i % count);
  MatrixXd many(count, size + 1);
  detail::Random random(1, detail::Purpose::sample, 0);
  detail::FourStreams streams = random.four_streams();
  detail::OrderStatistic::draw_many(laws.data(), chosen.data(), count * size, streams, random, many.data());

  for (std::size_t i = 0; i < cases.size(); ++i) {
    const auto [depth, n] = cases[i];
    VectorXd alone(size);
    for (double& draw : alone) draw = laws[i].draw(random, detail::Ziggurat::instance());
    BOOST_CHECK_LT(distance_from_beta(alone, depth, n), 2.23);  // 1 in 10,000
    BOOST_CHECK_LT(distance_from_beta(many.row(static_cast<Index>(i)).head(size), depth, n), 2.23);
  }
}

BOOST_AUTO_TEST_CASE(the_smallest_come_in_order) {
  Generator generator(1);
  detail::BucketSort sort;
  const std::vector<std::function<double(double)>> shapes{
      [](double u) { return u; },                                        // as in a replicate
      [](double u) { return std::pow(u, 1.5); },                         // full buckets
      [](double u) { return u < 0.5 ? 0.3 + 1e-9 * u : u; },             // one crowded bucket
      [](double u) { return (std::floor(300 * u) + 1e-9 * u) / 300; }};  // too close for their codes
  for (const Index size : {1, 2, 15, 16, 17, 100, 300, 1000, 70'000}) {
    for (const auto& shape : shapes) {
      Array<double> values(size);
      for (double& value : values) value = shape(uniform(generator));
      Array<Row> rows(size);
      std::iota(rows.begin(), rows.end(), 0);
      Array<double> sorted = values;
      std::sort(sorted.begin(), sorted.end());
      for (const Index wanted : {Index{0}, Index{1}, size / 2, size - 1, size}) {
        Array<Row> top;
        sort.smallest(values.data(), rows.data(), size, sorted.back(), wanted, top);
        BOOST_REQUIRE_EQUAL(top.size(), wanted);
        BOOST_CHECK_MESSAGE(std::equal(top.begin(), top.end(), sorted.begin(),
                                       [&](Row row, double value) { return values[row] == value; }),
                            wanted << " of " << size);
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
