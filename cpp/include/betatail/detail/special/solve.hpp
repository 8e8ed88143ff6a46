// A root and a peak of a function of one variable. Both are deterministic and need no derivative.
#pragma once

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// Where a rising `f` passes zero, to `tolerance` in f; or the end of [low, high] beyond which it does.
/// Steps outwards from `start` as if the slope were 1, then closes in by false position (Illinois).
template <class Function>
double rising_root(const Function& f, double start, double low, double high, double tolerance) {
  double a = std::clamp(start, low, high);
  double fa = f(a);
  double b = a;
  double fb = fa;
  for (double stride = 1; (fa > 0) == (fb > 0); stride *= 2) {
    if (std::abs(fb) <= tolerance || b == (fb > 0 ? low : high)) return b;
    a = b;
    fa = fb;
    b = std::clamp(a - stride * std::clamp(fa, -20.0, 20.0), low, high);
    fb = f(b);
  }
  for (int step = 0; step < 60 && std::abs(fb) > tolerance && std::abs(a - b) > tolerance / 16; ++step) {
    const double c = std::isfinite(fa - fb) ? b - fb * (b - a) / (fb - fa) : (a + b) / 2;
    const double fc = f(c);
    if ((fc > 0) == (fb > 0)) {
      fa /= 2;
    } else {
      a = b;
      fa = fb;
    }
    b = c;
    fb = fc;
  }
  return b;
}

/// The place of the one peak of `f` in [low, high], by golden sections and a last parabola. Values alone
/// locate a peak to half the digits, so the sections stop where rounding would begin to steer them.
template <class Function>
double peak_of(const Function& f, double low, double high) {
  constexpr double golden = 0.6180339887498949;
  constexpr double width = 1e-3;
  double a = low;
  double b = high;
  double left = b - golden * (b - a);
  double right = a + golden * (b - a);
  double f_left = f(left);
  double f_right = f(right);
  while (b - a > width) {
    if (f_left > f_right) {
      b = right;
      right = left;
      f_right = f_left;
      left = b - golden * (b - a);
      f_left = f(left);
    } else {
      a = left;
      left = right;
      f_left = f_right;
      right = a + golden * (b - a);
      f_right = f(right);
    }
  }
  const double middle = (a + b) / 2;
  if (middle - width < low) return low;
  const double below = f(middle - width);
  const double above = f(middle + width);
  const double bend = 2 * f(middle) - below - above;
  return bend > 0 ? middle + width * std::clamp((above - below) / (2 * bend), -1.0, 1.0) : middle;
}

}  // namespace betatail::detail
