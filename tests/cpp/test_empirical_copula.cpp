#include "oracles.hpp"

BOOST_AUTO_TEST_SUITE(empirical_copula)
using namespace oracles;

constexpr std::array smoothings{Smoothing::beta, Smoothing::checkerboard, Smoothing::none};

Kernel density_kernel(Smoothing smoothing, Index n) {
  return [=](double level) -> Weight {
    return [=](double rank) -> Long {
      if (smoothing == Smoothing::checkerboard) return rank - 1 < level && level <= rank ? n : 0;
      const Long size = n;
      const Long u = level / size;
      const Long constant = std::tgamma(size + 1) / std::tgamma(Long{rank}) / std::tgamma(size + 1 - rank);
      return constant * std::pow(u, Long{rank} - 1) * std::pow(1 - u, size - rank);
    };
  };
}

BOOST_AUTO_TEST_CASE(cdf_and_density_are_the_published_formulas) {
  constexpr Index n = 64;
  const Points u{{0.5, 0.5, 0.5}, {0.81, 0.9, 0.77}, {1e-9, 0.3, 0.3}, {1, 0.4, 1}, {1, 1, 1}, {0, 0.5, 0.5}};
  for (const MatrixXd& data : {common_shock(n, 3), heavily_tied(n, 3)}) {
    for (const Ties ties : rules_for_ties) {
      const Depths depths(data, Side::lower, ties);
      for (const Smoothing smoothing : smoothings) {
        BOOST_TEST_INFO_SCOPE("ties " << int(ties) << ", smoothing " << int(smoothing));
        const EmpiricalCopula copula(data, {smoothing, ties});
        const Kernel kernel = smoothing == Smoothing::beta
                                  ? beta_kernel(n)
                                  : kernel_of(smoothing == Smoothing::none ? counted : checkered);
        for (Index i = 0; i < u.rows(); ++i) {
          BOOST_CHECK(near(copula.cdf(u)[i], sums(depths, kernel, n * u.row(i)).all / n, 1e-11, 1e-15));
          // On the face u = 0, the checkerboard's density is a matter of convention.
          if (smoothing == Smoothing::none || (smoothing == Smoothing::checkerboard && u(i, 0) == 0))
            continue;
          const double density = sums(depths, density_kernel(smoothing, n), n * u.row(i)).all / n;
          BOOST_CHECK(near(copula.pdf(u)[i], density, 1e-10, 1e-300));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(logpdf_is_finite_where_the_density_underflows) {
  // On the diagonal sample, c(u, 1 - u) = n sum_t P[T = t] P[T = n - 1 - t] = n C(2m, m) (u (1 - u))^m, m = n
  // - 1.
  constexpr Index n = 5000;
  const EmpiricalCopula copula(VectorXd::LinSpaced(n, 0, 1).replicate(1, 2));
  double expected = std::log(n);
  for (Index i = 1; i < n; ++i) expected += std::log(real(n - 1 + i) / real(i) * 0.125 * 0.875);
  BOOST_CHECK(near(copula.logpdf(Points{{0.125, 0.875}})[0], expected, 1e-11));
  BOOST_CHECK(copula.pdf(Points{{0.125, 0.875}})[0] == 0);
}

BOOST_AUTO_TEST_CASE(draws_follow_the_cdf) {
  constexpr Index size = 10'000;
  const Points u{{0.33, 1}, {1, 0.93}, {0.52, 0.47}, {0.81, 0.21}};
  for (const Smoothing smoothing : smoothings) {
    for (const Ties ties : {Ties::spread, Ties::average}) {
      const EmpiricalCopula copula(rounded(common_shock(15, 2), 8), {smoothing, ties});
      const Points draws = copula.sample(size, 3);
      for (Index i = 0; i < u.rows(); ++i) {
        const double share =
            real((draws.col(0).array() <= u(i, 0) && draws.col(1).array() <= u(i, 1)).count()) / size;
        const double chance = copula.cdf(u)[i];
        BOOST_CHECK(near(share, chance, 1e-12, 4.5 * std::sqrt(chance * (1 - chance) / size)));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(bad_input) {
  const EmpiricalCopula copula(common_shock(20, 2), {Smoothing::none});
  BOOST_CHECK(copula.n() == 20 && copula.d() == 2 && copula.sample(0).rows() == 0);
  CHECK_REFUSES(std::domain_error, "[0, 1]", copula.cdf(Points{{0.5, 1.5}}));
  CHECK_REFUSES(std::invalid_argument, "no density", copula.pdf(Points{{0.5, 0.5}}));
  CHECK_REFUSES(std::domain_error, "size", copula.sample(-1));
  CHECK_REFUSES(std::bad_alloc, "GB", copula.sample(10'000'000'000'000));
}

BOOST_AUTO_TEST_SUITE_END()
