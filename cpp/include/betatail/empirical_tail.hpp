// The stable tail dependence function of a sample, after Kiriliouk, Segers and Tafakori (2018).
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/bootstrap_result.hpp>
#include <betatail/data.hpp>
#include <betatail/detail/result/bootstrap.hpp>
#include <betatail/detail/result/review.hpp>
#include <betatail/doubt.hpp>
#include <betatail/execution.hpp>

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace betatail {

/// Immutable, cheap to copy, and safe to share among threads.
class EmpiricalTail {
 public:
  /// `k`, in (0, n], is how many observations of each variable count as extreme. Without it, the library
  /// picks k and the correction.
  explicit EmpiricalTail(const Data& data, std::optional<double> k = std::nullopt,
                         const TailOptions& options = {}, const Execution& execution = {}) {
    const detail::Call call(execution);
    core_ = detail::Empirical::tail(data, k, options);
  }

  [[nodiscard]] Index n() const { return core_.estimator.n; }
  [[nodiscard]] Index d() const { return core_.d(); }
  [[nodiscard]] double k() const { return core_.estimator.k; }
  /// Never `Correction::automatic`.
  [[nodiscard]] Correction correction() const { return core_.estimator.options.correction; }

  /// A view on the same data. It keeps a correction that the caller chose, and drops one that the library
  /// did.
  [[nodiscard]] EmpiricalTail with_k(double k) const { return EmpiricalTail(core_.with_k(k)); }

  /// A view on some of the variables, with the same k and correction.
  [[nodiscard]] EmpiricalTail select(const std::vector<Index>& columns) const {
    return EmpiricalTail(core_.select(columns));
  }

  /// How often at least one variable is extreme. `x` is q x d, within [0, n / k] unless extrapolated.
  [[nodiscard]] Eigen::VectorXd stdf(const Points& x, const Execution& execution = {}) const {
    return evaluate(Statistic::stdf, x, execution);
  }

  /// How often all variables are extreme.
  [[nodiscard]] Eigen::VectorXd tail_copula(const Points& x, const Execution& execution = {}) const {
    return evaluate(Statistic::tail_copula, x, execution);
  }

  /// `stdf` at points whose coordinates sum to 1.
  [[nodiscard]] Eigen::VectorXd pickands(const Points& w, const Execution& execution = {}) const {
    return evaluate(Statistic::pickands, w, execution);
  }

  /// `stdf` at (1, ..., 1).
  [[nodiscard]] double extremal_coefficient(const Execution& execution = {}) const {
    return evaluate(Statistic::extremal_coefficient, {}, execution)[0];
  }

  /// 2 - stdf(e_i + e_j), cut to [0, 1], with ones on the diagonal.
  [[nodiscard]] Eigen::MatrixXd chi(const Execution& execution = {}) const {
    return evaluate(Statistic::chi, {}, execution).reshaped(d(), d());
  }

  /// `x` is empty for `chi` and `extremal_coefficient`.
  [[nodiscard]] BootstrapResult bootstrap(Statistic statistic, const Points& x = {},
                                          const BootstrapOptions& options = {},
                                          const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::bootstrap(core_, core_.query(statistic, x), options);
  }

  /// `statistic` may ask its argument anything, so each replicate draws all n rows.
  [[nodiscard]] BootstrapResult bootstrap(
      const std::function<Eigen::VectorXd(const EmpiricalTail&)>& statistic,
      const BootstrapOptions& options = {}, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::bootstrap(
        core_, [&](const detail::Empirical& replicate) { return statistic(EmpiricalTail(replicate)); },
        options);
  }

  /// What the data say against the estimate, the gravest first. For an interval too, pass the `block_length`
  /// of its BootstrapResult.
  [[nodiscard]] std::vector<Doubt> doubts(std::optional<Index> block_length = std::nullopt,
                                          const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::Review(core_).doubts({block_length});
  }

 private:
  explicit EmpiricalTail(detail::Empirical core) : core_(std::move(core)) {}

  [[nodiscard]] Eigen::VectorXd evaluate(Statistic statistic, const Points& x,
                                         const Execution& execution) const {
    const detail::Call call(execution);
    return core_.evaluate(core_.query(statistic, x));
  }

  detail::Empirical core_;
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
