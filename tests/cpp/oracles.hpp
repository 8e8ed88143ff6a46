// The formulas as they are published, over all rows and in long double. Slow, and independent of the kernel.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <vector>

#include "support.hpp"

namespace oracles {

using namespace support;
using Long = long double;
using LongVector = Eigen::Matrix<Long, Eigen::Dynamic, 1>;

/// P[Bin(n, u) = t] for t = 0, ..., n.
inline LongVector binomial_law(Index n, Long u) {
  LongVector law(n + 1);
  Long choose = 1;
  for (Index t = 0; t <= n; ++t) {
    law[t] = choose * std::pow(u, static_cast<Long>(t)) * std::pow(1 - u, static_cast<Long>(n - t));
    choose *= static_cast<Long>(n - t) / static_cast<Long>(t + 1);
  }
  return law;
}

/// The first and the last depth that each entry may have. Depth 1 is the most extreme.
struct Depths {
  MatrixXd first;
  MatrixXd last;

  Depths(const MatrixXd& data, Side side, Ties ties) : first(data), last(data) {
    for (Index j = 0; j < data.cols(); ++j) {
      std::vector<double> sorted(data.col(j).begin(), data.col(j).end());
      std::sort(sorted.begin(), sorted.end());
      std::map<double, int> earlier;
      for (Index i = 0; i < data.rows(); ++i) {
        const auto equal = std::equal_range(sorted.begin(), sorted.end(), data(i, j));
        double low = real(equal.first - sorted.begin()) + 1;
        double high = real(equal.second - sorted.begin());
        if (ties == Ties::average) low = high = (low + high) / 2;
        if (ties == Ties::min) high = low;
        if (ties == Ties::max) low = high;
        if (ties == Ties::ordinal) high = low += earlier[data(i, j)]++;
        first(i, j) = side == Side::lower ? low : real(n()) + 1 - high;
        last(i, j) = side == Side::lower ? high : real(n()) + 1 - low;
      }
    }
  }

  [[nodiscard]] Index n() const { return first.rows(); }
  [[nodiscard]] Index d() const { return first.cols(); }
};

using Weight = std::function<Long(double depth)>;
/// The weight of each depth, given k x_j.
using Kernel = std::function<Weight(double level)>;

/// P[scale T >= depth], for T binomial with mean `level`.
inline Kernel binomial_kernel(Index n, double scale = 1) {
  return [=](double level) -> Weight {
    LongVector survival = binomial_law(n, std::min<Long>(1, static_cast<Long>(level) / static_cast<Long>(n)));
    for (Index t = n - 1; t >= 0; --t) survival[t] += survival[t + 1];
    return [=](double depth) -> Long {
      const auto least = static_cast<Index>(std::ceil(depth / scale - 1e-10));
      return least > n ? 0 : survival[least];
    };
  };
}

inline Kernel beta_kernel(Index n) {
  return [=](double level) -> Weight {
    return [=, whole = binomial_kernel(n)(level)](double depth) -> Long {
      if (depth == std::floor(depth)) return whole(depth);
      return betainc(depth, real(n) + 1 - depth,
                     std::min(1.0, level / real(n)));  // which has tests of its own
    };
  };
}

inline Kernel kernel_of(Long (*weight)(double depth, double level)) {
  return [=](double level) -> Weight { return [=](double depth) { return weight(depth, level); }; };
}

/// The paper's R > n + offset - k x.
inline Kernel strict_kernel(double offset) {
  return [=](double level) -> Weight {
    return
        [=](double depth) -> Long { return level > 0 && depth - 1 + offset < level * (1 - 1e-12) ? 1 : 0; };
  };
}

inline Long counted(double depth, double level) { return depth <= level * (1 + 1e-12) ? 1 : 0; }
inline Long checkered(double depth, double level) { return std::clamp(level - (depth - 1), 0.0, 1.0); }

struct Sums {
  double any;  // over the rows of 1 - prod (1 - weight)
  double all;  // over the rows of prod weight
};

/// A tied entry gets the mean weight of the depths that it may have.
inline Sums sums(const Depths& depths, const Kernel& kernel, const Eigen::RowVectorXd& levels) {
  LongVector any = LongVector::Zero(depths.n());
  LongVector all = LongVector::Ones(depths.n());
  for (Index j = 0; j < depths.d(); ++j) {
    const Weight weight = kernel(levels[j]);
    for (Index i = 0; i < depths.n(); ++i) {
      const auto count = static_cast<Index>(depths.last(i, j) - depths.first(i, j)) + 1;
      Long mean = 0;
      for (Index s = 0; s < count; ++s)
        mean += weight(depths.first(i, j) + real(s)) / static_cast<Long>(count);
      any[i] += mean * (1 - any[i]);
      all[i] *= mean;
    }
  }
  return {static_cast<double>(any.sum()), static_cast<double>(all.sum())};
}

}  // namespace oracles
