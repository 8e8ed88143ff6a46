// The tuned constants of the record. benchmarks/tune_margins.py writes their values.
#pragma once

namespace betatail::detail {

/// A lag belongs to a cluster if the extremogram has gone this share of the way from its background to 1.
inline constexpr double cluster_margin = 0.1;
/// The test of volatility takes this share of the rows to be high, and as many to be low. Their pairs must be
/// so many standard errors too frequent, and by so large a share that it matters however long the record.
inline constexpr double swing_share = 0.15;
inline constexpr double swing_errors = 3;
inline constexpr double least_swing = 0.03;

}  // namespace betatail::detail
