// One interval from two uncertainties: that of each variable's own chance, and that of the dependence.
// A limit is the extreme over a circle of radius z, shared between the two. The margins move together, in the
// direction that changes the answer most for its improbability, since their errors are correlated.
#pragma once

#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/levels/event.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace betatail::detail {

/// Variable j's own chance: the estimate at z = 0, and else its limit on the side of z.
using OwnChance = std::function<double(Index j, double z)>;

/// That of the margins' errors, taken to be that of being among the values on which each estimate rests.
inline Eigen::MatrixXd error_correlation(const LevelEvent& event, const Array<double>& p) {
  const Index d = event.size();
  const auto n = static_cast<double>(event.rows().n());
  Array<std::shared_ptr<const Array<double>>> shares;
  Array<double> used(d);
  for (Index j = 0; j < d; ++j) {
    shares.push_back(event.rows().shares(event.column(j)));
    used[j] = std::clamp(p[j], std::min(0.25, 1.9 * std::pow(n, -0.4)), 0.9);
  }
  Eigen::MatrixXd correlation = Eigen::MatrixXd::Identity(d, d);
  for (Index a = 0; a < d; ++a) {
    checkpoint();
    const auto sorted = event.rows().sorted(event.column(a));
    for (Index b = 0; b < a; ++b) {
      double both = 0;
      for (Index i = 0; i < rows_in_share(used[a], sorted->n()); ++i)
        both += (*shares[b])[sorted->rows[i]] < used[b] ? 1 : 0;
      const double spread = std::sqrt(used[a] * (1 - used[a]) * used[b] * (1 - used[b]));
      correlation(a, b) = correlation(b, a) = std::clamp((both / n - used[a] * used[b]) / spread, 0.0, 1.0);
    }
  }
  return correlation;
}

/// How many standard errors each margin moves when together they move the answer by one, up (`side` = 1)
/// or down (-1).
inline Eigen::VectorXd joint_move(const LevelEvent& event, const OwnChance& own,
                                  const Eigen::MatrixXd& correlation, double side) {
  const Index d = event.size();
  Array<double> base(d);  // kept from 0, where nothing has a slope
  for (Index j = 0; j < d; ++j) base[j] = std::max({own(j, 0), own(j, 2) / 1000, 1e-30});
  const auto log_chance = [&](const Array<double>& p) {
    return std::log(std::max(event.chance(p, 0).estimate, std::numeric_limits<double>::min()));
  };
  const double start = log_chance(base);
  Eigen::VectorXd effects(d);
  for (Index j = 0; j < d; ++j) {
    const double lean = event.is_given(j) ? -1 : 1;
    Array<double> moved = base;
    const double z = side * lean;
    moved[j] = z > 0 ? std::max(own(j, z), base[j]) : std::max(own(j, z), base[j] / 100);
    // Under complete dependence no variable raises the chance alone, but all do together.
    effects[j] = lean * std::max(side * (log_chance(moved) - start),
                                 1e-3 * std::abs(std::log(moved[j] / base[j])) + 1e-9);
  }
  const Eigen::VectorXd pulls = times(correlation, effects);
  Eigen::VectorXd move = (pulls / std::sqrt(std::max(dot(effects, pulls), 1e-30))).cwiseMax(-1).cwiseMin(1);
  // Dependent variables make the chance of all of them that of the rarest, and that of any that of the
  // commonest. Either may be the one that chance has put there, so on that side each goes nearly all its way.
  if ((side > 0) != (event.at_least() > 1)) return move;
  for (Index j = 0; j < d; ++j) {
    double closest = 0;
    for (Index other = 0; other < d; ++other) {
      if (other != j && !event.is_given(other)) closest = std::max(closest, correlation(j, other));
    }
    if (!event.is_given(j) && move[j] > 0) move[j] += std::sqrt(closest) * (1 - move[j]);
  }
  return move;
}

inline Bounded chance_with_margins(const LevelEvent& event, const OwnChance& own, double z) {
  constexpr int turns = 4;
  constexpr double quarter_circle = 1.5707963267948966;
  Array<double> p(event.size());
  for (Index j = 0; j < p.size(); ++j) p[j] = own(j, 0);
  Bounded found = event.chance(p, z);
  const Eigen::MatrixXd correlation = error_correlation(event, p);
  for (const double side : {-1.0, 1.0}) {
    const Eigen::VectorXd move = joint_move(event, own, correlation, side);
    for (int turn = 0; turn < turns; ++turn) {
      const double angle = quarter_circle * turn / turns;
      for (Index j = 0; j < p.size(); ++j) p[j] = own(j, side * z * std::cos(angle) * move[j]);
      const Bounded there = event.chance(p, z * std::sin(angle));
      if (side < 0) found.low = std::min(found.low, there.low);
      if (side > 0) found.high = std::max(found.high, there.high);
    }
  }
  found.high = std::max(found.high, std::numeric_limits<double>::min());
  return found;
}

}  // namespace betatail::detail
