// The gamma function in the forms that the beta law needs, each free of the cancellation in a
// difference of log-gammas.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

namespace betatail::detail {

inline constexpr double sqrt_two_pi = 2.5066282746310005;

// From here on, stirling_series is within 3e-17 of the function that it stands for.
inline constexpr double stirling_threshold = 10.0;

// B_2n / (2n (2n - 1)), with B the Bernoulli numbers.
inline constexpr std::array<double, 8> stirling_series = {
    1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156, -3617.0 / 122400};

// c[0] + c[1] z + ..., with the even and odd powers apart so that the two chains overlap.
template <std::size_t N>
double evaluate_polynomial(const std::array<double, N>& c, double z) {
  static_assert(N >= 2 && N % 2 == 0);
  const double square = z * z;
  double even = c[N - 2];
  double odd = c[N - 1];
  for (std::size_t i = N - 2; i > 0; i -= 2) {
    even = even * square + c[i - 2];
    odd = odd * square + c[i - 1];
  }
  return even + z * odd;
}

// t - log(1 + t) for t in [-1/2, 1]. The series of atanh(t / (2 + t)) cancels the first order exactly.
inline double log1p_deficit(double t) {
  static constexpr std::array<double, 16> odd_reciprocals = {
      1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9,  1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17,
      1.0 / 19, 1.0 / 21, 1.0 / 23, 1.0 / 25, 1.0 / 27, 1.0 / 29, 1.0 / 31, 1.0 / 33};
  const double r = t / (2 + t);
  return r * (t - 2 * r * r * evaluate_polynomial(odd_reciprocals, r * r));
}

// 1 / Gamma(1 + z) - 1 for z in [0, 1], with an error of a few roundings times z.
inline double reciprocal_gamma1p_m1(double z) {
  // mpmath.chebyfit(lambda z: (rgamma(1 + z) - 1) / z, [0, 1], 16) at 50 digits, reversed.
  static constexpr std::array<double, 16> fit = {
      0.5772156649015329,      -0.655878071520254,      -0.04200263503408799,   0.1665386113820472,
      -0.04219773455120637,    -0.009621971574559659,   0.0072189435772744654,  -0.0011651692147261472,
      -0.00021523596538407523, 0.00012803559009556326,  -2.010688466344845e-05, -1.2899723563212623e-06,
      1.1740724102205754e-06,  -2.3653170507823626e-07, 2.2424850163772112e-08, -6.992674030997718e-10};
  return z * evaluate_polynomial(fit, z);
}

// factor * exp(exponent), kept apart so that a product of several costs one exponential.
struct ScaledExponential {
  double factor;
  double exponent;
};

// Gamma(1 + z) (e / z)^z for z >= 0: what is left of z! without its fast growth. It rises from 1
// like sqrt(2 pi z), so a rounding error in z does not matter.
inline ScaledExponential scaled_factorial(double z) {
  if (z >= stirling_threshold) {
    const double inverse = 1 / z;
    return {sqrt_two_pi * std::sqrt(z), inverse * evaluate_polynomial(stirling_series, inverse * inverse)};
  }
  if (z == 0) {
    return {1, 0};
  }
  double product = 1;
  double rest = z;
  while (rest > 1) {
    product *= rest;
    rest -= 1;
  }
  return {product / (1 + reciprocal_gamma1p_m1(rest)), z * (1 - std::log(z))};
}

// Stirling's series at z + step less that at z, as a divided difference: accurate however small the step.
inline double stirling_increment(double z, double step) {
  const double u = 1 / z;
  const double v = 1 / (z + step);
  double value = 0;  // the polynomial at u^2
  double slope = 0;  // its divided difference between u^2 and v^2
  for (std::size_t i = stirling_series.size(); i > 0; --i) {
    slope = slope * (v * v) + value;
    value = value * (u * u) + stirling_series[i - 1];
  }
  return -step * u * v * (value + v * (u + v) * slope);
}

// log(x^a Gamma(b + a) / Gamma(b)) for a in (0, 1], with an error proportional to a.
inline double log_power_times_rising(double x, double a, double b) {
  double shift = 0;  // the product of the factors 1 + a / b that raise b, less 1
  while (b < stirling_threshold) {
    shift += a / b * (1 + shift);
    b += 1;
  }
  const double ratio = a / b;
  const double deficit = log1p_deficit(ratio);
  // One logarithm of b x, as those of b and x may cancel; two where the product would lose bits.
  const double log_bx = b * x > 1e-300 ? std::log(b * x) : std::log(b) + std::log(x);
  return a * log_bx + ((a - 0.5) * (ratio - deficit) - b * deficit + stirling_increment(b, a)) -
         std::log1p(shift);
}

}  // namespace betatail::detail
