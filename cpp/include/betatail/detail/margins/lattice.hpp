// The values that rounded or binned data can take beyond a threshold.
//
// A recorded value stands for the cell below it, so a smooth law gives the right chance at those values, and
// a level between two of them is the same event as the lower one. Bins may widen, as a wave spectrum's do.
// Where the record is sparse, the cells between its values are filled in at the width of the last one.
#pragma once

#include <betatail/detail/margins/sorted.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// The median step from a tied value down to the next, or 0 if most of the descending `values` are not tied.
/// Below the last of them comes `floor`.
inline double rounding_step(const Array<double>& values, double floor) {
  Array<double> steps;
  for (Index i = 0, next = 0; i < values.size(); i = next) {
    while (next < values.size() && values[next] == values[i]) ++next;
    if (next - i > 1)
      steps.resize(steps.size() + next - i, values[i] - (next < values.size() ? values[next] : floor));
  }
  if (steps.empty() || 2 * steps.size() < values.size()) return 0;
  std::nth_element(steps.begin(), steps.begin() + steps.size() / 2, steps.end());
  return steps[steps.size() / 2];
}

class Lattice {
 public:
  /// Of data that are not rounded.
  Lattice() = default;

  /// From the value at depth `count` upwards. No cell is taken to be finer than `step` unless the data show
  /// it.
  Lattice(const SortedValues& sorted, Index count, double step) {
    double last = step;
    values_.push_back(sorted.values[count]);
    for (Index i = count; i > 0;) {
      const double value = sorted.values[i - 1];
      const Index above = sorted.count_above(value);
      const double gap = value - values_.back();
      widths_.push_back(gap / std::max(1.0, std::round(gap / last - 0.2)));
      if (i - above > 1)
        last = std::max(step, widths_.back());  // A lone value may be a stray, and sets no width.
      values_.push_back(value);
      i = above;
    }
    widths_.push_back(last);
  }

  [[nodiscard]] bool is_rounded() const { return !values_.empty(); }

  /// The greatest value that is at most `level`.
  [[nodiscard]] double floor(double level) const {
    const Index i = cell_of(level);
    if (i < 0) return level;
    const double found = values_[i] + widths_[i] * std::floor((level - values_[i]) / widths_[i] + slack);
    // A level a hair below a recorded value is passed by that value, so it must not round up to it.
    return i + 1 < values_.size() ? std::min(found, values_[i + 1] - widths_[i]) : found;
  }

  /// The least value that is at least `level`.
  [[nodiscard]] double ceil(double level) const {
    const Index i = cell_of(level);
    if (i < 0) return level;
    const double found =
        values_[i] + widths_[i] * std::max(0.0, std::ceil((level - values_[i]) / widths_[i] - slack));
    return i + 1 < values_.size() && found > values_[i + 1] - widths_[i] / 2 ? values_[i + 1] : found;
  }

 private:
  static constexpr double slack = 1e-4;  // of a cell, for decimals that binary numbers cannot hold

  /// The last recorded value that is at most `level`, or -1.
  [[nodiscard]] Index cell_of(double level) const {
    return std::upper_bound(values_.begin(), values_.end(), level) - values_.begin() - 1;
  }

  Array<double> values_;  // as recorded, ascending
  Array<double> widths_;  // of the cells from each to the next
};

}  // namespace betatail::detail
