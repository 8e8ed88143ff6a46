// How much each variable's 10-year level changes with a year, or with a unit of a covariate.
#pragma once

#include <betatail/detail/answers/at_levels.hpp>
#include <betatail/detail/answers/record_doubts.hpp>
#include <betatail/detail/margins/baseline.hpp>

#include <cmath>

namespace betatail::detail {

/// By variable and driver, for `record`, which is the baseline's under the `conditions`.
inline Answers effects_at(const Baseline& baseline, const Conditions& conditions, const Record& record,
                          double z) {
  constexpr double period = 10;
  const Index drivers = baseline.drivers().size();
  if (drivers == 0)
    throw Refusal(
        {"", {}, {}, "there are no effects without a trend or covariates", "give {trend} or {covariates}"});
  Answers answers{Array<Answer>(record.d() * drivers, Answer()), {}};
  for (Index j = 0; j < record.d(); ++j) {
    const Effect* effect = baseline.effect(j);
    if (effect == nullptr) continue;
    const EventModel alone(record, {{j}, {}, {}});
    const Answer level =
        level_at(alone, chance_once_in(alone, 0, "the period of an effect", period), true, z);
    doubt_period(answers.doubts, alone, period);
    const double sign = alone.series(0).sign();
    const double scale = conditions.scale[static_cast<std::size_t>(j)];
    const double shift = sign * conditions.shift[static_cast<std::size_t>(j)];
    const Eigen::VectorXd x = baseline.point(*effect, conditions);
    for (Index a = 0; a < drivers; ++a) {
      const auto at = [&](double value) { return effect->slope((value - shift) / scale, x, a, z); };
      // A stretch moves a higher level further, so the level's own error counts too.
      const Bounded slope = at(level.range.estimate);
      const double first = at(level.range.low).estimate;
      const double second = at(level.range.high).estimate;
      const double low = moved_by_both(slope.estimate, slope.low, std::min(first, second), -1);
      const double high = moved_by_both(slope.estimate, slope.high, std::max(first, second), 1);
      answers.values[j * drivers + a] = {in_units({scale * slope.estimate, scale * low, scale * high}, sign),
                                         level.observed};
    }
  }
  return answers;
}

}  // namespace betatail::detail
