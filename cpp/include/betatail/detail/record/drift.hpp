// Whether episodes come more often in one part of the record than in the other.
#pragma once

#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/record/episodes.hpp>
#include <betatail/detail/record/year_blocks.hpp>
#include <betatail/incomplete_beta.hpp>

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

/// A trend in the yearly share of rows among the top tenth. So many rows show a shift long before the few
/// episodes do, and the scatter of the years allows for clusters, seasons and wet or dry years alike.
struct YearlyDrift {
  Index early = 0;  // of those rows, in the first half
  Index late = 0;
  double p_value = 1;  // of Student's test for the slope

  YearlyDrift(const Variable& variable, const Subrecord& rows) {
    const Index n = rows.n();
    const Array<Row> extremes = variable.extremes(n / 10);
    const Array<Index> block = year_blocks(rows);
    const Index blocks = block.back() + 1;
    if (extremes.size() < blocks || blocks < 3) return;
    Array<double> sizes(blocks, 0.0);
    Array<double> times(blocks, 0.0);  // summed over the rows, from the middle of the record
    Array<double> surplus(blocks, 0.0);
    interruptible_for(n, [&](Index i) {
      ++sizes[block[i]];
      times[block[i]] += (number(i) + 0.5) / number(n) - 0.5;
      surplus[block[i]] -= number(extremes.size()) / number(n);
    });
    for (const Row row : extremes) {
      ++surplus[block[row]];
      ++(2 * Index{row} < n ? early : late);
    }
    const auto product = [&](const Array<double>& a, const Array<double>& b) {
      return block_sum(blocks, [&](Index i) { return a[i] * b[i] / sizes[i]; });
    };
    const double explained =
        std::pow(product(times, surplus), 2) / product(times, times) / product(surplus, surplus);
    if (explained > 0) p_value = betainc(number(blocks - 2) / 2, 0.5, std::max(0.0, 1 - explained));
  }

  /// Rarer extremes change by more, so a quarter more of these rows is enough to matter.
  [[nodiscard]] bool is_plain(Index series) const {
    return 4 * std::max(early, late) >= 5 * std::min(early, late) && p_value < 0.015 / number(series);
  }
};

}  // namespace betatail::detail
