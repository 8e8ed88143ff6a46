// Where a variable's tail begins.
#pragma once

#include <betatail/detail/margins/constants.hpp>
#include <betatail/detail/margins/peaks.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace betatail::detail {

/// Twice the log-likelihood gained by giving the top `count` excesses a law of their own. It is chi-squared
/// with two degrees of freedom if one law holds. This is a variant of the test of Northrop and Coleman
/// (2014).
inline double gain_from_split(const Excesses& all, double log_likelihood, Index count) {
  const double split = all.sizes[count];
  Array<double> upper(count);
  Array<double> lower = all.sizes;
  for (Index i = 0; i < count; ++i) {
    upper[i] = all.sizes[i] - split;
    lower[i] = split;
  }
  const double apart = ParetoLikelihood(std::move(upper), all.censored).best().log_likelihood +
                       ParetoLikelihood(std::move(lower), count).best().log_likelihood;
  return 2 * (apart - log_likelihood) / all.inflation;
}

inline bool follows_one_law(const Excesses& excesses) {
  const Array<double>& sizes = excesses.sizes;
  const double log_likelihood = excesses.likelihood().best().log_likelihood;
  const Index free = sizes.size() - excesses.censored;
  for (const Index part : {free / 2, free / 5, free / 15}) {
    // The split comes after a tie, or the upper law would have excesses of 0.
    Index count = excesses.censored + std::max<Index>(part, 1);
    while (count < sizes.size() && sizes[count] == sizes[count - 1]) ++count;
    if (!can_fit(sizes.data(), count, excesses.censored) || count + least_excesses > sizes.size()) continue;
    if (gain_from_split(excesses, log_likelihood, count) > implausible_gain) return false;
  }
  return true;
}

/// Starts from `peaks_per_root` times the root of the number of independent values, and moves up while the
/// peaks plainly follow more than one law. No more than `deepest` rows lie beyond the threshold, since
/// episodes merge there. Nothing if the values are too few or too tied to show a tail.
inline std::optional<Excesses> automatic_excesses(const Peaks& peaks, Index deepest) {
  const SortedValues& sorted = peaks.sorted();
  const Index capped = sorted.capped_count();
  if (4 * capped > sorted.n()) return std::nullopt;

  // 1. Dry days are no part of the law. A clustered series has as many independent values as it has episodes,
  // at the level that has the most.
  const Index wet = sorted.count_above(sorted.values.back());
  double independent = number(wet + 1);
  Array<double> episodes;
  if (peaks.gap().ticks > 0 && wet > 0) {
    Array<Row> order = sorted.ranked->rows;
    order.resize(std::min(wet, sorted.n() / 2));
    episodes = episodes_by_depth(order, peaks.gap());
    independent = *std::max_element(episodes.begin(), episodes.end());
    if (independent < fewest_for_peaks) return std::nullopt;
  }
  const auto with = [&](double wanted) {
    Index depth = capped + std::llround(wanted);
    if (!episodes.empty()) {
      const double count = std::round(wanted) + (capped > 0 ? episodes[capped - 1] : 0);
      const auto reached =
          std::find_if(episodes.begin(), episodes.end(), [&](double one) { return one >= count; });
      depth = reached - episodes.begin() + 1;
    }
    return peaks.cleaned_over(sorted.values[sorted.untied_count(std::min(depth, deepest))]);
  };

  // 2. Ties may leave too few different values, and then the threshold has to come down.
  double wanted = std::max(std::min(peaks_per_root * std::sqrt(independent), number(wet + 1) / 5),
                           number(least_excesses));
  std::optional<Excesses> excesses = with(wanted);
  while (!excesses && wanted < number(wet + 1) / 2) excesses = with(wanted *= 1.3);

  while (excesses && !follows_one_law(*excesses)) {
    wanted = share_kept * std::min(wanted, number(excesses->sizes.size()));
    std::optional<Excesses> higher = wanted >= fewest_peaks_kept ? with(wanted) : std::nullopt;
    if (!higher) {
      excesses->misfit = true;
      break;
    }
    excesses = std::move(higher);
  }
  return excesses;
}

}  // namespace betatail::detail
