#include "oracles.hpp"

BOOST_AUTO_TEST_SUITE(bias_corrections)
using namespace oracles;

/// The corrections of Beirlant et al. (2016) and Fougeres et al. (2015), at one point.
struct Literal {
  Depths depths;
  Eigen::RowVectorXd x;
  double k;
  TailOptions options;

  /// L_level(scale x) / scale. Smoothing makes k x_j binomial.
  [[nodiscard]] double count(double level, double scale, bool smooth) const {
    smooth = smooth && options.smoothing == Smoothing::beta;
    const double rows = smooth ? sums(depths, binomial_kernel(depths.n(), level * scale / k), k * x).any
                               : sums(depths, kernel_of(counted), level * scale * x).any;
    return rows / (level * scale);
  }

  [[nodiscard]] double rho(const std::function<double(double)>& delta) const {
    return 1 - std::log(std::abs(delta(options.tuning.r) / delta(1))) / std::log(options.tuning.r);
  }

  [[nodiscard]] double fougeres() const {
    const double a = options.tuning.a;
    const double k_rho = options.tuning.k_rho.value_or(0.99 * real(depths.n()));
    const auto delta = [&](double by) {
      return by * (count(k_rho, a * by, false) - count(k_rho, by, false));
    };
    if (options.correction == Correction::fougeres_ratio) {
      return (count(k, 1, true) * delta(a) - a * count(k, a, true) * delta(1)) / (delta(a) - a * delta(1));
    }
    const double estimate = rho(delta);
    double b = std::pow(std::pow(a, -estimate) + 1, -1 / estimate);
    if (!(estimate <= -0.1 && k * b * x.maxCoeff() <= real(depths.n()))) b = a + 1;
    return count(k, a, true) - (count(k, b, true) - count(k, 1, true));
  }

  [[nodiscard]] double beirlant() const {
    const double k_rho = options.tuning.k_rho.value_or(real(depths.n()) - 10);
    const auto grid = [](double level) -> Eigen::ArrayXd {
      return Eigen::ArrayXd::LinSpaced(static_cast<Index>(level), 1, level) / (level + 1);
    };
    const auto kernel = [&](double level) -> Eigen::ArrayXd {
      return (options.tuning.tau + 1) * grid(level).pow(options.tuning.tau);
    };
    const auto curve = [&](double level, double by, bool smooth) -> Eigen::ArrayXd {
      return grid(level).unaryExpr([&](double t) { return by * count(level, t * by, smooth); });
    };
    const auto mean = [&](double by) { return (kernel(k_rho) * curve(k_rho, by, false)).mean(); };
    const double estimate =
        rho([&](double by) { return mean(options.tuning.a * by) / options.tuning.a - mean(by); });
    const double used = estimate <= -0.1 ? estimate : -1;
    const Eigen::ArrayXd regressor = grid(k_rho).pow(-used) - grid(k_rho).pow(-used).mean();
    const double slope = (regressor * curve(k_rho, 1, true)).sum() / regressor.square().sum();
    const double bias = std::pow(k_rho / k, used) * slope * (kernel(k) * grid(k).pow(-used)).mean();
    return ((kernel(k) * curve(k, 1, true)).mean() - bias) / kernel(k).mean();
  }
};

BOOST_AUTO_TEST_CASE(second_order_corrections_are_the_published_formulas) {
  const Points x{{1, 0.5, 0.75}, {0.9, 0, 1.3}};
  int uncut = 0;
  for (const Correction correction :
       {Correction::beirlant, Correction::fougeres, Correction::fougeres_ratio}) {
    for (const Ties ties : {Ties::ordinal, Ties::spread, Ties::average, Ties::min}) {
      for (const Smoothing smoothing : {Smoothing::beta, Smoothing::none}) {
        BOOST_TEST_INFO_SCOPE("correction " << int(correction) << ", ties " << int(ties) << ", smoothing "
                                            << int(smoothing));
        const MatrixXd data = rounded(common_shock(80, 3), 70);
        TailOptions options = with(correction, ties, smoothing);
        if (ties != Ties::spread) options.tuning = {3, 0.5, 0.45, 50};
        const VectorXd values = EmpiricalTail(data, 15.0, options).stdf(x, quietly());
        for (Index i = 0; i < x.rows(); ++i) {
          const Literal literal{Depths(data, Side::upper, ties), x.row(i), 15, options};
          const double expected =
              correction == Correction::beirlant ? literal.beirlant() : literal.fougeres();
          BOOST_CHECK(near(values[i], std::clamp(expected, x.row(i).maxCoeff(), x.row(i).sum()), 1e-10));
          uncut += near(values[i], expected, 1e-10) ? 1 : 0;
        }
      }
    }
  }
  BOOST_CHECK_GE(uncut, 36);  // of 48: the cut must not be what makes them agree
}

BOOST_AUTO_TEST_CASE(the_other_statistics_follow_from_the_stdf) {
  for (const Correction correction : corrections) {
    const EmpiricalTail tail(common_shock(400, 2), 60.0, with(correction));
    const VectorXd stdf = tail.stdf(Points{{1, 1}, {0.5, 0}}, quietly());
    const VectorXd joint = tail.tail_copula(Points{{1, 1}, {0.5, 0}}, quietly());
    BOOST_CHECK(near(tail.chi(quietly())(0, 1), 2 - stdf[0], 1e-12));
    BOOST_CHECK(stdf[1] == 0.5 && joint[1] == 0);
    // Extrapolation has a regression of its own for the tail copula.
    BOOST_CHECK(near(joint[0], 2 - stdf[0], correction == Correction::extrapolate ? 0.1 : 1e-12));
  }
}

BOOST_AUTO_TEST_CASE(extrapolation_removes_the_bias_of_a_large_k) {
  const MatrixXd data = common_shock(40'000, 3);
  const Points x{{1, 1, 1}};
  const EmpiricalTail corrected(data, 6000.0, with(Correction::extrapolate));
  BOOST_CHECK_LT(EmpiricalTail(data, 6000.0).stdf(x)[0], 1.93);
  BOOST_CHECK(near(corrected.stdf(x)[0], 2, 0, 0.04));
  BOOST_CHECK(near(corrected.tail_copula(x)[0], 0.5, 0, 0.04));
}

BOOST_AUTO_TEST_CASE(without_k_the_interval_covers_the_truth) {
  for (const Index n : {30, 4000}) {
    const EmpiricalTail tail(common_shock(n, 2));
    BOOST_CHECK(tail.k() > 0 && tail.k() < real(n) && tail.correction() != Correction::automatic);
    const Interval interval =
        tail.bootstrap(Statistic::chi, {}, resampling(50), quietly()).confidence_interval;
    BOOST_CHECK(interval.low[1] < 0.5 && 0.5 < interval.high[1]);
    BOOST_CHECK(n < 4000 || interval.high[1] - interval.low[1] < 0.4);
  }
}

BOOST_AUTO_TEST_CASE(a_fallback_is_reported_once) {
  const MatrixXd diagonal = VectorXd::LinSpaced(500, 0, 1).replicate(1, 2);  // no second order to estimate
  for (const Correction correction : {Correction::fougeres, Correction::fougeres_ratio}) {
    TailOptions options = with(correction, Ties::spread, Smoothing::none);
    options.tuning.k_rho = 250;
    std::vector<std::string> messages;
    const Execution listening{0, {}, [&](const std::string& message) { messages.push_back(message); }};
    BOOST_CHECK(near(EmpiricalTail(diagonal, 50.0, options).extremal_coefficient(listening), 1, 1e-12));
    BOOST_CHECK(messages.size() == 1 && messages[0].find("rho") != std::string::npos);
  }
}

BOOST_AUTO_TEST_CASE(bad_input) {
  const MatrixXd data = common_shock(100, 13);
  TailOptions options = with(Correction::beirlant);
  CHECK_REFUSES(std::invalid_argument, "12 variables",
                EmpiricalTail(data, 10.0, options).tail_copula(Points::Ones(1, 13)));
  CHECK_REFUSES(std::domain_error, "k_rho", EmpiricalTail(data.topRows(11), 5.0, options));
  const std::array<std::pair<const char*, CorrectionTuning>, 4> faults{
      {{"tau must", {-1, 0.4, 0.4, {}}},
       {"a must", {5, 1, 0.4, {}}},
       {"r must", {5, 0.4, not_a_number, {}}},
       {"k_rho", {5, 0.4, 0.4, 101}}}};
  for (const auto& fault : faults) {
    options.tuning = fault.second;
    CHECK_REFUSES(std::domain_error, fault.first, EmpiricalTail(data, 10.0, options));
  }
}

BOOST_AUTO_TEST_SUITE_END()
