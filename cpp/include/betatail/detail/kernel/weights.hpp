// How much each row of one column counts as extreme at one threshold, under every smoothing and rule for
// ties.
#pragma once

#include <betatail/detail/kernel/binomial.hpp>
#include <betatail/detail/ranks/ranked_tail.hpp>
#include <betatail/incomplete_beta.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace betatail::detail {

/// A product within this factor of a threshold is on it: 0.07 * 100 is 7.
inline constexpr double rounding_slack = 1 + 1e-14;

/// The weight of depth s, where T is Bin(n, level / n).
enum class Shape : std::uint8_t {
  beta,            ///< P[T >= s]
  checkerboard,    ///< clip(level - s + 1, 0, 1)
  strict,          ///< s < level + 1 - offset
  count,           ///< s <= level
  smoothed_count,  ///< P[scale * T >= s]
};

struct Threshold {
  Shape shape = Shape::beta;
  double level = 0;      // k x_j
  double parameter = 0;  // the offset or the scale

  bool operator==(const Threshold& other) const {
    return level == other.level && shape == other.shape && parameter == other.parameter;
  }
  [[nodiscard]] Threshold times(double x) const { return {shape, level * x, parameter}; }

  /// For the two step shapes, the greatest depth that counts. All depths are multiples of 1/2.
  [[nodiscard]] double limit() const {
    if (shape == Shape::count) return std::floor(2 * level * rounding_slack) / 2;
    return (std::ceil(2 * level / rounding_slack) + 1) / 2 - parameter;
  }
};

inline Index whole_rows(double depth, Index n) {
  return static_cast<Index>(std::clamp(depth, 0.0, static_cast<double>(n)));
}

/// The number of positions that have any weight, ties aside.
inline Index reach(const Threshold& threshold, Index n) {
  if (threshold.shape == Shape::checkerboard) return whole_rows(std::ceil(threshold.level), n);
  if (threshold.shape == Shape::strict || threshold.shape == Shape::count)
    return whole_rows(threshold.limit(), n);
  const Index high = binomial_window(n, threshold.level).high;
  if (threshold.shape == Shape::beta) return high;
  return whole_rows(static_cast<double>(high) * threshold.parameter * rounding_slack, n);
}

/// Stretches binomial weights along the depths.
inline void stretch(double scale, Index n, Weights& weights) {
  const Weights binomial = weights;
  const auto rows = [&](Index t) { return whole_rows(static_cast<double>(t) * scale * rounding_slack, n); };
  weights.reset(rows(binomial.ones), 0, static_cast<double>(rows(binomial.ones)));
  for (Index t = binomial.ones; t < binomial.size(); ++t) {
    weights.mass += binomial.at(t) * static_cast<double>(rows(t + 1) - rows(t));
    weights.values.resize(rows(t + 1) - weights.ones, binomial.at(t));
  }
}

/// The weights in a column without ties.
inline void weigh(const Threshold& threshold, Index n, Weights& weights) {
  if (threshold.shape == Shape::beta || threshold.shape == Shape::smoothed_count) {
    binomial_weights(n, threshold.level, weights);
    if (threshold.shape == Shape::smoothed_count) stretch(threshold.parameter, n, weights);
  } else if (threshold.shape == Shape::checkerboard) {
    const Index ones = whole_rows(threshold.level, n);
    weights.reset(ones, 0, threshold.level);
    weights.values.resize(reach(threshold, n) - ones, threshold.level - static_cast<double>(ones));
  } else {
    const Index ones = reach(threshold, n);
    weights.reset(ones, 0, static_cast<double>(ones));
  }
}

/// The weight at any real depth, from its definition.
inline double weight_at(const Threshold& threshold, Index n, double depth) {
  if (threshold.shape == Shape::checkerboard) return std::clamp(threshold.level - depth + 1, 0.0, 1.0);
  if (threshold.shape == Shape::strict || threshold.shape == Shape::count) {
    return depth <= threshold.limit() ? 1 : 0;
  }
  const auto size = static_cast<double>(n);
  if (threshold.shape == Shape::smoothed_count)
    depth = std::ceil(depth / threshold.parameter / rounding_slack);
  return depth > size ? 0 : betainc(depth, size + 1 - depth, std::min(1.0, threshold.level / size));
}

/// A tie at the very top whose depth lies beyond the threshold leaves every weight small, and a window that
/// is cut relative to 1 would lose their digits. They fall at least as fast from there as they do from depth
/// 0.
inline void weigh_deep_top(const Threshold& threshold, const RankedTail& tail, const RankedColumn& column,
                           Weights& weights) {
  const Index end = std::min(column.rows.size(), column.ties[0].end + reach(threshold, tail.n));
  weights.reset(0, 0, 0);
  while (weights.size() < end) {
    const Tie span = column.span(weights.size());
    const double weight = weight_at(threshold, tail.n, depth_of(span, tail.rule_of(column)));
    if (weight == 0 || weight < 1e-26 * weights.mass) break;
    weights.values.resize(span.end, weight);
    weights.mass += weight * (span.end - span.begin);
  }
}

/// The weights in a column with ties, from the `untied` ones.
inline void weigh_ties(const Threshold& threshold, const RankedTail& tail, const RankedColumn& column,
                       const Weights& untied, Weights& weights) {
  if (threshold.shape == Shape::beta && tail.rule != TieDepth::spread && column.ties[0].begin == 0 &&
      depth_of(column.ties[0], tail.rule_of(column)) > std::max(threshold.level, 1.0)) {
    weigh_deep_top(threshold, tail, column, weights);
    return;
  }
  const Index end = untied.size();
  const Tie* tie = column.tie_from(untied.ones);
  const Index ones = tie == column.ties_end() ? untied.ones : std::min<Index>(untied.ones, tie->begin);
  weights.reset(ones, end - ones, untied.mass);
  std::copy(untied.values.begin(), untied.values.end(),
            std::fill_n(weights.values.begin(), untied.ones - ones, 1.0));
  for (; tie != column.ties_end() && tie->begin < end; ++tie) {
    const double size = tie->end - tie->begin;
    const Index stop = std::min<Index>(end, tie->end);
    double sum = 0;
    for (Index p = stop - 1; p >= tie->begin; --p) sum += untied.at(p);
    double weight = sum / size;
    if (tail.rule != TieDepth::spread) {
      const double depth = depth_of(*tie, tail.rule_of(column));
      const bool tabulated = depth == std::floor(depth) && depth <= threshold.level;
      weight = tabulated ? untied.at(static_cast<Index>(depth) - 1) : weight_at(threshold, tail.n, depth);
      weights.mass += weight * size - sum;
    }
    std::fill_n(weights.values.begin() + (tie->begin - ones), stop - tie->begin, weight);
    weights.run = tie->end - stop;
    weights.run_value = weight;
  }
}

}  // namespace betatail::detail
