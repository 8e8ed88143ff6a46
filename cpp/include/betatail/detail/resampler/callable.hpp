// A caller's function on whole replicates. It runs on the calling thread, so it need not be safe to share.
#pragma once

#include <betatail/detail/resampler/replicator.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

namespace betatail::detail {

class Callable {
 public:
  /// `whom` says which estimator it is, for messages.
  using Function = std::function<Eigen::VectorXd(const Empirical&, const std::string& whom)>;

  explicit Callable(Function function) : function_(std::move(function)) {}

  [[nodiscard]] Eigen::VectorXd on_sample(const Empirical& sample) const {
    return finite(sample, "the sample");
  }

  /// On an estimator other than the sample, which gave `size` values.
  [[nodiscard]] Eigen::VectorXd on(const Empirical& other, const std::string& whom, Index size) const {
    Eigen::VectorXd values = finite(other, whom);
    require(values.size() == size, "statistic must always return ", size, " values, got ", values.size(),
            " for ", whom);
    return values;
  }

  /// Writes replicates first, ..., first + count - 1, one after another, each of `size` values.
  void run(const Replicator& replicator, Index first, Index count, Index size, double* out) const {
    Call& call = *Call::current();
    call.expect(count);
    for (Index b = 0; b < count; ++b) {
      Eigen::Map<Eigen::VectorXd>(out + b * size, size) =
          on(replicator(first + b), "replicate " + std::to_string(first + b), size);
      call.advance(1);
      call.poll();
    }
    call.report();
  }

 private:
  [[nodiscard]] Eigen::VectorXd finite(const Empirical& empirical, const std::string& whom) const {
    Eigen::VectorXd values = function_(empirical, whom);
    for (const double value : values) {
      require_domain(std::isfinite(value), "statistic must return finite values, got ",
                     std::isnan(value) ? std::abs(value) : value, " for ", whom);
    }
    return values;
  }

  Function function_;
};

}  // namespace betatail::detail
