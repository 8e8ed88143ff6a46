// Samples and comparisons for all the tests.
#pragma once

#include <array>
#include <betatail/betatail.hpp>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>
#include <limits>
#include <random>
#include <string>

namespace support {

using namespace betatail;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Generator = std::mt19937_64;  // its bits are fixed by the standard

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr std::array rules_for_ties{Ties::spread, Ties::average, Ties::min, Ties::max, Ties::ordinal};
inline constexpr std::array corrections{Correction::beirlant, Correction::fougeres,
                                        Correction::fougeres_ratio, Correction::extrapolate};

inline double real(Index count) { return static_cast<double>(count); }
inline double uniform(Generator& generator) {
  return (static_cast<double>(generator() >> 12U) + 0.5) * 0x1p-52;
}
inline Index below(Index bound, Generator& generator) {
  return static_cast<Index>(uniform(generator) * real(bound));
}

/// X_j = max(U_0, U_j) for uniform U. Its stdf is (max x + sum x) / 2, so chi is 1/2.
inline MatrixXd common_shock(Index n, Index d, std::uint64_t seed = 1) {
  Generator generator(seed);
  MatrixXd data(n, d);
  for (Index i = 0; i < n; ++i) {
    const double shock = uniform(generator);
    for (Index j = 0; j < d; ++j) data(i, j) = std::max(shock, uniform(generator));
  }
  return data;
}

inline MatrixXd rounded(const MatrixXd& data, double levels) { return (data * levels).array().floor(); }

/// Column 0 ties its upper half or so, column 1 its lower 90%, and the others have many short ties.
inline MatrixXd heavily_tied(Index n, Index d) {
  MatrixXd data = common_shock(n, d);
  data.col(0) = data.col(0).cwiseMin(0.7);
  data.col(1) = data.col(1).cwiseMax(0.95);
  data.rightCols(d - 2) = rounded(data.rightCols(d - 2), real(n) / 4);
  return data;
}

inline BootstrapOptions resampling(Index n_resamples, Resampler resampler = Resampler::beta,
                                   Index block_length = 1) {
  BootstrapOptions options;
  options.n_resamples = n_resamples;
  options.resampler = resampler;
  options.block_length = block_length;
  return options;
}

inline TailOptions with(Correction correction, Ties ties = Ties::spread,
                        Smoothing smoothing = Smoothing::beta) {
  TailOptions options;
  options.correction = correction;
  options.ties = ties;
  options.smoothing = smoothing;
  return options;
}

inline Execution quietly(int workers = 0) {
  return {workers, {}, [](const std::string& /*message*/) {}};
}

using Verdict = boost::test_tools::predicate_result;

inline Verdict verdict(bool holds, const std::string& otherwise) {
  Verdict result(holds);
  if (!holds) result.message() << otherwise;
  return result;
}

/// Within either tolerance. Written so that NaN fails.
inline Verdict near(double value, double expected, double relative, double absolute = 0) {
  const bool holds =
      value == expected || std::abs(value - expected) <= std::max(relative * std::abs(expected), absolute);
  if (holds && (value == expected || std::isfinite(expected))) return true;
  return verdict(false, detail::text(value, " should be ", expected, ", and is off by ", value - expected));
}

inline Verdict near(const MatrixXd& values, const MatrixXd& expected, double relative, double absolute = 0) {
  if (values.rows() != expected.rows() || values.cols() != expected.cols())
    return verdict(false, "the shapes differ");
  for (Index i = 0; i < values.size(); ++i) {
    Verdict entry = near(values(i), expected(i), relative, absolute);
    if (entry) continue;
    entry.message() << " at entry " << i;
    return entry;
  }
  return true;
}

inline Verdict same(const MatrixXd& values, const MatrixXd& expected) { return near(values, expected, 0); }

template <class Error>
Verdict throws(const std::string& words, const std::function<void()>& call) {
  try {
    call();
  } catch (const Error& error) {
    return verdict(std::string(error.what()).find(words) != std::string::npos, error.what());
  }
  return verdict(false, "nothing was thrown");
}

/// A test's own argument: the file for the seeded draws, if one was named.
inline const char* argument() {
  const auto& suite = boost::unit_test::framework::master_test_suite();
  return suite.argc > 1 ? suite.argv[1] : nullptr;
}

}  // namespace support

#define CHECK_REFUSES(Error, words, ...) \
  BOOST_CHECK(support::throws<Error>(words, [&] { static_cast<void>(__VA_ARGS__); }))
