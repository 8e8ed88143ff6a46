// The empirical beta copula (Segers, Sibuya and Tsukahara 2017), and its checkerboard and unsmoothed
// relatives.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/bootstrap_result.hpp>
#include <betatail/data.hpp>
#include <betatail/detail/estimator/density.hpp>
#include <betatail/detail/resampler/sample.hpp>
#include <betatail/detail/result/bootstrap.hpp>
#include <betatail/execution.hpp>

#include <Eigen/Core>
#include <cstdint>
#include <type_traits>
#include <utility>

namespace betatail {

/// Immutable, cheap to copy, and safe to share among threads. Points `u` are q x d, within [0, 1].
class EmpiricalCopula {
 public:
  explicit EmpiricalCopula(const Data& data, const CopulaOptions& options = {},
                           const Execution& execution = {}) {
    const detail::Call call(execution);
    core_ = detail::Empirical::copula(data, options);
  }

  [[nodiscard]] Index n() const { return core_.estimator.n; }
  [[nodiscard]] Index d() const { return core_.d(); }

  [[nodiscard]] Eigen::VectorXd cdf(const Points& u, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return core_.evaluate(core_.query(Statistic::tail_copula, u));
  }

  [[nodiscard]] Eigen::VectorXd pdf(const Points& u, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::density(core_, u);
  }

  /// Finite wherever the density is positive, even where `pdf` underflows.
  [[nodiscard]] Eigen::VectorXd logpdf(const Points& u, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::log_density(core_, u);
  }

  /// `size` x d independent draws.
  [[nodiscard]] Points sample(Index size, std::uint64_t seed = 0, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::sample(core_, size, seed);
  }

  /// Of the cdf at `u`.
  [[nodiscard]] BootstrapResult bootstrap(const Points& u, const BootstrapOptions& options = {},
                                          const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::bootstrap(core_, core_.query(Statistic::tail_copula, u), options);
  }

  /// Of any function from a copula to a vector. Eigen's matrices are callable too, hence the constraint.
  template <class Function, class = std::enable_if_t<!std::is_convertible_v<const Function&, Points>>>
  [[nodiscard]] BootstrapResult bootstrap(const Function& statistic, const BootstrapOptions& options = {},
                                          const Execution& execution = {}) const {
    const detail::Call call(execution);
    const auto on_core = [&](const detail::Empirical& replicate) -> Eigen::VectorXd {
      return statistic(EmpiricalCopula(replicate));
    };
    return detail::bootstrap(core_, on_core, options);
  }

 private:
  explicit EmpiricalCopula(detail::Empirical core) : core_(std::move(core)) {}

  detail::Empirical core_;
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
