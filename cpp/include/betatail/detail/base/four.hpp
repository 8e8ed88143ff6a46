// Four numbers side by side, for loops that compilers do not vectorise well by themselves. Each lane is
// computed as a scalar would be, so the bits do not depend on the instructions.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__GNUC__) && !defined(BETATAIL_NO_VECTOR_TYPES)
#define BETATAIL_LANES(result, lanewise) result = (lanewise)
#define BETATAIL_LANE(operand) (operand)
#else
#define BETATAIL_LANES(result, lanewise) \
  for (std::size_t lane = 0; lane < 4; ++lane) (result)[lane] = (lanewise)
#define BETATAIL_LANE(operand) (operand)[lane]
#endif

namespace betatail::detail {

/// Of doubles or of 64-bit words.
template <class T>
class Four {
 public:
  Four() : Four(T{}) {}
  Four(T all) : Four(all, all, all, all) {}  // NOLINT(*-explicit-*): formulas mix numbers and lanes
  Four(T a, T b, T c, T d) : lanes_{a, b, c, d} {}
  // With a copy of its own it is never passed in registers, whose use differs with and without AVX.
  Four(const Four& other) : lanes_(other.lanes_) {}  // NOLINT(*-use-equals-default)
  Four& operator=(const Four& other) = default;
  ~Four() = default;

  /// Takes the bits as they are, whatever their type.
  static Four load(const void* from) {
    Four loaded;
    std::memcpy(&loaded.lanes_, from, sizeof loaded.lanes_);
    return loaded;
  }
  void store(T* to) const { std::memcpy(to, &lanes_, sizeof lanes_); }
  template <class Other>
  [[nodiscard]] Four<Other> bits_as() const {
    return Four<Other>::load(&lanes_);
  }
  T operator[](std::size_t lane) const { return lanes_[lane]; }

#define BETATAIL_OPERATOR(sign)                                                          \
  friend Four operator sign(const Four& a, const Four& b) {                              \
    Four result;                                                                         \
    BETATAIL_LANES(result.lanes_, BETATAIL_LANE(a.lanes_) sign BETATAIL_LANE(b.lanes_)); \
    return result;                                                                       \
  }
  BETATAIL_OPERATOR(+)
  BETATAIL_OPERATOR(-)
  BETATAIL_OPERATOR(*)
  BETATAIL_OPERATOR(/)
  BETATAIL_OPERATOR(&)
  BETATAIL_OPERATOR(|)
  BETATAIL_OPERATOR(^)
  BETATAIL_OPERATOR(<<)
  BETATAIL_OPERATOR(>>)
#undef BETATAIL_OPERATOR

  /// a < b ? then : otherwise
  friend Four if_less(const Four& a, const Four& b, const Four& then, const Four& otherwise) {
    Four result;
    BETATAIL_LANES(result.lanes_, BETATAIL_LANE(a.lanes_) < BETATAIL_LANE(b.lanes_)
                                      ? BETATAIL_LANE(then.lanes_)
                                      : BETATAIL_LANE(otherwise.lanes_));
    return result;
  }

 private:
#if defined(__GNUC__) && !defined(BETATAIL_NO_VECTOR_TYPES)
  // No stricter alignment than a number's, which Windows does not keep on the stack.
  using Lanes [[gnu::vector_size(32), gnu::aligned(8)]] = T;
#else
  using Lanes = std::array<T, 4>;
#endif
  Lanes lanes_;
};

#undef BETATAIL_LANES
#undef BETATAIL_LANE

using Doubles = Four<double>;
using Words = Four<std::uint64_t>;

inline Doubles magnitude(const Doubles& x) {
  return (x.bits_as<std::uint64_t>() & (~std::uint64_t{0} >> 1U)).bits_as<double>();
}

/// Whole numbers below 2^52, by way of their bits: AVX2 has no such conversion.
inline Doubles to_doubles(const Words& whole) {
  return (whole | Doubles(0x1p52).bits_as<std::uint64_t>()).bits_as<double>() - 0x1p52;
}

}  // namespace betatail::detail
