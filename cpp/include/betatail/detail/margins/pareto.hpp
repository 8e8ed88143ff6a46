// The generalised Pareto law, and its maximum-likelihood fit. Given the ratio shape / scale, the excesses
// are exponential after a change of variable, so the best scale is a mean and the search has one dimension.
#pragma once

#include <betatail/detail/base/call.hpp>
#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/special/solve.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

namespace betatail::detail {

struct Pareto {
  double scale = 1;
  double shape = 0;

  /// -log P[excess > y], which is infinite beyond the upper end.
  [[nodiscard]] double rarity(double y) const {
    const double bent = shape * (y / scale);
    if (bent <= -1) return std::numeric_limits<double>::infinity();
    return shape == 0 ? y / scale : std::log1p(bent) / shape;
  }

  /// The inverse of `rarity`.
  [[nodiscard]] double excess(double rarity) const {
    return scale * (shape == 0 ? rarity : std::expm1(shape * rarity) / shape);
  }
};

struct ParetoFit {
  Pareto law;
  double bend = 0;  // log(1 + largest excess * shape / scale), which has no units and no bounds
  double log_likelihood = 0;
};

class ParetoLikelihood {
 public:
  static constexpr double least_bend = -18;  // an upper end within 1e-8 of the largest excess
  static constexpr double most_bend = 600;

  /// `excesses` are positive and descend. The first `censored` are only known to be at least that large.
  ParetoLikelihood(Array<double> excesses, Index censored)
      : shares_(std::move(excesses)), largest_(shares_[0]), censored_(censored) {
    for (double& share : shares_) share /= largest_;
  }

  [[nodiscard]] double uncensored() const { return static_cast<double>(shares_.size() - censored_); }

  /// The best law with this bend, among shapes of -1 and more: below, the likelihood has no bound.
  [[nodiscard]] ParetoFit at(double bend) const {
    checkpoint();
    const double ratio = std::expm1(bend);
    const auto straightened = [ratio](double y) { return ratio == 0 ? y : std::log1p(ratio * y) / ratio; };
    double sum = 0;
    for (Index i = censored_; i < shares_.size(); ++i) sum += straightened(shares_[i]);
    const double total = sum + static_cast<double>(censored_) * straightened(1);
    const double scale = ratio * total < -uncensored() ? -1 / ratio : total / uncensored();
    return {{scale * largest_, scale * ratio},
            bend,
            -uncensored() * (std::log(scale) + std::log(largest_)) - total / scale - ratio * sum};
  }

  /// The fit with the highest `score`, which is a log density.
  template <class Score>
  [[nodiscard]] ParetoFit highest(const Score& score) const {
    const auto stride = [](double bend) { return 1 + std::abs(bend) / 4; };
    const auto score_at = [&](double bend) { return score(at(bend)); };
    double best_bend = 0;
    double top = score_at(0);
    for (const double direction : {-1.0, 1.0}) {
      for (double bend = direction; bend > least_bend && bend < most_bend; bend += direction * stride(bend)) {
        const double here = score_at(bend);
        if (here < top - hopeless) break;
        if (here > top) std::tie(top, best_bend) = std::pair(here, bend);
      }
    }
    return at(peak_of(score_at, best_bend - stride(best_bend), best_bend + stride(best_bend)));
  }

  [[nodiscard]] ParetoFit best() const {
    return highest([](const ParetoFit& fit) { return fit.log_likelihood; });
  }

 private:
  static constexpr double hopeless = 10;  // a fall in the log-likelihood after which no higher peak follows

  Array<double> shares_;  // of the largest excess, so that units do not matter
  double largest_;
  Index censored_;
};

}  // namespace betatail::detail
