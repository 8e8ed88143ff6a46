#include "oracles.hpp"

BOOST_AUTO_TEST_SUITE(ranking)
using namespace oracles;

BOOST_AUTO_TEST_CASE(ranks_are_counts) {
  MatrixXd data = heavily_tied(1500, 5);
  data.col(3) = common_shock(1500, 1).array().log().pow(-9);  // negative, over many powers of ten
  data.col(4) = VectorXd::LinSpaced(1500, 1, -1);
  data.col(4).head(5) << infinity, -infinity, 0.0, -0.0, 5e-324;
  for (const Ties ties : rules_for_ties) {
    const Depths depths(data, Side::lower, ties);
    const MatrixXd expected = (depths.first + depths.last) / 2;
    BOOST_CHECK(same(ranks(data, {ties}), expected));
    BOOST_CHECK(same(pseudo_observations(data, {ties}), expected / 1501));
  }
}

BOOST_AUTO_TEST_CASE(random_tie_breaks_follow_the_seed) {
  const MatrixXd data = rounded(common_shock(200, 1), 5).replicate(1, 2);
  const MatrixXd broken = ranks(data, {Ties::random, NanPolicy::raise, 7});
  const Depths depths(data, Side::lower, Ties::spread);
  BOOST_CHECK((broken.array() >= depths.first.array() && broken.array() <= depths.last.array()).all());
  BOOST_CHECK(same(ranks(broken, {Ties::raise}), broken));
  BOOST_CHECK(same(ranks(data, {Ties::random, NanPolicy::raise, 7}), broken));
  BOOST_CHECK(!same(ranks(data, {Ties::random, NanPolicy::raise, 8}), broken));
  BOOST_CHECK(!same(broken.col(0), broken.col(1)));
  CHECK_REFUSES(std::invalid_argument, "200 tied values in column 0", ranks(data, {Ties::raise}));
}

BOOST_AUTO_TEST_CASE(missing_values) {
  MatrixXd data = common_shock(20, 12);
  const MatrixXd expected = ranks(data.bottomRows(18));
  data.row(0).fill(not_a_number);
  data(1, 1) = not_a_number;
  BOOST_CHECK(same(ranks(data, {Ties::average, NanPolicy::omit}), expected));
  CHECK_REFUSES(std::invalid_argument, "1 in column 0, 2 in column 1", ranks(data));
  CHECK_REFUSES(std::invalid_argument, "every row", ranks(data.topRows(2), {Ties::average, NanPolicy::omit}));
}

BOOST_AUTO_TEST_CASE(any_eigen_layout_or_expression_is_data) {
  const MatrixXd data = common_shock(40, 3);
  const MatrixXd expected = ranks(data);
  const MatrixXd transposed = data.transpose();
  BOOST_CHECK(same(ranks(Points(data)), expected));
  BOOST_CHECK(same(ranks(transposed.transpose()), expected));
  BOOST_CHECK(same(ranks(data.array() * 2), expected));
  BOOST_CHECK(same(ranks(data.rightCols(2)), expected.rightCols(2)));
  BOOST_CHECK(same(ranks(transposed.row(1).transpose()), expected.col(1)));
  BOOST_CHECK(same(ranks(data.colwise().reverse()), expected.colwise().reverse()));
}

BOOST_AUTO_TEST_CASE(columns_of_each_type_rank_exactly) {
  constexpr std::int64_t big = std::numeric_limits<std::int64_t>::max();
  const std::array<std::int64_t, 4> integers{big, big - 1, -big - 1, 0};
  const std::array<std::uint64_t, 4> naturals{~0ULL - 1, ~0ULL, 1, 0};
  const std::array<float, 4> backwards{0, 2, 3, 1};
  const std::array missing{false, false, false, true};
  const Data data(4, {{integers.data(), 8, ValueType::int64, nullptr, ""},
                      {naturals.data(), 8, ValueType::uint64, missing.data(), "count"},
                      {&backwards.back(), -4, ValueType::float32, nullptr, ""}});
  BOOST_CHECK(same(ranks(data, {Ties::average, NanPolicy::omit}), MatrixXd{{3, 2, 1}, {2, 3, 3}, {1, 1, 2}}));
  CHECK_REFUSES(std::invalid_argument, "1 in column 'count'", ranks(data));
}

BOOST_AUTO_TEST_CASE(bad_shapes) {
  const double value = 0;
  CHECK_REFUSES(std::invalid_argument, "empty", ranks(MatrixXd(0, 2)));
  CHECK_REFUSES(std::invalid_argument, "null pointer", ranks(Data(3, {ColumnView()})));
  CHECK_REFUSES(std::bad_alloc, "GB",
                ranks(Data(Index{1} << 50, {{&value, 0, ValueType::float64, nullptr, ""}})));
}

BOOST_AUTO_TEST_SUITE_END()
