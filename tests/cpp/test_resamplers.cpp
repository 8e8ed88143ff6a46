#include "oracles.hpp"

BOOST_AUTO_TEST_SUITE(resamplers)
using namespace oracles;

/// Kolmogorov and Smirnov's two-sample test, at a level of 1 in 10,000.
Verdict same_law(VectorXd a, VectorXd b) {
  std::sort(a.begin(), a.end());
  std::sort(b.begin(), b.end());
  const auto cdf = [](const VectorXd& sample, double x) {
    return real(std::upper_bound(sample.begin(), sample.end(), x + 1e-9) - sample.begin()) /
           real(sample.size());
  };
  double gap = 0;
  for (const VectorXd& sample : {a, b}) {
    for (const double x : sample) gap = std::max(gap, std::abs(cdf(a, x) - cdf(b, x)));
  }
  const double score = gap / std::sqrt(1 / real(a.size()) + 1 / real(b.size()));
  return verdict(score < 2.23, detail::text("the distance is ", score, " in standard units"));
}

/// Steps B1 and B2: n rows drawn, and a beta variate for each of their ranks.
MatrixXd literal_resample(const Depths& ranks, Generator& generator) {
  MatrixXd resample(ranks.n(), ranks.d());
  for (Index i = 0; i < ranks.n(); ++i) {
    const Index row = below(ranks.n(), generator);
    for (Index j = 0; j < ranks.d(); ++j) {
      const double rank = ranks.first(row, j) +
                          std::floor(uniform(generator) * (ranks.last(row, j) - ranks.first(row, j) + 1));
      const double left = std::gamma_distribution<>(rank)(generator);
      resample(i, j) = left / (left + std::gamma_distribution<>(real(ranks.n()) + 1 - rank)(generator));
    }
  }
  return resample;
}

BOOST_AUTO_TEST_CASE(the_beta_resampler_has_the_law_of_the_literal_steps) {
  struct Case {
    MatrixXd data;
    double k;
    Ties ties;
  };
  const Points x{{1, 0.7}};
  const auto statistic = [&](const EmpiricalTail& tail) { return tail.stdf(x); };
  for (const Case& c :
       {Case{common_shock(6, 2), 6, Ties::spread}, Case{common_shock(400, 2), 4, Ties::spread},
        Case{heavily_tied(300, 2), 10, Ties::spread}, Case{heavily_tied(300, 2), 10, Ties::max},
        Case{rounded(common_shock(60, 2), 12), 15, Ties::average}}) {
    BOOST_TEST_INFO_SCOPE("n " << c.data.rows() << ", ties " << int(c.ties));
    const Depths ranks(c.data, Side::lower, c.ties);
    Generator generator(2);
    VectorXd literal(500);
    for (double& value : literal)
      value = statistic(EmpiricalTail(literal_resample(ranks, generator), c.k))[0];
    const EmpiricalTail tail(c.data, c.k, with(Correction::none, c.ties));
    BOOST_CHECK(same_law(literal,
                         tail.bootstrap(Statistic::stdf, x, resampling(1500)).bootstrap_distribution.row(0)));
    BOOST_CHECK(same_law(literal, tail.bootstrap(statistic, resampling(300)).bootstrap_distribution.row(0)));
  }
}

/// The weighted less the unweighted count of extreme rows, over k, with ties broken alike in both.
double literal_perturbation(MatrixXd data, double k, Index block_length, Generator& generator) {
  const Index n = data.rows();
  for (double& value : data.reshaped()) value += 1e-6 * uniform(generator);
  VectorXd multipliers = VectorXd::Zero(n);
  while (multipliers.sum() == 0) {
    const Index start = below(n, generator);
    double multiplier = 0;
    for (Index i = 0; i < n; ++i) {
      if (i % block_length == 0) multiplier = 2 * real(below(2, generator));
      multipliers[(start + i) % n] = multiplier;
    }
  }
  const MatrixXd ranked = ranks(-data, {Ties::ordinal});
  const auto count = [&](const VectorXd& weights) {
    VectorXd extreme = VectorXd::Zero(n);
    for (Index j = 0; j < data.cols(); ++j) {
      Eigen::VectorX<Index> order(n);
      for (Index i = 0; i < n; ++i) order[static_cast<Index>(ranked(i, j)) - 1] = i;
      double total = 0;
      for (const Index row : order) extreme[row] += (total += weights[row]) <= k + 1e-9 ? 1 : 0;
    }
    return extreme.cwiseMin(1).dot(weights) / k;
  };
  return count(multipliers / multipliers.mean()) - count(VectorXd::Ones(n));
}

BOOST_AUTO_TEST_CASE(the_multiplier_bootstrap_has_the_law_of_the_literal_steps) {
  const Points x{{1, 1}};
  const auto statistic = [&](const EmpiricalTail& tail) { return tail.stdf(x); };
  for (const MatrixXd& data : {common_shock(9, 2), common_shock(331, 2), rounded(common_shock(101, 2), 20)}) {
    for (const Index block_length : {1, 4}) {
      BOOST_TEST_INFO_SCOPE("n " << data.rows() << ", blocks of " << block_length);
      const EmpiricalTail tail(data, 8.0);
      const double estimate = tail.stdf(x)[0];
      Generator generator(3);
      VectorXd literal(500);
      for (double& value : literal) value = estimate + literal_perturbation(data, 8, block_length, generator);
      const BootstrapOptions options = resampling(500, Resampler::multiplier, block_length);
      BOOST_CHECK(
          same_law(literal, tail.bootstrap(Statistic::stdf, x, options).bootstrap_distribution.row(0)));
      BOOST_CHECK(same_law(literal, tail.bootstrap(statistic, options).bootstrap_distribution.row(0)));
    }
  }
}

BOOST_AUTO_TEST_CASE(named_statistics_and_functions_resample_alike) {
  const MatrixXd data = rounded(common_shock(90, 2), 40);
  const Points u{{0.6, 0.8}};
  for (const Resampler resampler : {Resampler::beta, Resampler::multiplier}) {
    const BootstrapOptions options = resampling(150, resampler);
    const EmpiricalCopula copula(data, {Smoothing::beta, Ties::average});
    BOOST_CHECK(same_law(copula.bootstrap(u, options).bootstrap_distribution.row(0),
                         copula.bootstrap([&](const EmpiricalCopula& c) { return c.cdf(u); }, options)
                             .bootstrap_distribution.row(0)));
    for (const Correction correction : corrections) {
      BOOST_TEST_INFO_SCOPE("resampler " << int(resampler) << ", correction " << int(correction));
      const EmpiricalTail tail(data, 15.0, with(correction));
      const auto chi = [](const EmpiricalTail& replicate) -> VectorXd {
        return replicate.chi(quietly()).reshaped();
      };
      BOOST_CHECK(
          same_law(tail.bootstrap(Statistic::chi, {}, options, quietly()).bootstrap_distribution.row(1),
                   tail.bootstrap(chi, options).bootstrap_distribution.row(1)));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_chosen_block_length_follows_the_clustering) {
  const MatrixXd independent = common_shock(4000, 2);
  MatrixXd clustered = independent;
  for (Index i = 0; i < 4000; ++i) clustered.row(i) += 1000 * independent.row(i / 10);
  BootstrapOptions options = resampling(100, Resampler::multiplier);
  const auto run = [&](const MatrixXd& data) {
    return EmpiricalTail(data, 300.0).bootstrap(Statistic::extremal_coefficient, {}, options, quietly());
  };
  const double naive_error = run(clustered).standard_error[0];
  options.block_length = std::nullopt;
  BOOST_CHECK_GE(run(clustered).block_length, 10);
  BOOST_CHECK_LT(run(independent).block_length, run(clustered).block_length);
  BOOST_CHECK_GT(run(clustered).standard_error[0], 2 * naive_error);  // the true ratio is near sqrt(10)
}

BOOST_AUTO_TEST_SUITE_END()
