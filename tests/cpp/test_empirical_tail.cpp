#include "oracles.hpp"

BOOST_AUTO_TEST_SUITE(empirical_tail)
using namespace oracles;

void check_against_formulas(const MatrixXd& data, const Depths& depths, double k,
                            const TailOptions& options) {
  const double far = real(data.rows()) / k;
  const Points x{{1, 1, 1}, {0.3, 0.07, 0.9},    {1e-9, 2e-9, 1e-9}, {1e-30, 0, 0.5},
                 {0, 0, 0}, {far, 1, 0.6 * far}, {0, 1, 1}};
  const Kernel kernel =
      options.smoothing == Smoothing::beta ? beta_kernel(data.rows()) : strict_kernel(options.offset);
  VectorXd any(x.rows());
  VectorXd all(x.rows());
  for (Index i = 0; i < x.rows(); ++i) {
    const Sums literal = sums(depths, kernel, k * x.row(i));
    any[i] = literal.any / k;
    all[i] = literal.all / k;
  }
  const EmpiricalTail tail(data, k, options);
  BOOST_CHECK(near(tail.stdf(x), any, 1e-11, 1e-300));
  BOOST_CHECK(near(tail.tail_copula(x), all, 1e-11, 1e-15));
  BOOST_CHECK(near(tail.extremal_coefficient(), any[0], 1e-11));
  const MatrixXd chi = tail.chi();
  BOOST_CHECK(near(chi(1, 2), std::clamp(2 - any[6], 0.0, 1.0), 1e-11, 1e-15));
  BOOST_CHECK(same(chi, chi.transpose()) && (chi.diagonal().array() == 1).all());
}

BOOST_AUTO_TEST_CASE(every_option_gives_the_published_formula) {
  for (const MatrixXd& data :
       {common_shock(2, 3, 5), rounded(common_shock(100, 3), 30), heavily_tied(150, 3)}) {
    for (const Side side : {Side::upper, Side::lower}) {
      for (const Ties ties : rules_for_ties) {
        const Depths depths(data, side, ties);
        TailOptions options = with(Correction::automatic, ties);
        options.side = side;
        for (const double k : {0.4, real(data.rows()) / 8, real(data.rows())}) {
          BOOST_TEST_INFO_SCOPE("n " << data.rows() << ", side " << int(side) << ", ties " << int(ties)
                                     << ", k " << k);
          options.smoothing = Smoothing::beta;
          check_against_formulas(data, depths, k, options);
          options.smoothing = Smoothing::none;
          for (const double offset : {0.0, 0.5, 1.0}) {
            BOOST_TEST_INFO_SCOPE("unsmoothed, offset " << offset);
            options.offset = offset;
            check_against_formulas(data, depths, k, options);
          }
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(ranking_the_top_alone_loses_nothing) {
  MatrixXd sorted = common_shock(3000, 3);
  sorted.col(0) = VectorXd::LinSpaced(3000, 0, 1);
  sorted.col(1) = sorted.col(1).cwiseMax(0.998);  // a tie across any cutoff
  for (const MatrixXd& data : {common_shock(3000, 3), sorted}) {
    const Ties ties = data == sorted ? Ties::ordinal : Ties::spread;
    const Depths depths(data, Side::upper, ties);
    const EmpiricalTail tail(data, 20.0, with(Correction::none, ties));
    for (const double scale : {0.1, 1.0, 8.0, 100.0, 0.1}) {  // deeper and deeper, then back
      const Points x = scale * Points{{1, 0.5, 1.25}};
      const Sums literal = sums(depths, beta_kernel(3000), 20 * x);
      BOOST_CHECK(near(tail.stdf(x)[0], literal.any / 20, 1e-11));
      BOOST_CHECK(near(tail.tail_copula(x)[0], literal.all / 20, 1e-11, 1e-15));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_large_sample_is_near_the_truth_and_has_exact_margins) {
  const EmpiricalTail tail(common_shock(150'000, 2), 1500.0);
  BOOST_CHECK(near(tail.chi()(0, 1), 0.5, 0, 0.05));  // four standard errors
  BOOST_CHECK(same(tail.stdf(Points{{0.37, 0}, {0, 99}}), Eigen::Vector2d(0.37, 99)));
}

BOOST_AUTO_TEST_CASE(a_point_does_not_depend_on_the_others) {
  const MatrixXd data = heavily_tied(900, 3);
  const Points x = rounded(common_shock(30, 3, 2), 5);
  const VectorXd together = EmpiricalTail(data, 30.0).stdf(x);
  for (Index i = 0; i < x.rows(); ++i)
    BOOST_CHECK(EmpiricalTail(data, 30.0).stdf(x.row(i))[0] == together[i]);
  BOOST_CHECK(EmpiricalTail(data, 30.0).stdf(Points(0, 3)).size() == 0);
}

BOOST_AUTO_TEST_CASE(views_equal_new_estimators_and_outlive_the_data) {
  const MatrixXd data = common_shock(300, 3);
  const EmpiricalTail view = EmpiricalTail(MatrixXd(data), 50.0).with_k(20).select({2, 0});
  const Points w{{0.25, 0.75}};
  BOOST_CHECK(view.n() == 300 && view.d() == 2 && view.k() == 20 && view.correction() == Correction::none);
  BOOST_CHECK(same(view.pickands(w), EmpiricalTail(data(Eigen::all, std::array{2, 0}), 20.0).stdf(w)));
  BOOST_CHECK(EmpiricalTail(data, 50.0, with(Correction::fougeres)).with_k(20).correction() ==
              Correction::fougeres);
  BOOST_CHECK(EmpiricalTail(data).with_k(20).correction() == Correction::none);
}

BOOST_AUTO_TEST_CASE(bad_input) {
  const MatrixXd data = common_shock(100, 2);
  for (const double k : {0.0, -1.0, 100.5, not_a_number})
    CHECK_REFUSES(std::domain_error, "k must", EmpiricalTail(data, k));
  CHECK_REFUSES(std::invalid_argument, "2 columns", EmpiricalTail(data.col(0), 5.0));
  CHECK_REFUSES(std::invalid_argument, "rows", EmpiricalTail(data.row(0), 1.0));
  CHECK_REFUSES(std::invalid_argument, "constant", EmpiricalTail(MatrixXd::Ones(9, 2), 5.0));
  TailOptions options = with(Correction::none, Ties::spread, Smoothing::checkerboard);
  CHECK_REFUSES(std::invalid_argument, "checkerboard", EmpiricalTail(data, 5.0, options));
  options.smoothing = Smoothing::none;
  options.offset = 0.3;
  CHECK_REFUSES(std::domain_error, "offset", EmpiricalTail(data, 5.0, options));

  const EmpiricalTail tail(data, 10.0);
  for (const double x : {-1.0, infinity, not_a_number})
    CHECK_REFUSES(std::domain_error, "non-negative", tail.stdf(Points{{1, x}}));
  CHECK_REFUSES(std::domain_error, "n / k", tail.tail_copula(Points{{1, 10.5}}));
  CHECK_REFUSES(std::invalid_argument, "2 coordinates", tail.stdf(Points{{1, 1, 1}}));
  CHECK_REFUSES(std::domain_error, "sum to 1", tail.pickands(Points{{1, 1}}));
  CHECK_REFUSES(std::invalid_argument, "twice", tail.select({1, 1}));
  CHECK_REFUSES(std::invalid_argument, "got 2", tail.select({0, 2}));
  CHECK_REFUSES(std::invalid_argument, "at least 2", tail.select({0}));
}

BOOST_AUTO_TEST_SUITE_END()
