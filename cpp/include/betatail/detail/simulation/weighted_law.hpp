// The law of a response, from weighted values. Large values are extreme.
#pragma once

#include <betatail/detail/record/episodes.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

namespace betatail::detail {

/// The positions of some values, from the greatest.
inline Array<Row> descending(Array<double> values) {
  for (double& value : values) value = -value;
  return least_first(values, values.size());
}

class WeightedLaw {
 public:
  WeightedLaw() = default;

  /// `order` lists the values from the greatest. The weights are chances a row, and their sum is the chance
  /// of the conditions.
  WeightedLaw(const Array<double>& values, const Array<double>& weights, const Array<Row>& order) {
    for (const Row i : order) {
      values_.push_back(values[i]);
      weights_.push_back(weights[i]);
    }
    add_up();
  }

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] double total() const { return reached_.back(); }

  /// How many of its values are beyond a level.
  [[nodiscard]] Index count(double level) const {
    return std::lower_bound(values_.begin(), values_.end(), level, std::greater<>()) - values_.begin();
  }

  [[nodiscard]] double chance(double level) const {
    const Index beyond = count(level);
    return beyond == 0 ? 0 : reached_[beyond - 1] / total();
  }

  /// The least value whose chance is at most p.
  [[nodiscard]] double level(double p) const {
    return at_depth(std::upper_bound(reached_.begin(), reached_.end(), p * total()) - reached_.begin());
  }

  [[nodiscard]] double at_depth(Index depth) const { return values_[std::min(depth, values_.size() - 1)]; }

  /// The mean of the part of a value that lies between two levels.
  [[nodiscard]] double layer(double low, double high) const {
    if (std::isinf(high) && has_no_mean()) return high;
    const auto paid = [&](Index i) { return weights_[i] * (std::min(values_[i], high) - low); };
    return block_sum(count(low), paid) / total();
  }

  /// Of the negated values.
  [[nodiscard]] WeightedLaw mirrored() const {
    WeightedLaw other = *this;
    std::transform(values_.rbegin(), values_.rend(), other.values_.begin(), std::negate<>());
    std::reverse(other.weights_.begin(), other.weights_.end());
    other.add_up();
    return other;
  }

 private:
  void add_up() {
    reached_.resize(weights_.size());
    std::partial_sum(weights_.begin(), weights_.end(), reached_.begin());
  }

  /// With a Pareto shape of 1, levels a hundred times rarer lie a hundred times further apart. The step
  /// before must grow too, or a single jump would pass for such a tail.
  [[nodiscard]] bool has_no_mean() const {
    const auto rise = [&](double p) { return level(p / 100 / total()) - level(p / total()); };
    const bool grew = total() < 1e-3 ? rise(1e-6) > 0 : rise(1e-4) > 0 && rise(1e-6) > 10 * rise(1e-4);
    return grew && rise(1e-8) >= 100 * rise(1e-6);
  }

  Array<double> values_;
  Array<double> weights_;
  Array<double> reached_;
};

}  // namespace betatail::detail
