// Points of a return curve, by the pair's density along it (Salvadori, De Michele and Durante 2011). The
// density is that of the Gaussian copula with the pair's correlation at each point, times those of the
// margins.
#pragma once

#include <betatail/detail/answers/questions.hpp>
#include <betatail/detail/base/random.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

namespace betatail::detail {

/// The normal score of a level, and its slope in the level. A window smooths the steps of the data's own law.
/// The slope is 0 inside a tie that fills the window, such as the dry days.
inline std::pair<double, double> score_and_slope(const Margin& margin, double level) {
  constexpr double window = 0.2;
  const double score = normal_score(std::clamp(margin.chance(level), 1e-30, 0.999));
  const auto level_at = [&](double x) {
    const double p = normal_tail(x);
    return margin.has_level(p) ? margin.unrounded_level(p) : margin.sorted().values[0];
  };
  const double span = level_at(score + window) - level_at(score - window);
  return {score, span > 0 && level > margin.sorted().values.back() ? 2 * window / span : 0};
}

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

  // A draw's chance is the density times the curve's length, which is measured in normal scores so that the
  // units of the variables change nothing.
  Array<double> densities(last * cuts + 1);
  Array<double> masses(densities.size());
  parallel_each(densities.size(), 1e5, [&](Index i) {
    const Array<double> levels = levels_at(number(i) / cuts);
    const auto [x, x_slope] = score_and_slope(*pair.margin(0), levels[0]);
    const auto [y, y_slope] = score_and_slope(*pair.margin(1), levels[1]);
    const double z =
        PairModel(pair.sample()).correlation(pair.at(two(normal_tail(x), normal_tail(y))).p, 0).estimate;
    const double of_scores =
        NormalPair(normal_tail(x), normal_tail(y)).slope(z) * std::pow(std::cosh(z), 2) + 1e-300;
    const Array<double> before = levels_at(number(std::max<Index>(i - 1, 0)) / cuts);
    const Array<double> after = levels_at(number(std::min(i + 1, last * cuts)) / cuts);
    densities[i] = of_scores * x_slope * y_slope;
    masses[i] =
        of_scores * (std::hypot((after[0] - before[0]) * x_slope, (after[1] - before[1]) * y_slope) + 1e-12);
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
