#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <cstdlib>
#include <future>
#include <thread>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(execution)
using namespace support;

BOOST_AUTO_TEST_CASE(draws_depend_on_the_seed_and_not_on_the_threads) {
  const EmpiricalTail tail(common_shock(500, 2), 40.0);
  BootstrapOptions options = resampling(300);
  const auto replicates = [&](int workers) {
    return tail.bootstrap(Statistic::chi, {}, options, quietly(workers)).bootstrap_distribution;
  };
  const MatrixXd first = replicates(0);
  BOOST_CHECK(same(replicates(-1), first) && same(replicates(1'000'000), first));
  options.n_resamples = 10;
  BOOST_CHECK(same(replicates(0), first.leftCols(10)));
  options.seed = 1;
  BOOST_CHECK(!same(replicates(0), first.leftCols(10)));
  CHECK_REFUSES(std::invalid_argument, "workers", replicates(-2));
}

BOOST_AUTO_TEST_CASE(the_environment_can_force_portable_instructions) {
  const char* setting = std::getenv("BETATAIL_PORTABLE");  // NOLINT(concurrency-mt-unsafe)
  bool expected = false;
#if defined(__x86_64__) && !defined(_WIN32)
  expected = static_cast<bool>(__builtin_cpu_supports("avx2"));
#endif
  BOOST_CHECK(detail::uses_avx2() == (expected && (setting == nullptr || std::string(setting) != "1")));
}

BOOST_AUTO_TEST_CASE(progress_counts_up_on_the_calling_thread) {
  std::vector<Index> counts;
  bool as_promised = true;
  const auto progress = [&, caller = std::this_thread::get_id()](Index done, Index total) {
    as_promised = as_promised && std::this_thread::get_id() == caller && (total == 2000 || total == 0);
    counts.push_back(done);
    return true;
  };
  static_cast<void>(EmpiricalTail(common_shock(500, 2), 40.0)
                        .bootstrap(Statistic::chi, {}, resampling(2000), {2, progress, {}}));
  BOOST_CHECK(as_promised && std::is_sorted(counts.begin(), counts.end()));
  BOOST_CHECK(counts.front() == 0 && counts.back() == 2000);
}

BOOST_AUTO_TEST_CASE(a_cancelled_call_leaves_the_object_usable) {
  const MatrixXd data = common_shock(20'000, 2);
  const EmpiricalTail tail(data, 2000.0);
  const EmpiricalCopula copula(data);
  const Points many = common_shock(200'000, 2);  // each call below would take many seconds
  const BootstrapOptions long_run = resampling(200'000);
  for (const int workers : {1, 2}) {
    Index reached = 0;
    const Execution once_begun{
        workers, [&](Index done, Index /*total*/) { return (reached = done) == 0; }, {}};
    CHECK_REFUSES(Cancelled, "cancelled", tail.bootstrap(Statistic::chi, {}, long_run, once_begun));
    BOOST_CHECK(reached > 0 && reached < long_run.n_resamples);
    CHECK_REFUSES(
        Cancelled, "cancelled",
        tail.bootstrap([](const auto& /*replicate*/) { return VectorXd{{1.0}}; }, long_run, once_begun));
    const Execution at_once{workers, [](Index /*done*/, Index /*total*/) { return false; }, {}};
    CHECK_REFUSES(Cancelled, "cancelled", tail.stdf(many, at_once));
    CHECK_REFUSES(Cancelled, "cancelled", copula.logpdf(many, at_once));
    const Execution throwing{
        workers, [](Index /*done*/, Index /*total*/) -> bool { throw std::range_error("mine"); }, {}};
    CHECK_REFUSES(std::range_error, "mine", copula.cdf(many, throwing));
  }
  BOOST_CHECK(same(tail.chi(), EmpiricalTail(data, 2000.0).chi()));
}

BOOST_AUTO_TEST_CASE(an_exception_on_any_thread_reaches_the_caller) {
  const Execution how = quietly(3);
  for (const Index failing : {0, 17, 63}) {
    const detail::Call call(how);
    CHECK_REFUSES(std::range_error, "item", detail::parallel_each(64, 1e6, [=](Index i) {
                    if (i == failing) throw std::range_error("item");
                  }));
  }
}

BOOST_AUTO_TEST_CASE(threads_may_share_an_estimator) {
  const MatrixXd data = common_shock(20'000, 2);
  const EmpiricalTail shared(data, 10.0);
  const auto work = [](const EmpiricalTail& tail, double x) { return tail.stdf(Points{{x, 1}})[0]; };
  std::vector<std::pair<double, std::future<double>>> answers;
  for (const double x : {1.0, 1500.0, 30.0, 400.0})
    answers.emplace_back(x, std::async(std::launch::async, work, shared, x));
  for (auto& [x, answer] : answers) BOOST_CHECK(answer.get() == work(EmpiricalTail(data, 10.0), x));
}

#ifndef _WIN32
BOOST_AUTO_TEST_CASE(a_forked_child_works_after_its_parent) {
  const EmpiricalTail tail(common_shock(500, 2), 40.0);
  const auto work = [&] {
    return tail.bootstrap(Statistic::chi, {}, resampling(300), quietly(2)).standard_error;
  };
  const VectorXd expected = work();
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);  // turns a hang into a failure
    _exit(work() == expected ? 0 : 1);
  }
  int status = -1;
  BOOST_CHECK(waitpid(child, &status, 0) == child && status == 0);
}
#endif

BOOST_AUTO_TEST_SUITE_END()
