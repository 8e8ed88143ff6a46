// An estimator applied to a query, ready to run on the sample or on any replicate.
#pragma once

#include <betatail/detail/estimator/query.hpp>
#include <betatail/detail/kernel/kernel.hpp>

#include <algorithm>

namespace betatail::detail {

class Formula {
 public:
  /// `query` must outlive the formula.
  Formula(Estimator estimator, const Query& query) : estimator_(std::move(estimator)), query_(&query) {}
  virtual ~Formula() = default;
  Formula(const Formula&) = delete;
  Formula& operator=(const Formula&) = delete;

  [[nodiscard]] const Estimator& estimator() const { return estimator_; }
  [[nodiscard]] const Query& query() const { return *query_; }

  /// How deep column j has to be ranked.
  [[nodiscard]] virtual Index depth(Index j) const = 0;

  /// The values of one item before any cut; for chi, only the entries right of the diagonal.
  /// Returns how many of them rest on a fallback.
  virtual Index evaluate(Kernel& kernel, Index item, double* out) const = 0;

  /// The same on several tails, which must then be beta replicates. Their answers lie one after another.
  virtual void evaluate_each(Kernel& kernel, const RankedTail* tails, Index count, Index item,
                             double* out) const {
    for (Index b = 0; b < count; ++b) {
      kernel.turn_to(tails[b]);
      evaluate(kernel, item, out + b * query().size());
    }
  }

  /// Whether that is quicker than one by one: the tables of many points outgrow the cache.
  [[nodiscard]] virtual bool gains_by_batches() const { return query().items() >= 32; }

  /// Roughly, the passes that one item makes over the ranked tail.
  [[nodiscard]] virtual double passes() const { return 1; }

  [[nodiscard]] Array<Index> depths() const {
    Array<Index> all(query().d());
    for (Index j = 0; j < all.size(); ++j) all[j] = depth(j);
    return all;
  }

  [[nodiscard]] double item_nanoseconds(const Array<Index>& depths) const {
    double entries = 0;
    for (const Index depth : depths) entries += static_cast<double>(depth) + 20;
    return entries * passes();
  }

  /// Turns the values of all items into the answer.
  void finish(double* values) const {
    const Index d = query().d();
    if (query().quantity == Quantity::chi) {
      for (Index i = 0; i < d; ++i) {
        if (i % 256 == 255) checkpoint();
        values[i * d + i] = 1;
        for (Index j = i + 1; j < d; ++j) {
          values[j * d + i] = values[i * d + j] = std::clamp(values[i * d + j], 0.0, 1.0);
        }
      }
    } else if (estimator_.options.correction != Correction::none) {
      for (Index i = 0; i < query().size(); ++i) values[i] = range_of(estimator_, query(), i).cut(values[i]);
    }
  }

 private:
  Estimator estimator_;
  const Query* query_;
};

/// The estimators of the paper, without a correction.
class PlainFormula : public Formula {
 public:
  using Formula::Formula;

  [[nodiscard]] Index depth(Index j) const override {
    const double largest = query().largest(j);
    // One more for a tie whose mean depth is half a row away.
    return largest > 0 ? std::min(estimator().n, reach(estimator().unit().times(largest), estimator().n) + 1)
                       : 0;
  }

  Index evaluate(Kernel& kernel, Index item, double* out) const override {
    const Threshold unit = estimator().unit();
    const double k = estimator().k;
    if (query().quantity == Quantity::chi) {
      kernel.pairs(unit, item, out);
      for (Index j = item + 1; j < query().d(); ++j) out[j] /= k;
      return 0;
    }
    const double* x = query().point(item);
    *out = (query().quantity == Quantity::stdf ? kernel.any(unit, x) : kernel.all(unit, x)) / k;
    // A true copula is within its bounds but for rounding. The cut makes its margins exact to the bit.
    const bool smooth = unit.shape == Shape::beta || unit.shape == Shape::checkerboard;
    if (smooth && kernel.tail().rule == TieDepth::spread)
      *out = range_of(estimator(), query(), item).cut(*out);
    return 0;
  }
};

}  // namespace betatail::detail
