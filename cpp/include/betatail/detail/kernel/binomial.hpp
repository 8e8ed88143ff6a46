// The survival function of Bin(n, mean / n), tabulated over the window where it is neither 0 nor 1.
#pragma once

#include <betatail/detail/base/random.hpp>
#include <betatail/detail/base/simd.hpp>
#include <betatail/detail/base/storage.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace betatail::detail {

/// A weight for each position of a ranked column: `ones` ones, then `values`, then `run` times `run_value`,
/// then zeros. The run is a tie that outlasts the window, and may be most of the sample.
struct Weights {
  Index ones = 0;
  Array<double> values;
  Index run = 0;
  double run_value = 0;
  double mass = 0;  // the sum of them all

  [[nodiscard]] Index size() const { return ones + values.size() + run; }

  /// Ignores the run.
  [[nodiscard]] double at(Index position) const {
    if (position < ones) return 1;
    return position - ones < values.size() ? values[position - ones] : 0;
  }

  /// How many positions have a weight above `level`, where the weights do not increase.
  [[nodiscard]] Index above(double level) const {
    const auto end = std::partition_point(values.begin(), values.end(), [&](double w) { return w > level; });
    return ones + (end - values.begin());
  }

  void reset(Index leading_ones, Index window, double total) {
    ones = leading_ones;
    values.resize(window);
    run = 0;
    mass = total;
  }
};

struct Window {
  Index low;
  Index high;
};

/// The weights left out on either side sum to less than 1e-16 of the mean. `high` grows with the mean.
inline Window binomial_window(Index n, double mean) {
  const auto size = static_cast<double>(n);
  if (mean <= 0) return {0, 0};
  if (mean >= size) return {n, n};
  if (mean < 1) {
    // P[T >= s] is at most mean^s / s!, and the sum is the mean: the cut has to be relative.
    Index high = 1;
    for (double term = mean / 2; term > 1e-17; term *= mean / static_cast<double>(high + 1)) ++high;
    return {0, std::min(high, n)};
  }
  // Bennett's inequality, for a tail of exp(-34). The tail towards the nearer end is sub-Gaussian.
  constexpr double exponent = 34;
  const double reach = std::sqrt(2 * exponent * mean * (1 - mean / size));
  const double low = mean - reach - (2 * mean > size ? exponent / 3 : 0);
  return {static_cast<Index>(std::max(low, 0.0)),
          std::min(n, static_cast<Index>(mean + reach + exponent / 3) + 1)};
}

/// The weight at position p becomes P[Bin(n, mean / n) > p].
inline void binomial_weights(Index n, double mean, Weights& weights) {
  const Window window = binomial_window(n, mean);
  const Index size = window.high - window.low;
  weights.reset(window.low, size, std::min(mean, static_cast<double>(n)));
  if (size == 0) return;
  if (mean < 1e-17) {  // the odds could overflow
    weights.values[0] = mean;
    return;
  }
  // Each term is a multiple of the one before, so the window is cut into parts whose chains run side by side.
  constexpr Index parts = 4;
  const Index length = (size + parts - 1) / parts;
  weights.values.resize(2 * parts * length);
  vectorised([=, values = weights.values.data()] {
    const double odds = (static_cast<double>(n) - mean) / mean;
    const auto beyond = static_cast<double>(n + 1);
    double* sums = values + parts * length;
    std::array<double, parts> count{};
    std::array<double, parts> term{};
    std::array<double, parts> sum{};
    for (std::size_t part = 0; part < parts; ++part) {
      count[part] = static_cast<double>(window.low + static_cast<Index>(part + 1) * length);
      term[part] = 1;
    }
    // 1. Sums from each part's far end, smallest terms first. The window spans too few decades to overflow.
    for (Index i = 0; i < length; ++i) {
#pragma GCC unroll 1
      for (std::size_t part = 0; part < parts; ++part) {
        sum[part] += term[part];
        (sums + i * parts)[part] = sum[part];
        // P[T = s - 1] / P[T = s]. The last part may start a little past n, where the terms must vanish.
        const double rest = beyond - count[part];
        term[part] *= odds * count[part] / (rest > 1e-40 ? rest : 1e-40);
        count[part] -= 1;
      }
    }
    // 2. Each part goes on from the one after it. The total gives the scale, so no factorial is needed.
    double total = 0;
    double factor = 1;
    for (std::size_t part = parts; part-- > 0;) {
      const double own_sum = std::exchange(sum[part], total);
      const double own_term = std::exchange(term[part], factor);
      total += factor * own_sum;
      factor *= own_term;
    }
    const double scale = 1 / (total + factor);
    for (Index i = 0; i < length; ++i) {
      std::array<double, parts> value{};
#pragma GCC unroll 1
      for (std::size_t part = 0; part < parts; ++part)
        value[part] = (sum[part] + term[part] * (sums + i * parts)[part]) * scale;
      for (std::size_t part = 0; part < parts; ++part)
        values[static_cast<Index>(part + 1) * length - 1 - i] = value[part];
    }
  });
  weights.values.resize(size);
}

/// Binomial variates by inversion.
class Binomial {
 public:
  Binomial(Index n, double mean) { binomial_weights(n, mean, survival_); }

  Index draw(Random& random) const { return survival_.above(random.uniform()); }

 private:
  Weights survival_;
};

}  // namespace betatail::detail
