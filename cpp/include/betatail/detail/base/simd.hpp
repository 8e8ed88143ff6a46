// Vector instructions, chosen at run time. Both paths compile one source without fused multiply-adds or
// reordered sums, so they give the same bits.
#pragma once

#include <cstdlib>

namespace betatail::detail {

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)

inline bool uses_avx2() {
  static const bool chosen = [] {
    const char* portable = std::getenv("BETATAIL_PORTABLE");  // NOLINT(concurrency-mt-unsafe): read once
    __builtin_cpu_init();
    return static_cast<bool>(__builtin_cpu_supports("avx2")) && (portable == nullptr || *portable != '1');
  }();
  return chosen;
}

template <class Loop>
__attribute__((target("avx2"), flatten)) auto run_avx2(const Loop& loop) {
  const Loop own = loop;  // no store can reach a copy, so what it captures stays in registers
  return own();
}

template <class Loop>
auto vectorised(const Loop& loop) {
  return uses_avx2() ? run_avx2(loop) : loop();
}

#else

inline bool uses_avx2() { return false; }

template <class Loop>
auto vectorised(const Loop& loop) {
  return loop();
}

#endif

}  // namespace betatail::detail
