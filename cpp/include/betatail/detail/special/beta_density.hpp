// The power term x^a (1 - x)^b / B(a, b) in saddle-point form: the large logarithms cancel on paper,
// not in floating point (the idea of Loader, 2000, "Fast and accurate computation of binomial
// probabilities").
#pragma once

#include <betatail/detail/special/stirling.hpp>

#include <cmath>

namespace betatail::detail {

// a - (a + b) x, positive when x is below the mean. Near the mean nearly all digits cancel, so the
// product is fused and the rounding error of a + b is put back.
inline double beta_shortfall(double a, double b, double x) {
  const double sum = a + b;
  const double lost = a > b ? b - (sum - a) : a - (sum - b);
  return std::fma(-lost, x, std::fma(-sum, x, a));
}

// count log(count / mean) + mean - count, where mean = total p = count + excess.
inline double count_deviance(double count, double total, double p, double excess) {
  if (count <= 1e-300 * excess || count == 0) {
    return excess;
  }
  const double t = excess / count;
  if (t > 1) {
    return excess - count * std::log(1 + t);
  }
  if (t >= -0.5) {
    return count * log1p_deficit(t);
  }
  const double ratio = total / count * p;  // 1 + t, without its cancellation
  const bool in_range = ratio > 1e-300 && ratio < 1;
  return count * (ratio - 1 - (in_range ? std::log(ratio) : std::log(total) - std::log(count) + std::log(p)));
}

// How far log(x^a y^b) lies below its maximum over x, for y = 1 - x.
inline double beta_deviance(double a, double b, double x, double y, double shortfall) {
  return count_deviance(a, a + b, x, -shortfall) + count_deviance(b, a + b, y, shortfall);
}

// The maximum over x of x^a (1 - x)^b (a + b)! / (a! b!).
inline ScaledExponential binomial_peak(double a, double b) {
  const ScaledExponential first = scaled_factorial(a);
  const ScaledExponential second = scaled_factorial(b);
  const ScaledExponential both = scaled_factorial(a + b);
  return {both.factor / first.factor / second.factor, both.exponent - first.exponent - second.exponent};
}

// The log density of Beta(a, b) for a, b >= 1 and x in [0, 1], unchecked. It is minus infinity only
// where the density is 0.
inline double log_beta_density(double a, double b, double x) {
  // The density is a + b - 1 times the binomial probability of a - 1 successes and b - 1 failures.
  const double successes = a - 1;
  const double failures = b - 1;
  if ((x == 0 && successes > 0) || (x == 1 && failures > 0)) {
    return -HUGE_VAL;
  }
  const ScaledExponential peak = binomial_peak(successes, failures);
  const double deviance =
      beta_deviance(successes, failures, x, 1 - x, beta_shortfall(successes, failures, x));
  return std::log((successes + b) * peak.factor) + peak.exponent - deviance;
}

}  // namespace betatail::detail
