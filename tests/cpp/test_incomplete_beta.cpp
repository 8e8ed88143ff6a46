#include "oracles.hpp"

BOOST_AUTO_TEST_SUITE(incomplete_beta)
using namespace oracles;

BOOST_AUTO_TEST_CASE(whole_shapes_give_binomial_sums) {
  for (const Index n : {1, 7, 60, 2500}) {
    for (const double x : {1e-9, 0.01, 0.3, 0.5, 0.97}) {
      const LongVector law = binomial_law(n, x);
      for (Index a = 1; a <= n; a += 1 + n / 150) {
        BOOST_CHECK(near(betainc(real(a), real(n + 1 - a), x), static_cast<double>(law.tail(n + 1 - a).sum()),
                         1e-12, 1e-300));
        BOOST_CHECK(near(betaincc(real(a), real(n + 1 - a), x), static_cast<double>(law.head(a).sum()), 1e-12,
                         1e-300));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(closed_forms) {
  for (const double x : {1e-300, 1e-9, 0.2, 0.5, 0.9, 1 - 1e-12}) {
    BOOST_CHECK(
        near(betainc(0.5, 0.5, x), std::atan2(std::sqrt(x), std::sqrt(1 - x)) / std::acos(0.0), 1e-12));
    for (const double shape : {1e-200, 1e-8, 0.3, 2.5, 40.25, 1e4}) {
      const Long log_power = static_cast<Long>(shape) * std::log(static_cast<Long>(x));
      BOOST_CHECK(near(betainc(shape, 1, x), static_cast<double>(std::exp(log_power)), 1e-12, 1e-300));
      BOOST_CHECK(near(betaincc(shape, 1, x), static_cast<double>(-std::expm1(log_power)), 1e-12, 1e-300));
      BOOST_CHECK(near(betainc(1, shape, x), -std::expm1(shape * std::log1p(-x)), 1e-12, 1e-300));
    }
  }
}

BOOST_AUTO_TEST_CASE(huge_shapes_are_nearly_normal) {
  for (const double a : {1e8, 1e12, 1e18}) {
    for (const double z : {-3.0, 0.0, 0.5}) {
      const double x = 0.5 + z / std::sqrt(8 * a + 4);
      const double rounded_z = (x - 0.5) * std::sqrt(8 * a + 4);
      BOOST_CHECK(
          near(betainc(a, a, x), std::erfc(-rounded_z / std::sqrt(2.0)) / 2, 1e-6));  // the gap is O(1 / a)
    }
  }
}

BOOST_AUTO_TEST_CASE(is_a_distribution_function_for_any_shapes) {
  const std::array shapes{5e-324, 1e-300, 1e-5, 0.7, 3.5, 1e3, 1e9, 1e300, 1.7e308};
  for (const double a : shapes) {
    for (const double b : shapes) {
      double previous = 0;
      for (const double x : {0.0, 5e-324, 1e-12, 0.25, 0.5, 0.999, 1.0}) {
        const double value = betainc(a, b, x);
        BOOST_CHECK_MESSAGE(value >= previous * (1 - 1e-14) && value <= 1, a << ' ' << b << ' ' << x);
        BOOST_CHECK(near(value + betaincc(a, b, x), 1, 1e-14));
        previous = value;
      }
      BOOST_CHECK(betainc(a, b, 0) == 0 && previous == 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(bad_arguments) {
  CHECK_REFUSES(std::domain_error, "a must", betainc(0, 1, 0.5));
  CHECK_REFUSES(std::domain_error, "b must", betaincc(1, infinity, 0.5));
  CHECK_REFUSES(std::domain_error, "x must", betainc(1, 1, not_a_number));
}

BOOST_AUTO_TEST_SUITE_END()
