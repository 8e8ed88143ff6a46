// A rising map between small positive numbers, such as chances, that is straight between knots on log scales.
#pragma once

#include <betatail/detail/base/storage.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

namespace betatail::detail {

struct LogMap {
  /// The logarithms of the knots, falling.
  Array<double> from;
  Array<double> to;

  /// Whether x lies below the first knot.
  [[nodiscard]] bool covers(double x) const { return !from.empty() && std::log(x) + 1e-12 < from[0]; }

  /// What it does not cover stays as it is, and what lies below the last knot keeps that knot's ratio.
  [[nodiscard]] double operator()(double x) const { return mapped(from, to, x); }
  [[nodiscard]] double inverse(double y) const { return mapped(to, from, y); }

 private:
  static double mapped(const Array<double>& xs, const Array<double>& ys, double x) {
    if (xs.empty()) return x;
    const double at = std::log(x);
    const Index next = std::lower_bound(xs.begin(), xs.end(), at + 1e-12, std::greater<>()) - xs.begin();
    if (next == 0) return x;
    if (next == xs.size()) return x * std::exp(ys.back() - xs.back());
    return std::exp(ys[next] + (at - xs[next]) * (ys[next - 1] - ys[next]) / (xs[next - 1] - xs[next]));
  }
};

}  // namespace betatail::detail
