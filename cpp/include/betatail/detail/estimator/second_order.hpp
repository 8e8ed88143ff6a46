// What the corrections that estimate a second-order term share: every statistic from a corrected stdf.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/estimator/formula.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace betatail::detail {

inline Doubt rho_fallback(Index fallbacks, Index values) {
  return Doubt{"fallback",
               {},
               {{"fallbacks", number(fallbacks)}, {"values", number(values)}},
               text("the second-order parameter rho could not be estimated for ", fallbacks, " of ", values,
                    " values, so the correction takes rho = -1 there"),
               "compare with the uncorrected estimate at a smaller {k}"};
}

class SecondOrderFormula : public Formula {
 public:
  using Formula::Formula;

  /// The second order is estimated from nearly the whole sample.
  [[nodiscard]] Index depth(Index j) const override { return query().largest(j) > 0 ? estimator().n : 0; }

  Index evaluate(Kernel& kernel, Index item, double* out) const override {
    const Index d = query().d();
    if (query().quantity == Quantity::tail_copula)
      return inclusion_exclusion(kernel, query().point(item), *out);
    if (query().quantity == Quantity::stdf) {
      const Corrected value = stdf(kernel, query().point(item));
      *out = value.stdf;
      return value.fell_back ? 1 : 0;
    }
    Index fallbacks = 0;
    for (Index j = item + 1; j < d; ++j) {
      Array<double> pair(d, 0.0);
      pair[item] = pair[j] = 1;
      const Corrected value = stdf(kernel, pair.data());
      out[j] = 2 - value.stdf;
      fallbacks += value.fell_back ? 1 : 0;
    }
    return fallbacks;
  }

 protected:
  /// Nearer to 0, the bias term cannot be told from the function itself.
  static constexpr double greatest_rho = -0.1;

  struct Corrected {
    double stdf;
    bool fell_back;  // on rho = -1
  };

  /// Before the cut, at a point with at least two positive coordinates.
  virtual Corrected corrected(Kernel& kernel, const double* x) const = 0;

  [[nodiscard]] const CorrectionTuning& tuning() const { return estimator().options.tuning; }
  [[nodiscard]] bool smoothed() const { return estimator().shape() == Shape::beta; }

  /// a - b, but 0 where that is rounding alone: a ratio of such differences would be noise.
  static double difference(double a, double b) {
    return std::abs(a - b) <= 1e-12 * std::max(std::abs(a), std::abs(b)) ? 0 : a - b;
  }

  /// From a bias term at x and at r x, which is homogeneous of degree 1 - rho. Nothing if either is 0.
  [[nodiscard]] std::optional<double> estimate_rho(double at_x, double at_r_x) const {
    if (at_x == 0 || at_r_x == 0) return std::nullopt;
    return 1 - std::log(std::abs(at_r_x / at_x)) / std::log(tuning().r);
  }

 private:
  Corrected stdf(Kernel& kernel, const double* x) const {
    checkpoint();
    const Range range = range_of(Quantity::stdf, x, query().d());
    return range.low == range.high ? Corrected{range.low, false} : corrected(kernel, x);
  }

  Index inclusion_exclusion(Kernel& kernel, const double* x, double& total) const {
    const Index d = query().d();
    total = 0;
    if (*std::min_element(x, x + d) == 0) return 0;
    bool fell_back = false;
    Array<double> part(d);
    for (unsigned subset = 1; subset < 1U << static_cast<unsigned>(d); ++subset) {
      double sign = -1;
      for (Index j = 0; j < d; ++j) {
        const bool member = ((subset >> static_cast<unsigned>(j)) & 1U) != 0;
        part[j] = member ? x[j] : 0;
        if (member) sign = -sign;
      }
      const Corrected value = stdf(kernel, part.data());
      total += sign * range_of(Quantity::stdf, part.data(), d).cut(value.stdf);
      fell_back = fell_back || value.fell_back;
    }
    return fell_back ? 1 : 0;
  }
};

}  // namespace betatail::detail
