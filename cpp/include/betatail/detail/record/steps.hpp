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
#include <map>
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
  if (equal > 0.9 * close) return typical;
  // Times that are a little off cancel in the sum of successive waits, provided that none is cut out of it.
  const double rough = sum / close;
  sum = close = 0;
  for (const double wait : waits) {
    if (wait == 0 || wait > 1.5 * rough) continue;
    ++close;
    sum += wait;
  }
  return std::abs(sum / close - rough) < 0.1 * rough ? sum / close : rough;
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

inline constexpr Index fewest_waits = 12;  // that make a step, and not an accident

/// A gauge that is read on a fixed schedule, and more often in storms, may have no calm spell long enough to
/// show its step. But one phase of that step then has plainly more rows than any other. 0 if there is none.
inline double scheduled_step(const Array<double>& times, const Array<double>& waits, double typical) {
  constexpr double most_strides = 2000;
  std::map<Index, double> time_in;  // by the length of a wait, in typical ones
  Index isolated = 0;               // rows between two long waits, which nights and weekends never leave
  interruptible_for(waits.size(), [&](Index i) {
    if (waits[i] < 1.5 * typical || waits[i] > most_strides * typical) return;
    time_in[std::llround(waits[i] / typical)] += waits[i];
    isolated += i > 0 && waits[i - 1] >= 1.5 * typical ? 1 : 0;
  });
  if (isolated < fewest_waits) return 0;
  const Index strides = std::max_element(time_in.begin(), time_in.end(), [](auto a, auto b) {
                          return a.second < b.second;
                        })->first;
  Array<double> by_phase(strides, 0.0);
  for (const double time : times) {
    const double phase = std::fmod(std::round((time - times[0]) / typical), static_cast<double>(strides));
    ++by_phase[static_cast<Index>(phase)];
  }
  std::partial_sort(by_phase.begin(), by_phase.begin() + 2, by_phase.end(), std::greater<>());
  const bool stands_out =
      by_phase[1] < std::min(0.85 * by_phase[0], by_phase[0] - 4 * std::sqrt(by_phase[0]));
  return stands_out ? static_cast<double>(strides) * typical : 0;
}

struct CommonStep {
  Array<Index> kept;  // the positions of the times that keep it
  double step = 0;    // 0 if the times show none
  Index coarser = 0;  // how many of the others were left out for a coarser step
};

/// The coarsest step that holds for a fifth of the time. Finer stretches are thinned to it, and the few that
/// are coarser still are left out.
inline CommonStep on_common_step(const Array<double>& times) {
  CommonStep found{Array<Index>(times.size())};
  std::iota(found.kept.begin(), found.kept.end(), 0);
  const Array<double> waits = waits_between(times);
  if (std::adjacent_find(waits.begin(), waits.end(), std::not_equal_to<>()) == waits.end()) return found;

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
  double time = 0;
  for (Index i = 0; i < local.size() && found.step == 0; ++i) {
    time += local[i];
    if (time >= exposure / 5 && i + 1 >= fewest_waits) found.step = local[i];
  }
  const double step = found.step = std::max(found.step, scheduled_step(times, waits, typical));
  if (step == 0) return found;
  const auto coarser =
      std::partition_point(local.begin(), local.end(), [&](double one) { return one > 1.4 * step; });
  const bool drops_coarser =
      coarser - local.begin() >= fewest_waits && std::accumulate(local.begin(), coarser, 0.0) > exposure / 20;

  // 3. Keep the row nearest to each time that is due. A row with no finer one beside it sets the phase anew.
  found.kept.clear();
  double due = times[0];
  interruptible_for(times.size(), [&](Index i) {
    const double next = i < waits.size() ? waits[i] : step;
    if (drops_coarser && next > 1.4 * step && is_local_step(waits, i)) {
      ++found.coarser;
      return;
    }
    const bool repeats = !found.kept.empty() && times[i] == times[found.kept.back()];  // when clocks go back
    const double early = due - times[i];
    if (!repeats && (early > step / 2 || next < 2 * early)) return;
    found.kept.push_back(i);
    if (!repeats) due = (next > 0.75 * step || early < -step / 2 ? times[i] : due) + step;
  });
  return found;
}

}  // namespace betatail::detail
