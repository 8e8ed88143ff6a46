// The one parallel loop. Items are independent, so the number of threads never changes a result.
#pragma once

#include <betatail/detail/base/call.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <future>
#include <thread>

#ifdef _OPENMP
#include <omp.h>
#if __has_include(<pthread.h>) && !defined(_WIN32)
#include <pthread.h>
#define BETATAIL_CAN_FORK
#endif
#endif

namespace betatail::detail {

#ifdef _OPENMP
// libgomp hangs in a forked child once the parent has run any parallel region, so a child uses one thread.
inline std::atomic<bool> in_forked_child{false};
#ifdef BETATAIL_CAN_FORK
// NOLINTNEXTLINE(*-throwing-static-initialization, cert-err58-cpp): a C function
inline const int fork_handler = pthread_atfork(nullptr, nullptr, [] { in_forked_child = true; });
#endif

inline int thread_count(Index chunks) {
  const Call* call = Call::current();
  if (call == nullptr || chunks < 2 || in_forked_child || omp_in_parallel() != 0) return 1;
  const int cores = omp_get_num_procs();
  int wanted = call->workers() < 0 ? cores : call->workers();
  if (wanted == 0) wanted = omp_get_max_threads();
  // A runtime that cannot start a thread ends the process.
  return static_cast<int>(std::min<Index>({wanted, chunks, std::max(64, 2 * cores)}));
}

/// Runs `work` on each thread of a team, and rethrows the first exception, which must not leave the region.
inline void run_team(int threads, const std::function<void()>& work) {
  Call* call = Call::current();
  std::exception_ptr failure;
  std::atomic<bool> failed{false};
  const auto fail = [&] {
    if (!failed.exchange(true)) failure = std::current_exception();
    call->stop();
  };
  std::atomic<int> finished{0};
  const auto region = [&] {
#pragma omp parallel num_threads(threads)
    {
      const Call::Scope scope(call);
      try {
        work();
        ++finished;
        // Only the calling thread may ask the host about cancelling, so it does not idle at the barrier.
        for (int turn = 0; omp_get_thread_num() == 0 && finished < omp_get_num_threads(); ++turn) {
          checkpoint();
          if (turn < 1000) {
            std::this_thread::yield();
          } else {
            std::this_thread::sleep_for(std::chrono::microseconds(200));
          }
        }
      } catch (...) {
        fail();
      }
    }
  };
  // After a fork that we did not see, this thread may own the pool of another library, whose threads stayed
  // in the parent. A new thread gets a new pool.
  static const bool needs_new_thread = is_bare_fork();
  if (needs_new_thread) {
    const std::future<void> team = std::async(std::launch::async, region);
    try {
      while (team.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready) checkpoint();
    } catch (...) {
      fail();
    }
  } else {
    region();
  }
  if (failure) std::rethrow_exception(failure);
}
#else
inline int thread_count(Index /*chunks*/) { return 1; }
#endif

/// Each thread calls `make_worker()` once, and the worker that it gets with its share of [0, count).
/// `nanoseconds` is a rough cost of one item: threads start only for work that repays them.
template <class MakeWorker>
void parallel_for(Index count, double nanoseconds, MakeWorker make_worker) {
  constexpr double chunk_nanoseconds = 5e4;
  const auto chunk = static_cast<Index>(1 + chunk_nanoseconds / std::max(nanoseconds, 1.0));
  std::atomic<Index> next{0};
  const auto work = [&] {
    auto worker = make_worker();
    for (Index begin = 0; (begin = next.fetch_add(chunk)) < count;) {
      if (begin > 0) checkpoint();
      const Index end = std::min(count, begin + chunk);
      for (Index i = begin; i < end; ++i) worker(i);
    }
  };
#ifdef _OPENMP
  const bool repays = static_cast<double>(count) * nanoseconds > 8 * chunk_nanoseconds;
  if (const int threads = repays ? thread_count(count / chunk) : 1; threads > 1) {
    run_team(threads, work);
    return;
  }
#endif
  work();
}

/// The same, for a body that needs no state of its own.
template <class Body>
void parallel_each(Index count, double nanoseconds, const Body& body) {
  parallel_for(count, nanoseconds, [&] { return std::cref(body); });
}

}  // namespace betatail::detail
