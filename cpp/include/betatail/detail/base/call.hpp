// The state of one public call, which any loop beneath it reaches through `checkpoint`.
#pragma once

#include <betatail/detail/base/checks.hpp>
#include <betatail/execution.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <string>
#include <thread>

namespace betatail::detail {

inline void print_warning([[maybe_unused]] const std::string& message) {
#ifndef BETATAIL_NO_STDERR  // R's packages may not write there
  static_cast<void>(std::fputs(("betatail: " + message + "\n").c_str(), stderr));
#endif
}

class Call {
 public:
  /// Makes `call` the current one on this thread, for the length of a scope.
  class Scope {
   public:
    explicit Scope(Call* call) : outer_(current()) { current() = call; }
    ~Scope() { current() = outer_; }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Call* outer_;
  };

  explicit Call(const Execution& execution) : execution_(&execution), scope_(this) {
    require(execution.workers >= -1,
            "workers must be positive, 0 for OpenMP's setting or -1 for all cores, got ", execution.workers);
  }

  static Call*& current() {
    thread_local Call* call = nullptr;
    return call;
  }

  [[nodiscard]] int workers() const { return execution_->workers; }

  void poll() {
    if (stopped_.load(std::memory_order_relaxed)) throw Cancelled();
    if (execution_->progress && std::this_thread::get_id() == caller_ && Clock::now() >= next_report_)
      report();
  }

  /// On the calling thread only.
  void report() {
    next_report_ = Clock::now() + interval;
    if (execution_->progress && !execution_->progress(done_, total_)) throw Cancelled();
  }

  void expect(Index total) {
    total_ = total;
    report();
  }
  void advance(Index count) { done_.fetch_add(count, std::memory_order_relaxed); }
  void stop() { stopped_ = true; }

  /// On the calling thread only.
  void warn(const Doubt& doubt) const {
    if (execution_->doubt) {
      execution_->doubt(doubt);
    } else if (execution_->warning) {
      execution_->warning(doubt.message());
    } else {
      print_warning(doubt.message());
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds interval{50};

  const Execution* execution_;
  Scope scope_;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_report_ = Clock::now() + interval;
  std::atomic<bool> stopped_{false};
  std::atomic<Index> done_{0};
  Index total_ = 0;
};

/// Throws if the current call has been cancelled. Costs about one reading of the clock.
inline void checkpoint() {
  if (Call* call = Call::current()) call->poll();
}

/// Tells the host of the current call, or stderr outside one.
inline void warn(const Doubt& doubt) {
  if (const Call* call = Call::current()) {
    call->warn(doubt);
  } else {
    print_warning(doubt.message());
  }
}

/// body(i) for i in [0, count), in order, with checkpoints if the loop is long. Inlined, or what the body
/// captures could not stay in registers.
template <class Body>
[[gnu::always_inline]] inline void interruptible_for(Index count, Body body) {
  constexpr Index stretch = Index{1} << 16;
  for (Index begin = 0; begin < count; begin += stretch) {
    if (begin > 0) checkpoint();
    const Index end = std::min(count, begin + stretch);
    for (Index i = begin; i < end; ++i) body(i);
  }
}

}  // namespace betatail::detail
