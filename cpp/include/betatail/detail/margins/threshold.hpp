// Where a variable's tail begins, and the excesses over that threshold, freed of rounding and of a cap.
#pragma once

#include <betatail/detail/margins/pareto.hpp>
#include <betatail/detail/margins/sorted.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace betatail::detail {

inline constexpr Index least_excesses = 10;
inline constexpr Index least_distinct_excesses = 3;

struct Excesses {
  double threshold = 0;
  Array<double> sizes;  // descending
  Index censored = 0;   // the first ones, which lie at a cap
  double step = 0;      // of the rounding, if that was undone
  double inflation = 1;
  bool misfit = false;  // no threshold was found above which one law holds

  [[nodiscard]] ParetoLikelihood likelihood() const { return {sizes, censored}; }
};

/// How many values pile up at the extreme one, as they do at a policy limit or the end of a gauge; else 0.
/// Rounding ties the largest values too, but no more than their neighbours.
inline Index capped_count(const SortedValues& sorted) {
  const Index pile = sorted.count_from(sorted.values[0]);
  Index end = pile;
  double neighbours = 0;
  for (; neighbours < 3 && end < sorted.n(); ++neighbours) end = sorted.count_from(sorted.values[end]);
  const double usual = neighbours > 0 ? static_cast<double>(end - pile) / neighbours : 0;
  return static_cast<double>(pile) >= usual + 3 * std::sqrt(usual) ? pile : 0;
}

inline bool can_fit(const SortedValues& sorted, Index count, Index censored) {
  Index end = censored;
  for (Index distinct = 0; distinct < least_distinct_excesses; ++distinct) {
    if (end >= count) return false;
    end = sorted.count_from(sorted.values[end]);
  }
  return count - censored >= least_excesses;
}

/// The median step from a tied value down to the next, or 0 if most of these values are not tied.
inline double rounding_step(const SortedValues& sorted, Index begin, Index end) {
  Array<double> steps;
  for (Index i = begin, next = 0; i < end; i = next) {
    next = sorted.count_from(sorted.values[i]);
    if (next - i > 1) steps.resize(steps.size() + next - i, sorted.values[i] - sorted.values[next]);
  }
  if (2 * steps.size() < end - begin) return 0;
  std::nth_element(steps.begin(), steps.begin() + steps.size() / 2, steps.end());
  return steps[steps.size() / 2];
}

/// Spreads each tie over the step below it, as `law` would, or evenly without one. The tail then gives the
/// chance of a recorded value strictly beyond each multiple of the step.
inline void spread_ties(const SortedValues& sorted, const std::optional<Pareto>& law, Excesses& out) {
  for (Index i = 0, next = 0; i < out.sizes.size(); i = next) {
    next = sorted.count_from(sorted.values[i]);
    const double high = sorted.values[i] - out.threshold;
    const double low = std::max(0.0, high - out.step);
    const double from = law ? law->rarity(low) : 0;
    const double mass = law ? -std::expm1(from - law->rarity(high)) : 0;
    for (Index t = i; t < next; ++t) {
      const double share = (static_cast<double>(next - t) - 0.5) / static_cast<double>(next - i);
      out.sizes[t] = t < out.censored  ? low
                     : law && mass > 0 ? law->excess(from - std::log1p(-share * mass))
                                       : low + share * (high - low);
    }
  }
  // Cells overlap where the data mix two roundings.
  std::sort(out.sizes.begin() + out.censored, out.sizes.end(), std::greater<>());
  std::fill_n(out.sizes.begin(), out.censored, std::max(out.sizes[0], out.sizes[out.censored]));
}

/// The values as they are, for the plain maximum-likelihood fit.
inline Excesses plain_excesses(const SortedValues& sorted, double threshold, Index block) {
  Excesses out;
  out.threshold = threshold;
  out.sizes.resize(sorted.count_above(threshold));
  interruptible_for(out.sizes.size(), [&](Index i) { out.sizes[i] = sorted.values[i] - threshold; });
  out.inflation = sorted.fit_inflation(out.sizes.size(), block);
  return out;
}

inline Excesses top_excesses(const SortedValues& sorted, Index count, Index censored, Index block) {
  Excesses out = plain_excesses(sorted, sorted.values[count], block);
  out.censored = censored;
  out.step = rounding_step(sorted, censored, count);
  if (out.step == 0) return out;
  spread_ties(sorted, std::nullopt, out);
  for (int turn = 0; turn < 3; ++turn) spread_ties(sorted, out.likelihood().best().law, out);
  return out;
}

/// Twice the log-likelihood gained by giving the top `count` excesses a law of their own (Northrop and
/// Coleman 2014). Chi-squared with two degrees of freedom if one law holds.
inline double gain_from_split(const Excesses& all, double log_likelihood, Index count) {
  const double split = all.sizes[count];
  if (!(all.sizes[count - 1] > split)) return 0;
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

inline bool follows_one_law(const SortedValues& sorted, const Excesses& excesses) {
  constexpr double implausible_gain = 10.6;  // one sample in 200
  const double log_likelihood = excesses.likelihood().best().log_likelihood;
  const Index free = excesses.sizes.size() - excesses.censored;
  for (const Index part : {free / 2, free / 5, free / 15}) {
    const Index count = sorted.untied_count(excesses.censored + part);
    if (!can_fit(sorted, count, excesses.censored) || count + least_excesses > excesses.sizes.size())
      continue;
    if (gain_from_split(excesses, log_likelihood, count) > implausible_gain) return false;
  }
  return true;
}

/// Starts from the top 1.9 m^0.6 of m independent values, which balances bias and
/// noise for the usual laws, and moves up while the excesses plainly follow more than one law.
/// Nothing if the values are too few or too tied to show a tail.
inline std::optional<Excesses> automatic_excesses(const SortedValues& sorted, Index block) {
  constexpr double fewest_to_move_to = 30;
  const auto n = static_cast<double>(sorted.count_above(sorted.values.back()) + 1);  // without dry days
  const Index censored = capped_count(sorted);
  const auto count_for = [&](double wanted) { return sorted.untied_count(censored + std::llround(wanted)); };
  const auto start = [&](double inflation) {
    return std::min(1.9 * n * std::pow(inflation / n, 0.4), n / 4);
  };
  double wanted = std::max(start(sorted.fit_inflation(count_for(start(1)), block)), double{least_excesses});
  while (!can_fit(sorted, count_for(wanted), censored) && wanted < n / 2) wanted *= 1.3;
  if (!can_fit(sorted, count_for(wanted), censored) || 4 * censored > sorted.n()) return std::nullopt;

  Excesses excesses = top_excesses(sorted, count_for(wanted), censored, block);
  while (!follows_one_law(sorted, excesses)) {
    wanted *= 0.6;
    if (wanted < fewest_to_move_to || !can_fit(sorted, count_for(wanted), censored)) {
      excesses.misfit = true;
      break;
    }
    excesses = top_excesses(sorted, count_for(wanted), censored, block);
  }
  return excesses;
}

}  // namespace betatail::detail
