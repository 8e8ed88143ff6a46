// An estimator, screened once, which then gives its doubts for any use.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>
#include <betatail/detail/result/tail_doubts.hpp>

#include <vector>

namespace betatail::detail {

class Review {
 public:
  explicit Review(const Empirical& empirical)
      : estimator_(empirical.estimator), d_(empirical.d()), found_(screen(empirical.sample(), estimator_)) {}

  [[nodiscard]] std::vector<Doubt> doubts(const Use& use) const {
    require_domain(use.block_length.value_or(1) >= 1, "block_length must be at least 1, got ",
                   use.block_length.value_or(1));
    return TailDoubts(found_, estimator_, d_, use).all();
  }

 private:
  Estimator estimator_;
  Index d_;
  Screening found_;
};

}  // namespace betatail::detail
