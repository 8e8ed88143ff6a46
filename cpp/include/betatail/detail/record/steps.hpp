// The step that a series of times keeps, and the rows that keep it. Times ascend, in any unit.
//
// Every estimate gives its rows equal weight, so they have to stand for equal times. Where the step changes,
// as when a gauge is read more often in a flood, the rows are thinned to a common step. Thinning goes by the
// times alone, so it favours neither calm nor storm.
#pragma once

#include <betatail/detail/base/call.hpp>
#include <betatail/detail/base/storage.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>

namespace betatail::detail {

inline Array<double> waits_between(const Array<double>& times) {
  Array<double> waits(std::max<Index>(0, times.size() - 1));
  interruptible_for(waits.size(), [&](Index i) { waits[i] = times[i + 1] - times[i]; });
  return waits;
}

/// The lower quartile of the waits that are not 0, since holes lengthen many and nothing shortens them.
inline double typical_wait(Array<double> waits) {
  waits.erase(std::remove(waits.begin(), waits.end(), 0.0), waits.end());
  if (waits.empty()) return 1;
  const auto quartile = waits.begin() + (waits.size() - 1) / 4;
  std::nth_element(waits.begin(), quartile, waits.end());
  return *quartile;
}

/// Nothing unless 40% of the waits are near the typical one, and hardly any is much shorter.
inline std::optional<double> usual_step(const Array<double>& waits) {
  const double typical = typical_wait(waits);
  double positive = 0;
  double shorter = 0;
  double equal = 0;
  double close = 0;
  double sum = 0;
  interruptible_for(waits.size(), [&](Index i) {
    positive += waits[i] > 0 ? 1 : 0;
    shorter += waits[i] > 0 && waits[i] < 0.6 * typical ? 1 : 0;
    equal += waits[i] == typical ? 1 : 0;
    if (std::abs(waits[i] - typical) >= 0.25 * typical) return;
    ++close;
    sum += waits[i];
  });
  if (positive < 2 || close < 0.4 * positive || shorter > 0.05 * positive) return std::nullopt;
  return equal > 0.9 * close ? typical : sum / close;
}

/// Whether wait i is the step at that time, and not a hole: of it and the next five, four are alike and none
/// is shorter. Missing values at random seldom look like that, and weekdays without their weekends do.
inline bool is_local_step(const Array<double>& waits, Index i) {
  Index alike = 0;
  for (Index next = i; next < std::min(waits.size(), i + 6); ++next) {
    if (waits[next] < 0.75 * waits[i]) return false;
    alike += std::abs(waits[next] - waits[i]) < 0.15 * waits[i] ? 1 : 0;
  }
  return alike >= 4;
}

/// The positions of the times that keep a common step. It is the coarsest step that holds for a fifth of the
/// time. Finer stretches are thinned to it, and the few that are coarser still are left out.
inline Array<Index> on_common_step(const Array<double>& times) {
  constexpr Index fewest_waits = 12;  // that make a step, and not an accident
  Array<Index> kept(times.size());
  std::iota(kept.begin(), kept.end(), 0);
  const Array<double> waits = waits_between(times);
  if (std::adjacent_find(waits.begin(), waits.end(), std::not_equal_to<>()) == waits.end()) return kept;

  // 1. Each row stands for its local step, or for the typical one if it is followed by a hole.
  const double typical = typical_wait(waits);
  Array<double> local;
  interruptible_for(waits.size(), [&](Index i) {
    if (is_local_step(waits, i)) local.push_back(waits[i]);
  });
  std::sort(local.begin(), local.end(), std::greater<>());
  const double exposure =
      std::accumulate(local.begin(), local.end(), typical * static_cast<double>(waits.size() - local.size()));

  // 2. Go from the coarsest step down, until those passed hold enough of the time.
  Index passed = 0;
  for (double time = 0; time < exposure / 5 || passed < fewest_waits; time += local[passed++]) {
    if (passed == local.size()) return kept;
  }
  const double step = local[passed - 1];
  const auto coarser =
      std::partition_point(local.begin(), local.end(), [&](double one) { return one > 1.4 * step; });
  const bool drops_coarser =
      coarser - local.begin() >= fewest_waits && std::accumulate(local.begin(), coarser, 0.0) > exposure / 20;

  // 3. After each row that is kept, keep the one nearest to a step later. A time repeats when clocks go back.
  kept.clear();
  interruptible_for(times.size(), [&](Index i) {
    if (drops_coarser && i < waits.size() && waits[i] > 1.4 * step && is_local_step(waits, i)) return;
    if (!kept.empty() && times[i] > times[kept.back()]) {
      const double early = times[kept.back()] + step - times[i];
      if (early > step / 2 || (i < waits.size() && waits[i] < 2 * early)) return;
    }
    kept.push_back(i);
  });
  return kept;
}

}  // namespace betatail::detail
