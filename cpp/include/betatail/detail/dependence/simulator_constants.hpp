// The tuned constants of the simulator. benchmarks/tune_simulator.py writes their values, and
// docs/simulation.md has the equations in which they stand.
#pragma once

namespace betatail::detail {

/// An end leads this many rows, times the root of n.
inline constexpr double leads_per_root = 8;
/// The prior deviations of the slopes of a residual's mean and log spread, against the leader's score.
inline constexpr double drift_spread = 0.4;
inline constexpr double widening_spread = 0.2;
/// Residuals within this squared distance of a law, in their own variances, leave it as it is.
inline constexpr double normal_distance = 6;
/// A recorded row's residuals are blurred by normal noise of this deviation, with their own correlations.
inline constexpr double residual_noise = 0.5;

}  // namespace betatail::detail
