// Both tails of the beta law: three expansions, and the choice among them.
// docs/evidence.md has the measured errors.
#pragma once

#include <betatail/detail/special/beta_density.hpp>
#include <betatail/detail/special/stirling.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace betatail::detail {

struct BetaTails {
  double lower;
  double upper;
};

inline BetaTails mirrored(BetaTails tails) { return {tails.upper, tails.lower}; }

// Neither loop takes 100 terms in its region; this bound makes the time bounded by construction.
inline constexpr int beta_max_terms = 500;
inline constexpr double beta_tolerance = 2e-16;

inline bool suits_beta_series(double a, double b, double x) { return a <= 1 && x <= 0.5 && b * x <= 2; }

// I_x(a, b) = x^a / (a B(a, b)) [1 + a sum_n (1 - b)_n x^n / (n! (a + n))], DLMF 8.17.7.
// Its logarithm has an error proportional to a, so the upper tail survives when a is tiny.
inline BetaTails beta_series(double a, double b, double x) {
  double term = 1;
  double sum = 0;
  for (int i = 1; i <= beta_max_terms; ++i) {
    const double n = i;
    term *= (n - b) * x / n;
    sum += term / (a + n);
    if (std::abs(term) <= beta_tolerance) {
      break;
    }
  }
  const double gamma = reciprocal_gamma1p_m1(a);
  const double log_lower = log_power_times_rising(x, a, b) + std::log1p(gamma + a * sum * (1 + gamma));
  if (log_lower < -0.5) {
    const double lower = std::exp(log_lower);
    return {lower, 1 - lower};
  }
  const double upper = std::max(0.0, -std::expm1(log_lower));
  return {1 - upper, upper};
}

// x^a y^b / (B(a, b) I_x(a, b)) for a > 1 and x at most the mean: the even part of the continued
// fraction DLMF 8.17.22, written in the shortfall so that no denominator cancels (DiDonato and
// Morris, 1992, ACM TOMS 18), and summed by Steed's method.
inline double beta_fraction(double a, double b, double x, double y, double shortfall) {
  double inverse = 1 / (a + 1);  // 1 / (a + 2n - 1)
  double value = a * inverse * (shortfall + 1);
  double ratio = 0;  // of successive denominators of the convergents
  double change = 0;
  for (int i = 1; i <= beta_max_terms; ++i) {
    const double n = i;
    const double next_inverse = 1 / (a + (2 * n + 1));
    const double common = (b - n) * x * n;
    const double numerator = ((a + (n - 1)) * inverse) * ((a + b + (n - 1)) * x * inverse) * common;
    const double denominator = n + common * inverse + (a + n) * next_inverse * (shortfall + 1 + n * (1 + y));
    const double carried = numerator * ratio;
    ratio = 1 / (denominator + carried);
    change = i == 1 ? numerator * ratio : -carried * ratio * change;
    value += change;
    if (std::abs(change) <= beta_tolerance * value) {
      break;
    }
    inverse = next_inverse;
  }
  return value;
}

// I_x(a, b) near and below the mean when size = ab / (a + b) is large, where the fraction is slow.
// With w = shortfall / size and deviance = size eta^2 / 2 (Temme's substitution), the tail is
// proportional to the integral of (eta / w) exp(-size eta^2 / 2) from eta upwards.
inline double beta_near_normal(double a, double b, double size, double deviance) {
  constexpr std::size_t order = 12;
  const double skew = (a - b) / (a + b);
  const double spread = size / (a + b);

  // 1. Taylor coefficients in eta of w / eta and its square, from w w' = eta (1 + skew w - spread w^2),
  //    and of its reciprocal.
  std::array<double, order + 1> w{1};
  std::array<double, order + 1> square{1};
  std::array<double, order + 1> reciprocal{1};
  for (std::size_t n = 1; n <= order; ++n) {
    square[n] = (skew * w[n - 1] - (n > 1 ? spread * square[n - 2] : 0)) * (2 / static_cast<double>(n + 2));
    double cross = 0;
    double mixed = 0;
    for (std::size_t i = 1; i < n; ++i) {
      cross += w[i] * w[n - i];
      mixed += w[i] * reciprocal[n - i];
    }
    w[n] = (square[n] - cross) / 2;
    reciprocal[n] = -w[n] - mixed;
  }

  // 2. Integrate term by term: the incomplete normal moments follow by parts.
  const double variance = 1 / size;
  const double eta = std::sqrt(2 * deviance * variance);
  double boundary = std::exp(-deviance) / (sqrt_two_pi * std::sqrt(size));
  double previous = std::erfc(std::sqrt(deviance)) / 2;
  double moment = boundary;
  double sum = previous;
  for (std::size_t n = 1; n <= order; ++n) {
    sum += reciprocal[n] * moment;
    boundary *= eta;
    const double next = boundary + static_cast<double>(n) * variance * previous;
    previous = moment;
    moment = next;
  }
  return sum * std::exp(binomial_peak(a, b).exponent);
}

// For a > 1 and x at most the mean. The lower tail is then below 1 - 1/e, so the upper does not cancel.
inline BetaTails beta_below_mean(double a, double b, double x, double y, double shortfall) {
  const double deviance = beta_deviance(a, b, x, y, shortfall);
  if (deviance > 750) {  // the tail is at most exp(-deviance), which underflows
    return {0, 1};
  }
  const double size = a / (a + b) * b;
  double lower = 0;
  if (size >= 500 && deviance <= 12) {
    lower = beta_near_normal(a, b, size, deviance);
  } else {
    const ScaledExponential peak = binomial_peak(a, b);
    lower = size * peak.factor / beta_fraction(a, b, x, y, shortfall) * std::exp(peak.exponent - deviance);
  }
  return {lower, 1 - lower};
}

// I_x(a, b) and 1 - I_x(a, b) for finite a, b > 0 and x in [0, 1], unchecked.
inline BetaTails beta_tails(double a, double b, double x) {
  if (x == 0 || x == 1) {
    return x == 0 ? BetaTails{0, 1} : BetaTails{1, 0};
  }
  const double y = 1 - x;  // exact from x = 1/2 on; below, nothing magnifies its rounding error
  if (suits_beta_series(a, b, x)) {
    return beta_series(a, b, x);
  }
  if (x >= 0.5 && suits_beta_series(b, a, y)) {
    return mirrored(beta_series(b, a, y));
  }
  if (std::isinf(a + b)) {  // the law is a step at its mean, which halving keeps
    a /= 2;
    b /= 2;
  }
  const double shortfall = beta_shortfall(a, b, x);
  return shortfall >= 0 ? beta_below_mean(a, b, x, y, shortfall)
                        : mirrored(beta_below_mean(b, a, y, x, -shortfall));
}

}  // namespace betatail::detail
