// Which pairs of a sample with gaps are looked at for clusters and faults, and the block length that they
// call for.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>
#include <betatail/detail/resampler/block_length.hpp>

#include <algorithm>
#include <vector>

namespace betatail::detail {

/// Each variable with the next ones round a circle: all pairs up to 32 variables, then about 500, or one a
/// variable.
inline Array<std::vector<Index>> pairs_to_screen(Index d) {
  Array<std::vector<Index>> pairs;
  for (Index i = 0; i < d; ++i) {
    for (Index step = 1; step <= std::min(d / 2, std::max<Index>(1, 512 / d)); ++step) {
      const Index j = (i + step) % d;
      if (2 * step < d || i < j) pairs.push_back({std::min(i, j), std::max(i, j)});
    }
  }
  std::sort(pairs.begin(), pairs.end());
  return pairs;
}

/// The rows of the sample that `length` consecutive ones among `rows` typically span.
inline Index typical_span(const Array<Row>& rows, Index length) {
  Array<Row> spans;
  for (Index i = 0; i + length < rows.size(); i += length) spans.push_back(rows[i + length] - rows[i]);
  if (spans.empty()) return length;
  const auto middle = spans.begin() + spans.size() / 2;
  std::nth_element(spans.begin(), middle, spans.end());
  return *middle;
}

/// With gaps, blocks are of the rows as given, and as long as any pair needs them.
inline Index pick_block_length(const Empirical& empirical) {
  if (!empirical.has_gaps()) return pick_block_length(empirical.sample(), empirical.estimator);
  const auto pairs = pairs_to_screen(empirical.d());
  Array<Index> lengths(pairs.size(), 1);
  parallel_each(pairs.size(), 20 * number(empirical.estimator.n), [&](Index i) {
    const auto part = empirical.try_part(pairs[i]);
    const Index length = part ? pick_block_length(part->sample(), part->estimator) : 1;
    if (length > 1) lengths[i] = typical_span(empirical.sample().complete_rows(pairs[i]).list(), length);
  });
  return std::clamp<Index>(*std::max_element(lengths.begin(), lengths.end()), 1,
                           std::max<Index>(1, empirical.estimator.n / 16));
}

}  // namespace betatail::detail
