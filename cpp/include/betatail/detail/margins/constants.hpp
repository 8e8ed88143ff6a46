// The tuned constants of the margins. benchmarks/tune_margins.py writes this file.
#pragma once

namespace betatail::detail {

/// The tail is fitted to this many peaks, times the root of the number of independent values.
inline constexpr double peaks_per_root = 5;
/// The prior of the shape is Student's t with this centre and this scale.
inline constexpr double shape_centre = 0;
inline constexpr double shape_spread = 0.25;

}  // namespace betatail::detail
