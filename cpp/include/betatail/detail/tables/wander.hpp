// Whether a series wanders or trends, as prices do, rather than keeps returning to its usual range. It is
// judged from the ranks of at most 1,024 of its values, so the cost does not grow with n, and outliers do not
// matter.
#pragma once

#include <betatail/detail/tables/column_scan.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

namespace betatail::detail {

enum class Wander : std::uint8_t { none, trend, walk };

/// A quick look that most steady series fail: do some eighths of the record lie above the median, and others
/// below?
inline bool may_wander(const Array<double>& values) {
  constexpr Index parts = 8;
  const Index m = values.size();
  Array<double> sorted = values;
  std::nth_element(sorted.begin(), sorted.begin() + m / 2, sorted.end());
  const double median = sorted[m / 2];
  double between = 0;
  double total = 0;
  double squares = 0;
  for (Index part = 0; part < parts; ++part) {
    double sum = 0;
    const Index begin = part * m / parts;
    const Index end = (part + 1) * m / parts;
    for (Index i = begin; i < end; ++i) {
      const int side = static_cast<int>(values[i] > median) - static_cast<int>(values[i] < median);
      sum += side;
      squares += side * side;
    }
    between += sum * sum / static_cast<double>(end - begin);
    total += sum;
  }
  const double level = total * total / static_cast<double>(m);
  return between - level > 0.06 * (squares - level);
}

/// Average ranks, with mean 0 and a sum of squares of 1. The values must not all be equal.
inline Array<double> unit_ranks(const Array<double>& values) {
  const Index m = values.size();
  Array<double> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  Array<double> ranks(m);
  double squares = 0;
  for (Index i = 0; i < m; ++i) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), values[i]);
    ranks[i] = static_cast<double>((first - sorted.begin()) + (last - sorted.begin()) - m);
    squares += ranks[i] * ranks[i];
  }
  for (double& rank : ranks) rank /= std::sqrt(std::max(squares, 1.0));
  return ranks;
}

/// The share of the variance in the cosine that makes `halves` half-cycles over the record.
inline double cosine_share(const Array<double>& ranks, int halves) {
  constexpr double pi = 3.141592653589793;
  const auto m = static_cast<double>(ranks.size());
  const double step = pi * halves / m;
  const double twice = 2 * std::cos(step);
  double cosine = std::cos(step / 2);
  double before = cosine;
  double sum = 0;
  for (const double rank : ranks) {
    sum += rank * cosine;
    before = std::exchange(cosine, twice * cosine - before);
  }
  return 2 * sum * sum / m;
}

inline Wander wander_of(const ColumnView& column, const ColumnScan& scan) {
  if (scan.count < 50) return Wander::none;
  if (const Array<double> few = thinned(column, scan, 256); few.size() >= 50 && !may_wander(few))
    return Wander::none;
  const Array<double> ranks = unit_ranks(thinned(column, scan, 1024));
  if (ranks.size() < 50) return Wander::none;
  const auto m = static_cast<double>(ranks.size());
  // The slowest cosines hold most of a walk or a trend, and little of a season (Mueller and Watson 2008).
  std::array<double, 32> shares{};
  for (std::size_t j = 0; j < shares.size(); ++j) shares[j] = cosine_share(ranks, static_cast<int>(j) + 1);
  const auto sum = [&](int begin, int end) {
    return std::accumulate(shares.begin() + begin, shares.begin() + end, 0.0);
  };

  // m (1 - autocorrelation), after Dickey and Fuller, is below 20 for 99 in 100 random walks. A longer record
  // can afford a higher limit, since that of a steady series grows with m.
  double jumps = 0;
  for (Index i = 1; i < ranks.size(); ++i) jumps += (ranks[i] - ranks[i - 1]) * (ranks[i] - ranks[i - 1]);
  if (m * jumps / 2 < std::min(18 + m / 70, m / 6) && sum(0, 5) > 0.3) return Wander::walk;
  // Under noise, the slowest few still stand far above the rest.
  const bool trend = sum(0, 2) > 0.2 && sum(0, 2) / 2 > 20 * sum(2, 32) / 30;
  const bool noisy_walk = sum(0, 3) > std::max(0.2, sum(3, 8)) && sum(0, 3) / 3 > 25 * sum(8, 32) / 24;
  return trend || noisy_walk ? Wander::trend : Wander::none;
}

}  // namespace betatail::detail
