// Random bits and normal variates that are the same under every standard library.
#pragma once

#include <betatail/detail/base/four.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace betatail::detail {

/// Output number `index` of SplitMix64, started from a scrambled `seed`.
inline std::uint64_t hash(std::uint64_t seed, std::uint64_t index) {
  const auto scramble = [](std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  };
  return scramble(scramble(seed) + (index + 1) * 0x9e3779b97f4a7c15U);
}

/// Keeps apart the draws that one seed gives for different ends.
enum class Purpose : std::uint8_t { replicate, sample, tie_break, selection, simulation };

inline std::uint64_t stream_seed(std::uint64_t seed, Purpose purpose, std::ptrdiff_t stream) {
  return hash(hash(seed, static_cast<std::uint64_t>(purpose)), static_cast<std::uint64_t>(stream));
}

/// xoshiro256++ (Blackman and Vigna 2021), on one word or on four streams side by side.
template <class Word>
struct Xoshiro {
  Word a, b, c, d;

  Word bits() {
    const Word result = rotate(a + d, 23) + a;
    const Word shifted = b << 17U;
    c = c ^ a;
    d = d ^ b;
    b = b ^ c;
    a = a ^ d;
    c = c ^ shifted;
    d = rotate(d, 45);
    return result;
  }

  static Word rotate(const Word& x, unsigned by) { return (x << by) | (x >> (64U - by)); }
};

using FourStreams = Xoshiro<Words>;

/// Writes `count` words, and up to three more.
inline void fill_bits(FourStreams& streams, std::ptrdiff_t count, std::uint64_t* bits) {
  FourStreams own = streams;  // a copy stays in registers
  for (std::ptrdiff_t i = 0; i < count; i += 4) own.bits().store(bits + i);
  streams = own;
}

class Random {
 public:
  Random(std::uint64_t seed, Purpose purpose, std::ptrdiff_t stream) {
    const std::uint64_t start = stream_seed(seed, purpose, stream);
    state_ = {hash(start, 0), hash(start, 1), hash(start, 2), hash(start, 3)};
  }

  std::uint64_t bits() { return state_.bits(); }

  /// Seeded from this one.
  FourStreams four_streams() {
    const std::uint64_t start = bits();
    const auto word = [start](std::uint64_t i) {
      return Words(hash(start, i), hash(start, i + 4), hash(start, i + 8), hash(start, i + 12));
    };
    return {word(0), word(1), word(2), word(3)};
  }

  /// Uniform on (0, 1).
  double uniform() { return (static_cast<double>(static_cast<std::int64_t>(bits() >> 12U)) + 0.5) * 0x1p-52; }

  /// Exactly uniform on 0, ..., bound - 1 (Lemire 2019).
  std::uint32_t below(std::uint32_t bound) {
    for (;;) {
      const std::uint64_t product = (bits() >> 32U) * bound;
      const auto remainder = static_cast<std::uint32_t>(product);
      if (remainder >= bound || remainder >= (0U - bound) % bound) {
        return static_cast<std::uint32_t>(product >> 32U);
      }
    }
  }

 private:
  Xoshiro<std::uint64_t> state_{};
};

/// The standard normal law by the ziggurat method (Marsaglia and Tsang 2000), with 256 layers of equal area.
class Ziggurat {
 public:
  /// No candidate that is inside lies beyond this, which makes the 256th layer end at the mode.
  static constexpr double edge = 3.6541528853610088;

  static const Ziggurat& instance() {
    static const Ziggurat ziggurat;
    return ziggurat;
  }

  /// A uniform point of a uniform layer. Bits 8 to 19 are left for the caller.
  [[nodiscard]] double candidate(std::uint64_t bits) const {
    constexpr std::int64_t half = std::int64_t{1} << 43U;
    return static_cast<double>(static_cast<std::int64_t>(bits >> 20U) - half) * 0x1p-43 * width_[bits & 255U];
  }

  /// Whether the candidate is under the density at any height in its layer, as 98.5% are.
  [[nodiscard]] bool is_inside(std::uint64_t bits, double z) const {
    return std::abs(z) < width_[(bits & 255U) + 1];
  }

  /// Four candidates, from words that have been stored, and the bounds of `is_inside`.
  [[nodiscard]] Doubles candidates(const std::uint64_t* bits, Doubles& bounds) const {
    const double* a = &width_[bits[0] & 255U];
    const double* b = &width_[bits[1] & 255U];
    const double* c = &width_[bits[2] & 255U];
    const double* d = &width_[bits[3] & 255U];
    bounds = {a[1], b[1], c[1], d[1]};
    return (to_doubles(Words::load(bits) >> 20U) - 0x1p43) * 0x1p-43 * Doubles(*a, *b, *c, *d);
  }

  /// The normal variate that starts from `bits`.
  double finish(std::uint64_t bits, Random& random) const {
    for (;; bits = random.bits()) {
      const double z = candidate(bits);
      if (is_inside(bits, z)) return z;
      const std::size_t layer = bits & 255U;
      if (layer == 0) return std::copysign(beyond_edge(random), z);
      const double height = height_[layer] + random.uniform() * (height_[layer + 1] - height_[layer]);
      if (height < std::exp(-z * z / 2)) return z;
    }
  }

 private:
  Ziggurat() {
    constexpr double root_half_pi = 1.2533141373155003;
    height_[1] = std::exp(-edge * edge / 2);
    const double area = edge * height_[1] + root_half_pi * std::erfc(edge / std::sqrt(2.0));
    width_[0] = area / height_[1];
    width_[1] = edge;
    for (std::size_t layer = 2; layer < 256; ++layer) {
      height_[layer] = height_[layer - 1] + area / width_[layer - 1];
      width_[layer] = std::sqrt(-2 * std::log(height_[layer]));
    }
    height_[256] = 1;
  }

  static double beyond_edge(Random& random) {
    for (;;) {
      const double excess = -std::log(random.uniform()) / edge;
      if (-2 * std::log(random.uniform()) > excess * excess) return edge + excess;
    }
  }

  std::array<double, 257> width_{};
  std::array<double, 257> height_{};
};

inline double normal_variate(Random& random) { return Ziggurat::instance().finish(random.bits(), random); }

}  // namespace betatail::detail
