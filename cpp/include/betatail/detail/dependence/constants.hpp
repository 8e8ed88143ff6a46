// The tuned constants of the dependence step. benchmarks/tune_dependence.py writes their values, and
// docs/levels.md has the equations in which they stand.
#pragma once

namespace betatail::detail {

/// The prior weights of a pair's curves, beside 1 for the Gaussian copula's.
inline constexpr double lasting_weight = 1;
inline constexpr double sloping_weight = 0.035;
inline constexpr double unrelated_weight = 0.1;
/// A link that fades: its weight at an onset of 5, how fast that falls with the onset, and the z that is
/// left.
inline constexpr double fading_weight = 0.03;
inline constexpr double fading_decay = 1.5;
inline constexpr double fading_target = 0.24;
/// Rare storms: the same weights, and the span of rarity over which they take over.
inline constexpr double storm_weight = 0.048;
inline constexpr double storm_decay = 0.27;
inline constexpr double storm_width = 0.71;
/// Nested counts say much the same, so each is worth this many times fewer trials.
inline constexpr double overlap_of_counts = 3.4;
/// No curve is exact, so even a very large count is worth only about 1 / misfit^2 trials.
inline constexpr double misfit = 0.11;
/// Each curve stands for its neighbours too, so its change in z has this relative error.
inline constexpr double shift_error = 0.097;
/// The standard deviation of z on a ray, about what the diagonal implies for it.
inline constexpr double asymmetry = 0.083;
/// The share of their squared error that pairs have in common.
inline constexpr double shared_error = 0.33;
/// The correlation between the errors of the margins and of the dependence.
inline constexpr double joint_error = 0.41;
/// The correction for three variables or more, as a share of the gap below the pairs: its standard deviation
/// where there is one, and that of its change from common levels to rare ones.
inline constexpr double share_spread = 0.4;
inline constexpr double share_drift = 0.13;

}  // namespace betatail::detail
