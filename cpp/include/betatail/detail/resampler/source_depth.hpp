// How far down a column a resampler has to look.
#pragma once

#include <betatail/options.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// Both resamplers carry a row from depth s to depth m < s with a chance of at most
/// exp(-(s - m)^2 / (2 block (s + m))), by Hoeffding's inequality. This is the s at which that chance, summed
/// over all deeper rows, `events` ways of missing and d columns, is below 1e-15.
inline Index source_depth(Index depth, Index n, Index d, Index block = 1, double events = 1) {
  if (depth == 0) return 0;
  const auto m = static_cast<double>(depth);
  const double deeper_rows = 2 + std::sqrt(m);  // bounds the sum of the geometric tail
  const double exponent =
      static_cast<double>(block) * std::log(1e15 * deeper_rows * events * static_cast<double>(d));
  const double s = m + exponent + std::sqrt(exponent * (exponent + 4 * m));
  return static_cast<Index>(std::min(s + 1, static_cast<double>(n)));
}

}  // namespace betatail::detail
