// The tuned constants of the margins. benchmarks/tune_margins.py writes their values, and docs/margins.md has
// the equations in which they stand.
#pragma once

namespace betatail::detail {

/// The tail is fitted to this many peaks, times the root of the number of independent values.
inline constexpr double peaks_per_root = 5;
/// The prior of the shape is Student's t with this centre and scale, and degrees of freedom, so that a
/// very heavy tail overrules it.
inline constexpr double shape_centre = 0;
inline constexpr double shape_spread = 0.25;
inline constexpr double shape_degrees = 4;
/// A tail with an end is followed as far as so many records would reach.
inline constexpr double records_trusted = 10;
/// Where a second law gains more than this, the threshold moves up. That keeps this share of the peaks, if so
/// many are left.
inline constexpr double implausible_gain = 10.6;
inline constexpr double share_kept = 0.6;
inline constexpr double fewest_peaks_kept = 30;
/// With fewer episodes most of them would have to count as extreme, and so all the exceedances are fitted.
inline constexpr double fewest_for_peaks = 50;

}  // namespace betatail::detail
