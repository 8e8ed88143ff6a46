// Exact Beta(s, n + 1 - s) variates, nearly always from one 64-bit draw and no logarithm.
#pragma once

#include <betatail/detail/random.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace betatail::detail {

/// With a <= b, write V = scale * (1 + t)^3 and t = z / sqrt(9 d), d = a - 1/3, as Marsaglia and Tsang do for
/// the gamma law. The density of z is then the normal one times exp(-loss), where, for the scale chosen here,
///
///     loss = -3 d [log(1 + t) - t + t^2/2 - t^3/3] - (b - 1) [log(1 - e) + e],   e = ((1 + t)^3 - 1) d / (b
///     - 1).
///
/// Both terms are non-negative, so z is accepted with probability exp(-loss): about 1 - a / (2 n) on average.
class OrderStatistic {
 public:
  OrderStatistic() = default;

  /// Needs n >= 2 and a real depth in [1, n].
  OrderStatistic(double depth, double n) {
    const double a = std::min(depth, n + 1 - depth);
    const double b = n + 1 - a;
    d_ = a - 1.0 / 3;
    step_ = 1 / std::sqrt(9 * d_);
    odds_ = d_ / (b - 1);
    scale_ = (a < depth ? -d_ : d_) / (d_ + b - 1);  // negative for 1 - V, the mirror image
  }

  double draw(Random& random, const Ziggurat& normal) const {
    const std::uint64_t bits = random.bits();
    const double z = normal.candidate(bits);
    const double t = step_ * z;
    const double growth = t * (3 + t * (3 + t));
    const double e = growth * odds_;
    // For t > -1/2 and e < 1/2, the two brackets are at most 0.4237 t^4 and 0.773 e^2 in size.
    const double loss_bound = d_ * (1.28 * (t * t) * (t * t) + 0.78 * growth * e);
    if (normal.is_inside(bits, z) && t > -0.5 && e < 0.5 && loss_bound < coarse_uniform(bits)) {
      return value(growth);
    }
    // A copy lets the caller's generator stay in registers.
    Random copy = random;
    const double result = draw_exactly(bits, copy, normal);
    random = copy;
    return result;
  }

 private:
  /// The leading 12 bits of the uniform variate that decides on acceptance.
  static double coarse_uniform(std::uint64_t bits) {
    return static_cast<double>(static_cast<int>((bits >> 8U) & 4095U)) * 0x1p-12;
  }

  [[nodiscard]] double value(double growth) const { return (scale_ < 0 ? 1.0 : 0.0) + scale_ * (1 + growth); }

  double draw_exactly(std::uint64_t bits, Random& random, const Ziggurat& normal) const {
    for (;; bits = random.bits()) {
      const double t = step_ * normal.finish(bits, random);
      const double growth = t * (3 + t * (3 + t));
      const double e = growth * odds_;
      if (growth <= -1 || e >= 1) continue;
      const double loss =
          -3 * d_ * (std::log1p(t) - t * (1 - t * (0.5 - t / 3))) - d_ / odds_ * (std::log1p(-e) + e);
      const double uniform = coarse_uniform(bits) + random.uniform() * 0x1p-12;
      if (loss < uniform || 1 - uniform < std::exp(-loss)) return value(growth);
    }
  }

  double d_ = 0;
  double step_ = 0;
  double odds_ = 0;
  double scale_ = 0;
};

}  // namespace betatail::detail
