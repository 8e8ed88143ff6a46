// The formula for each correction.
#pragma once

#include <betatail/detail/estimator/beirlant.hpp>
#include <betatail/detail/estimator/extrapolation.hpp>
#include <betatail/detail/estimator/fougeres.hpp>

#include <memory>

namespace betatail::detail {

inline std::unique_ptr<Formula> make_formula(const Estimator& estimator, const Query& query) {
  switch (estimator.options.correction) {
    case Correction::beirlant:
      return std::make_unique<BeirlantFormula>(estimator, query);
    case Correction::fougeres:
    case Correction::fougeres_ratio:
      return std::make_unique<FougeresFormula>(estimator, query);
    case Correction::extrapolate:
      return make_extrapolation(estimator, query);
    default:
      return std::make_unique<PlainFormula>(estimator, query);
  }
}

}  // namespace betatail::detail
