// Whether episodes come more often in one part of the record than in the other.
#pragma once

#include <betatail/detail/record/episodes.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

struct Drift {
  Index early = 0;  // episodes in the first half of the rows
  Index late = 0;
  double z = 0;  // Laplace's test: the mean time of an episode, standardised

  /// Both unlikely by chance among `series` variables, and large enough to matter.
  [[nodiscard]] bool is_plain(Index series) const {
    const bool large = 2 * std::max(early, late) >= 3 * std::min(early, late);
    return large && std::erfc(std::abs(z) / std::sqrt(2.0)) < 0.005 / static_cast<double>(series);
  }
};

/// `extremes` ascend, and are among n rows.
inline Drift drift_of(const Array<Row>& extremes, Index n, const Lag& gap) {
  Drift found;
  double sum = 0;
  for (Index i = 0; i < extremes.size(); ++i) {
    if (i > 0 && gap.spans(extremes[i - 1], extremes[i])) continue;
    const double time = (extremes[i] + 0.5) / static_cast<double>(n) - 0.5;
    ++(time < 0 ? found.early : found.late);
    sum += time;
  }
  found.z = sum * std::sqrt(12.0 / static_cast<double>(std::max<Index>(1, found.early + found.late)));
  return found;
}

}  // namespace betatail::detail
