// How much clustering in time adds to the variance of a sum over some of the rows.
#pragma once

#include <betatail/detail/ranks/sort.hpp>

#include <algorithm>

namespace betatail::detail {

/// The variance of the sum of term(i), which stands in rows[i] for i < count, from blocks of `block` rows out
/// of n, over its variance if rows were independent. At least 1. Costs O(count + n / block).
template <class Term>
double block_inflation(const Row* rows, Index count, Index n, Index block, const Term& term) {
  constexpr Index shifts = 4;
  block = std::min(block, n / 4);
  if (block <= 1) return 1;
  double mean = 0;
  double squares = 0;
  Array<double> terms(count);
  interruptible_for(count, [&](Index i) {
    terms[i] = term(i);
    mean += terms[i] / static_cast<double>(n);
    squares += terms[i] * terms[i];
  });
  squares -= static_cast<double>(n) * mean * mean;
  double block_squares = 0;
  for (Index s = 0; s < shifts; ++s) {
    const Index shift = s * block / shifts;
    Array<double> sums((n - 1 + shift) / block + 1, 0);
    interruptible_for(count, [&](Index i) { sums[(rows[i] + shift) / block] += terms[i]; });
    interruptible_for(sums.size(), [&](Index b) {
      const Index size = std::min(n, (b + 1) * block - shift) - std::max<Index>(0, b * block - shift);
      const double deviation = sums[b] - static_cast<double>(size) * mean;
      block_squares += deviation * deviation / shifts;
    });
  }
  const double centring = 1 - static_cast<double>(block) / static_cast<double>(n);
  return squares > 1e-9 ? std::max(1.0, block_squares / centring / squares) : 1;
}

}  // namespace betatail::detail
