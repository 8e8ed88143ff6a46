// How a call runs: threads, progress, cancellation and warnings. None of it changes a result.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/doubt.hpp>
#include <betatail/options.hpp>

#include <functional>
#include <new>
#include <stdexcept>
#include <string>

namespace betatail {

struct Execution {
  /// 0 takes OpenMP's current setting, and -1 all cores.
  int workers = 0;
  /// Called on the calling thread about 20 times a second; return false to cancel. `done` and `total`
  /// count a bootstrap's replicates, and are both 0 in other work.
  std::function<bool(Index done, Index total)> progress;
  /// Called on the calling thread when a value rests on a fallback. If empty, the text goes to stderr.
  std::function<void(const std::string& message)> warning;
  /// If set, it gets the record of each such warning, and `warning` is not called.
  std::function<void(const Doubt& doubt)> doubt = nullptr;
};

/// Thrown when `Execution::progress` returns false. The object that was called stays usable.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the call was cancelled by its progress callback") {}
};

/// Thrown, before anything is allocated, for a request that cannot fit in the machine's memory.
class OutOfMemory : public std::bad_alloc {
 public:
  explicit OutOfMemory(const std::string& message) : message_(message) {}
  [[nodiscard]] const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  // a string whose copy cannot throw
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
