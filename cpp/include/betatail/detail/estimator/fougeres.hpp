// The two corrections of Fougeres, de Haan and Mercadier (2015).
#pragma once

#include <betatail/detail/estimator/second_order.hpp>

#include <cmath>

namespace betatail::detail {

class FougeresFormula : public SecondOrderFormula {
 public:
  using SecondOrderFormula::SecondOrderFormula;

  [[nodiscard]] double passes() const override { return 4; }

 protected:
  Corrected corrected(Kernel& kernel, const double* x) const override {
    const double a = tuning().a;
    const double k = estimator().k;
    // L_k(scale x) / scale, smoothed if the estimator is.
    const auto near = [&](double scale) {
      const Threshold unit =
          smoothed() ? Threshold{Shape::smoothed_count, k, scale} : Threshold{Shape::count, k * scale, 0};
      return kernel.any(unit, x) / (k * scale);
    };
    // The bias term at by x, from unsmoothed counts at k_rho.
    const auto delta = [&](double by) {
      const double k_rho = estimator().k_rho();
      return difference(kernel.any({Shape::count, k_rho * by * a, 0}, x) / a,
                        kernel.any({Shape::count, k_rho * by, 0}, x)) /
             k_rho;
    };

    if (estimator().options.correction == Correction::fougeres_ratio) {
      const double at_x = delta(1);
      const double at_a_x = delta(a);
      const double gap = difference(at_a_x, a * at_x);
      if (gap == 0) return {(near(a) - a * near(1)) / (1 - a), true};  // the same ratio, at rho = -1
      return {(near(1) * at_a_x - a * near(a) * at_x) / gap, false};
    }

    const auto rho = estimate_rho(delta(1), delta(tuning().r));
    const bool estimated = rho && *rho <= greatest_rho;
    double b = estimated ? std::pow(std::pow(a, -*rho) + 1, -1 / *rho) : 0;
    const double largest = range_of(Quantity::stdf, x, query().d()).low;
    const bool usable = estimated && k * b * largest <= static_cast<double>(estimator().n);
    if (!usable) b = a + 1;
    return {near(a) - near(b) + near(1), !usable};
  }
};

}  // namespace betatail::detail
