// Exact Beta(s, n + 1 - s) variates, nearly always from one 64-bit draw and no logarithm.
#pragma once

#include <betatail/detail/base/random.hpp>
#include <betatail/detail/base/simd.hpp>
#include <betatail/detail/ranks/sort.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

namespace betatail::detail {

/// For V of law Beta(a, b) with a <= b, W = V / (1 - g V) has the density W^(a - 1) exp(f(W)), where
///
///     f(W) = (b - 1) log(1 - (1 - g) W) - (a + b) log(1 + g W).
///
/// g is chosen for f''(0) = 0. Then f is concave and almost linear, so W is almost a gamma variate. As
/// Marsaglia and Tsang (2000) do for those, propose W = w (1 + t)^3 with t = z / sqrt(9 d), d = a - 1/3 and z
/// normal, where w solves w f'(w) = -d. The proposal is accepted with probability exp(-loss), where
///
///     loss = -3 d [log(1 + t) - t + t^2/2 - t^3/3] + [f(w) + f'(w) (W - w) - f(W)].
class OrderStatistic {
 public:
  OrderStatistic() = default;

  /// Needs n >= 2 and a real depth in [1, n].
  OrderStatistic(double depth, double n) : d_(std::min(depth, n + 1 - depth) - 1.0 / 3), total_(n + 1) {
    step_ = 1 / std::sqrt(9 * d_);
    g_ = 1 / (1 + std::sqrt(total_ / b_less_one()));
    const double linear = b_less_one() * (1 - g_) + total_ * g_ + d_ * (1 - 2 * g_);
    const double w = 2 * d_ / (linear + std::sqrt(linear * linear - 16.0 / 3 * g_ * (1 - g_) * d_));
    scale_ = 2 * depth > total_ ? -w : w;

    // For |t| < 1/2 the first bracket is at most 0.4237 t^4 in size, and the second at most |f''| (W - w)^2
    // / 2. Over z^2, both bounds are largest at the upper end of z.
    const double end = std::min(Ziggurat::edge, 0.5 / step_);
    const double t = step_ * end;
    const double far = w * cube(1 + t);
    if ((1 - g_) * far >= 1) return;
    const double bend =
        b_less_one() * square((1 - g_) / (1 - (1 - g_) * far)) - total_ * square(g_ / (1 + g_ * far));
    loss_per_square_ = (1.28 * d_ * square(t * t) + bend * square(far - w) / 2) / square(end);
    // Beyond that end the quick test must fail, which the ziggurat sees to only at its own edge.
    if (end < Ziggurat::edge) loss_per_square_ = std::max(loss_per_square_, 1 / square(end));
  }

  double draw(Random& random, const Ziggurat& normal) const {
    const std::uint64_t bits = random.bits();
    const double z = normal.candidate(bits);
    if (normal.is_inside(bits, z) && loss_per_square_ * z * z < coarse_uniform(bits)) return value(step_ * z);
    return draw_exactly(bits, random, normal);
  }

  /// Sets values[i] to a variate of laws[chosen[i]], four at a time: both arrays need three entries to
  /// spare. The few that the quick test leaves open go on with `random`.
  static void draw_many(const OrderStatistic* laws, const Row* chosen, Index size, FourStreams& streams,
                        Random& random, double* values) {
    constexpr Index stretch = 256;
    const Ziggurat& normal = Ziggurat::instance();
    std::array<std::uint64_t, stretch> words;  // NOLINT(*-member-init): written before it is read
    std::uint64_t* bits = words.data();
    for (Index begin = 0; begin < size; begin += stretch, chosen += stretch, values += stretch) {
      if (begin % (256 * stretch) == 255 * stretch) checkpoint();
      const Index count = std::min(stretch, size - begin);
      vectorised([=, &streams, &normal] {
        fill_bits(streams, count, bits);
        for (Index i = 0; i < count; i += 4) try_four(laws, chosen + i, bits + i, normal).store(values + i);
      });
      const auto open = [](double value) { return value < 0; };
      for (double* at = values; (at = std::find_if(at, values + count, open)) != values + count; ++at)
        *at = laws[chosen[at - values]].draw_exactly(bits[at - values], random, normal);
      if (count < stretch) break;
    }
  }

 private:
  static double square(double x) { return x * x; }
  static double cube(double x) { return x * x * x; }

  /// The leading 12 bits of the uniform variate that decides on acceptance.
  static double coarse_uniform(std::uint64_t bits) {
    return static_cast<double>(static_cast<int>((bits >> 8U) & 4095U)) * 0x1p-12;
  }

  [[nodiscard]] double b_less_one() const { return total_ - d_ - 4.0 / 3; }

  [[nodiscard]] double value(double t) const {
    const double proposal = std::abs(scale_) * cube(1 + t);
    const double v = proposal / (1 + g_ * proposal);
    return scale_ < 0 ? 1 - v : v;
  }

  /// The quick part of `draw`, with -1 where it does not decide.
  static Doubles try_four(const OrderStatistic* laws, const Row* chosen, const std::uint64_t* bits,
                          const Ziggurat& normal) {
    const auto of_laws = [&](double OrderStatistic::* member) {
      return Doubles(laws[chosen[0]].*member, laws[chosen[1]].*member, laws[chosen[2]].*member,
                     laws[chosen[3]].*member);
    };
    Doubles bounds;
    const Doubles z = normal.candidates(bits, bounds);
    const Doubles root = 1 + of_laws(&OrderStatistic::step_) * z;
    const Doubles scale = of_laws(&OrderStatistic::scale_);
    const Doubles proposal = magnitude(scale) * (root * root * root);
    const Doubles v = proposal / (1 + of_laws(&OrderStatistic::g_) * proposal);
    const Doubles uniform = to_doubles((Words::load(bits) >> 8U) & 4095U) * 0x1p-12;
    const Doubles loss = of_laws(&OrderStatistic::loss_per_square_) * z * z;
    return if_less(magnitude(z), bounds, if_less(loss, uniform, if_less(scale, 0, 1 - v, v), -1), -1);
  }

  [[gnu::noinline]] double draw_exactly(std::uint64_t bits, Random& random, const Ziggurat& normal) const {
    const double w = std::abs(scale_);
    for (;; bits = random.bits()) {
      const double z = normal.finish(bits, random);
      const double t = step_ * z;
      const double uniform = coarse_uniform(bits) + random.uniform() * 0x1p-12;
      if (std::abs(z) < Ziggurat::edge && loss_per_square_ * z * z < uniform) return value(t);
      // The relative changes of f's two arguments from w to W.
      const double change = w * t * (3 + t * (3 + t));
      const double down = (1 - g_) * change / (1 - (1 - g_) * w);
      const double up = g_ * change / (1 + g_ * w);
      if (t <= -1 || down >= 1) continue;
      // Each logarithm is three terms of its series, less x^4 / (4 (1 + y)) for a y between 0 and x.
      const double cubic =
          b_less_one() * square(down) * (0.5 + down / 3) - total_ * square(up) * (0.5 - up / 3);
      const double of_t = 0.75 * d_ * square(t * t);
      const double of_down = 0.25 * b_less_one() * square(down * down);
      const double most = cubic + of_t / std::min(1.0, 1 + t) + of_down / std::min(1.0, 1 - down);
      if (most * (1 - most * (0.5 - most / 6)) < uniform) return value(t);
      const double least = cubic - 0.25 * total_ * square(up * up) / std::min(1.0, 1 + up);
      if (uniform < least * (1 - least / 2)) continue;
      const double loss = -3 * d_ * (std::log1p(t) - t * (1 - t * (0.5 - t / 3))) -
                          b_less_one() * (std::log1p(-down) + down) + total_ * (std::log1p(up) - up);
      if (loss < uniform || 1 - uniform < std::exp(-loss)) return value(t);
    }
  }

  double d_ = 0;
  double total_ = 0;  // a + b
  double step_ = 0;
  double g_ = 0;
  double scale_ = 0;  // w, or -w for the mirror image 1 - V
  double loss_per_square_ = std::numeric_limits<double>::infinity();
};

}  // namespace betatail::detail
