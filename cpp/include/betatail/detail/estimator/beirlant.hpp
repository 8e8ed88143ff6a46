// The correction of Beirlant, Escobar-Bach, Goegebeur and Guillou (2016). L_{k,t}(x) is L_k(t x) / t, and L_k
// the count of extreme rows over k.
#pragma once

#include <betatail/detail/estimator/second_order.hpp>
#include <betatail/detail/kernel/four_sweeps.hpp>
#include <betatail/detail/kernel/sweep.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace betatail::detail {

class BeirlantFormula : public SecondOrderFormula {
 public:
  BeirlantFormula(const Estimator& estimator, const Query& query)
      : SecondOrderFormula(estimator, query),
        near_(make_grid(estimator.k)),
        far_(make_grid(estimator.k_rho())),
        near_scales_(scales_of(near_, 1, smoothed())),
        far_scales_(scales_of(far_, 1, smoothed())),
        rho_scales_{scales_of(far_, 1, false), scales_of(far_, tuning().a, false),
                    scales_of(far_, tuning().r, false), scales_of(far_, tuning().a * tuning().r, false)} {}

  [[nodiscard]] double passes() const override {
    return 30 + (smoothed() ? 100 * std::sqrt(estimator().k) : 0);
  }

  [[nodiscard]] bool gains_by_batches() const override {
    return smoothed() && query().quantity == Quantity::stdf;
  }

  void evaluate_each(Kernel& kernel, const RankedTail* tails, Index count, Index item,
                     double* out) const override {
    for (; count >= 4 && gains_by_batches(); count -= 4) {
      const double* x = query().point(item);
      const Range range = range_of(Quantity::stdf, x, query().d());
      if (range.low == range.high) break;
      const auto far = FourSweeps::counts(tails, x, estimator().k, far_scales_);
      if (!far) break;
      for (Index b = 0; b < 4; ++b, out += query().size())
        *out = corrected_from(*tails++, x, far->col(b)).stdf;
      checkpoint();
    }
    Formula::evaluate_each(kernel, tails, count, item, out);
  }

 protected:
  Corrected corrected(Kernel& kernel, const double* x) const override {
    return corrected_from(kernel.tail(), x, Sweep::counts(kernel.tail(), x, estimator().k, far_scales_));
  }

 private:
  Corrected corrected_from(const RankedTail& tail, const double* x, const Eigen::ArrayXd& far_counts) const {
    // 1. rho, from unsmoothed kernel means at four multiples of x.
    const auto far_mean = [&](const Scales& by) { return far_.kernel_mean(curve(tail, x, far_, by)); };
    const auto& [by_one, by_a, by_r, by_both] = rho_scales_;
    const double a = tuning().a;
    const double r = tuning().r;
    const double at_a = far_mean(by_a);
    const auto estimated = estimate_rho(difference(at_a / a, far_mean(by_one)),
                                        difference(far_mean(by_both) / a, r == a ? at_a : far_mean(by_r)));

    // 2. The bias of the kernel mean at k, from the slope of L_{k_rho,t} on t^-rho.
    const Eigen::ArrayXd far_curve = far_counts / (far_.k * far_.t);
    const auto bias_at = [&](double rho) {
      const Eigen::ArrayXd regressor = power(far_.t, -rho);
      const Eigen::ArrayXd centred = regressor - mean_of(regressor);
      const double slope = dot(centred, far_curve) / dot(centred, centred);
      return std::pow(far_.k / near_.k, rho) * slope * near_.kernel_mean(power(near_.t, -rho));
    };
    // Taking -1 for a rho near 0 is part of the published estimator, and no fallback.
    double bias = bias_at(estimated && *estimated <= greatest_rho ? *estimated : -1);
    const bool underflowed = !std::isfinite(bias);  // t^-rho, at a rho in the hundreds
    if (underflowed) bias = bias_at(-1);

    // 3. The kernel mean at k, less its bias.
    const double mean = near_.kernel_mean(curve(tail, x, near_, near_scales_));
    return {(mean - bias) / mean_of(near_.kernel), !estimated || underflowed};
  }

  /// t_j = j / (m + 1) for j = 1, ..., m, the whole part of k, and the kernel (tau + 1) t^tau on it.
  struct Grid {
    double k;
    Eigen::ArrayXd t;
    Eigen::ArrayXd kernel;

    [[nodiscard]] double kernel_mean(const Eigen::ArrayXd& values) const { return mean_of(kernel * values); }
  };

  static Eigen::ArrayXd power(Eigen::ArrayXd base, double exponent) {
    interruptible_for(base.size(), [&](Index i) { base[i] = std::pow(base[i], exponent); });
    return base;
  }

  [[nodiscard]] Grid make_grid(double k) const {
    Eigen::ArrayXd t(std::max<Index>(1, static_cast<Index>(k * rounding_slack)));
    for (Index j = 0; j < t.size(); ++j)
      t[j] = static_cast<double>(j + 1) / static_cast<double>(t.size() + 1);
    return {k, t, (tuning().tau + 1) * power(t, tuning().tau)};
  }

  /// For L_{grid.k, t}(by x). The smoother is that of the estimator's own k.
  [[nodiscard]] Scales scales_of(const Grid& grid, double by, bool smooth) const {
    return {by * grid.k / estimator().k, grid.t, smooth};
  }

  /// That, for each t.
  Eigen::ArrayXd curve(const RankedTail& tail, const double* x, const Grid& grid,
                       const Scales& scales) const {
    return Sweep::counts(tail, x, estimator().k, scales) / (grid.k * grid.t);
  }

  Grid near_;
  Grid far_;
  Scales near_scales_;
  Scales far_scales_;
  std::array<Scales, 4> rho_scales_;
};

}  // namespace betatail::detail
