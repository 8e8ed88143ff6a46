// Every kind of seeded draw and every summary, to the last bit. ctest compares the file between the two
// instruction sets, and CI between compilers, versions of Eigen and platforms.
#include <betatail/detail/structure/angular_measure.hpp>
#include <cstring>
#include <fstream>
#include <sstream>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(draws)
using namespace support;

/// A line for each matrix: a label, and the bits of each value.
class Ledger {
 public:
  void put(const char* label, const MatrixXd& values) {
    BOOST_CHECK_MESSAGE(values.size() > 0 && !values.hasNaN(), label);
    out_ << label << std::hex;
    for (const double value : values.reshaped()) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      out_ << ' ' << bits;
    }
    out_ << '\n';
  }

  void put(const char* label, const BootstrapResult& result, const Execution& how) {
    put(label, result.bootstrap_distribution);
    put(label, result.covariance(how));
    put(label, result.confidence_interval.low);
    put(label, result.simultaneous_band.high);
  }

  void put(const char* label, const Estimate& found) {
    for (const VectorXd& part :
         {found.estimate, found.confidence_interval.low, found.confidence_interval.high, found.observed})
      put(label, part);
  }

  [[nodiscard]] std::string text() const { return out_.str(); }

 private:
  std::ostringstream out_;
};

void put_resamples(Ledger& ledger, const MatrixXd& data, const Execution& how) {
  constexpr std::uint64_t seed = 42;
  const Points x{{1, 1, 1}, {0.3, 0.9, 0.01}};
  ledger.put("ranks", ranks(data, {Ties::random, NanPolicy::raise, seed}, how));
  const EmpiricalCopula copula(data, {}, how);
  const Points u = copula.sample(4000, seed, how);
  ledger.put("sample", u);
  ledger.put("density", copula.logpdf(u.topRows(60), how));
  for (BootstrapOptions options :
       {resampling(40), resampling(40, Resampler::multiplier), resampling(40, Resampler::multiplier, 7)}) {
    options.seed = seed;
    const EmpiricalTail tail(data, 60.0, {}, how);
    ledger.put("bootstrap", tail.bootstrap(Statistic::stdf, x, options, how), how);
    ledger.put("bootstrap", tail.bootstrap(Statistic::chi, {}, options, how), how);
    ledger.put("bootstrap", copula.bootstrap(x, options, how), how);
    options.n_resamples = 3;
    const auto own = [&](const EmpiricalTail& replicate) { return replicate.stdf(x); };
    ledger.put("bootstrap", tail.bootstrap(own, options, how), how);
    for (const Correction correction : corrections) {
      const EmpiricalTail corrected(data, 30.0, with(correction), how);
      ledger.put("corrections", corrected.bootstrap(Statistic::stdf, x, options, how), how);
    }
  }
}

void put_joint(Ledger& ledger, const MatrixXd& data, const Execution& how) {
  JointOptions options;
  options.per_year = 20;
  const JointTail joint(data, options, how);
  ledger.put("joint", joint.chi({0.05, 1e-4}, how));
  ledger.put("joint", joint.probability(Points{{0.01, 0.02, 0.001}}, {{}, 2, {}}, how));
  ledger.put("levels", joint.return_period(Stated::values, Points{{0.99, 0.98, 0.995}}, {}, how));
  ledger.put("levels", joint.return_level(Stated::periods, Points{{10, 100, 500}}, {}, how));
  ledger.put("levels", joint.return_curve(Stated::periods, 20, {{0, 2}, {}, {}}, how));
}

std::string seeded_draws(int workers) {
  const Execution how = quietly(workers);
  const MatrixXd data = common_shock(1200, 3);
  Ledger ledger;
  put_resamples(ledger, data, how);
  put_resamples(ledger, heavily_tied(600, 3), how);
  ledger.put("default", EmpiricalTail(data, std::nullopt, {}, how).chi(how));
  put_joint(ledger, data, how);
  ledger.put("angular",
             detail::balancing_weights(common_shock(50, 5).array() - 2.0 / 3).value_or(VectorXd()));
  return ledger.text();
}

BOOST_AUTO_TEST_CASE(do_not_depend_on_the_threads) {
  const std::string drawn = seeded_draws(1);
  BOOST_CHECK(seeded_draws(3) == drawn);
  if (argument() != nullptr) BOOST_CHECK(std::ofstream(argument(), std::ios::binary) << drawn);
}

BOOST_AUTO_TEST_SUITE_END()
