// Points of a return curve, by the pair's density along it (Salvadori, De Michele and Durante 2011).
//
// It is the density of the normal scores, under the Gaussian copula with the pair's correlation at each
// point. That of the values would depend on their scale, and for rain it would peak at the lightest drizzle.
#pragma once

#include <betatail/detail/answers/questions.hpp>
#include <betatail/detail/base/random.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace betatail::detail {

/// The likeliest point of `curve`, or so many `draws` from it. Each has two answers, as the curve's points
/// do, and its limits are the curve's band there.
inline Answers design_events(const EventModel& pair, Answers curve, std::optional<Index> draws,
                             std::uint64_t seed) {
  constexpr Index cuts = 16;  // of each segment
  require_domain(draws.value_or(1) >= 1, "n must be at least 1, got ", draws.value_or(1));
  require_memory(400 * number(draws.value_or(1)), draws.value_or(1), " design events");
  const Array<Answer> corners = std::exchange(curve.values, {});
  const Index last = corners.size() / 2 - 1;
  const auto between = [&](double position, Index j) {
    const Index i = std::min(static_cast<Index>(position), last);
    const Bounded& a = corners[2 * i + j].range;
    const Bounded& b = corners[2 * std::min(i + 1, last) + j].range;
    const auto mixed = [&](double Bounded::* value) {
      return a.*value + (position - number(i)) * (b.*value - a.*value);
    };
    return Bounded{mixed(&Bounded::estimate), mixed(&Bounded::low), mixed(&Bounded::high)};
  };
  const auto levels_at = [&](double position) {
    return two(pair.series(0).sign() * between(position, 0).estimate,
               pair.series(1).sign() * between(position, 1).estimate);
  };

  Array<Eigen::Vector2d> scores(last + 2, Eigen::Vector2d::Zero());
  for (Index i = 0; i < scores.size(); ++i) {
    const Array<double> levels = levels_at(number(i));
    for (Index j = 0; j < 2; ++j)
      scores[i][j] = normal_score(std::clamp(pair.margin(j)->chance(levels[j]), 1e-30, 0.999));
  }
  Array<double> densities(last * cuts + 1);
  Array<double> masses(densities.size());
  parallel_each(densities.size(), 1e4, [&](Index i) {
    const Eigen::Vector2d segment = scores[i / cuts + 1] - scores[i / cuts];
    const Eigen::Vector2d here = scores[i / cuts] + number(i % cuts) / cuts * segment;
    const Array<double> p = two(normal_tail(here[0]), normal_tail(here[1]));
    const double z = PairModel(pair.sample()).correlation(pair.at(p).p, 0).estimate;
    densities[i] = NormalPair(p[0], p[1]).slope(z) * std::pow(std::cosh(z), 2) + 1e-200;
    masses[i] = densities[i] * (std::hypot(segment[0], segment[1]) + 1e-12);
  });
  std::partial_sum(masses.begin(), masses.end(), masses.begin());

  Random random(seed, Purpose::simulation, 0);
  Array<double> positions(draws.value_or(1),
                          number(std::max_element(densities.begin(), densities.end()) - densities.begin()));
  for (Index i = 0; i < draws.value_or(0); ++i) {
    const Index cut =
        std::lower_bound(masses.begin(), masses.end(), random.uniform() * masses.back()) - masses.begin();
    positions[i] = std::clamp(number(cut) + random.uniform() - 0.5, 0.0, number(last * cuts));
  }
  curve.values.resize(2 * positions.size(), {});
  parallel_each(positions.size(), 1e4, [&](Index i) {
    const Observed seen = pair.observed_episodes(pair.beyond(levels_at(positions[i] / cuts), true));
    for (Index j = 0; j < 2; ++j) curve.values[2 * i + j] = {between(positions[i] / cuts, j), seen};
  });
  return curve;
}

}  // namespace betatail::detail
