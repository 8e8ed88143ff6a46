// Makes a variable's rows ready for the fit of an effect: its piles, ties, layers, seasons and blocks.
#pragma once

#include <betatail/detail/base/random.hpp>
#include <betatail/detail/margins/effect_fit.hpp>
#include <betatail/detail/margins/sorted.hpp>
#include <betatail/detail/record/year_blocks.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

namespace betatail::detail {

/// How many values pile up at the least one, as dry days do; else 0. The rule is that of `capped_count`.
inline Index floored_count(const SortedValues& sorted) {
  const Index above = sorted.count_above(sorted.values.back());
  Index begin = above;
  double ties = 0;
  for (; ties < 3 && begin > 0; ++ties) begin = sorted.count_above(sorted.values[begin - 1]);
  const double usual = number(above - begin) / std::max(ties, 1.0);
  return number(sorted.n() - above) >= usual + 3 * std::sqrt(usual) ? sorted.n() - above : 0;
}

/// In the order of time. Each tie is spread at random over its cell, or rounding would pin an effect to 0.
inline Array<double> untied_values(const SortedValues& sorted) {
  constexpr double far = std::numeric_limits<double>::infinity();
  const Array<double>& all = sorted.values;
  const Index capped = sorted.capped_count();
  const Index floored = floored_count(sorted);
  Array<double> values(sorted.n());
  for (Index begin = 0, end = 0; begin < sorted.n(); begin = end) {
    while (end < sorted.n() && all[end] == all[begin]) ++end;
    const double cell = std::min(begin > 0 ? all[begin - 1] - all[begin] : far,
                                 end < sorted.n() ? all[begin] - all[end] : far);
    for (Index i = begin; i < end; ++i) {
      const Row row = sorted.ranked->rows[i];
      const double jitter = end - begin > 1 ? cell * (Random(0, Purpose::tie_break, row).uniform() - 0.5) : 0;
      values[row] = i < capped ? far : i >= sorted.n() - floored ? -far : all[i] + jitter;
    }
  }
  return values;
}

/// The tail is the top fifth, or more of a short record, and each layer holds half of what is left of it.
inline Array<Index> layer_depths(const SortedValues& sorted, const std::string& label) {
  constexpr Index fewest_beyond = 5;
  const Index capped = sorted.capped_count();
  const Index free = sorted.n() - capped - floored_count(sorted);
  Array<Index> depths;
  for (Index count = std::min(free / 2, std::max<Index>(sorted.n() / 5, 100)); count >= fewest_beyond;
       count /= 2)
    depths.push_back(capped + count);
  require(depths.size() >= 3, "a trend or covariate needs ", 8 * fewest_beyond, " values of ", label,
          " that do not pile up at an end, and it has ", std::max<Index>(free, 0), "; use a longer record");
  return depths;
}

/// For each row, how much later than the record's middle the rows of its month lie, in years. Winters that
/// come late in a record would otherwise pass for a trend.
inline Array<double> season_leads(const Subrecord& rows) {
  constexpr double year = year_days * day_seconds;
  const Array<double>& times = rows.timeline().times();
  Array<double> leads(rows.n(), 0.0);
  if (!rows.timeline().is_dated() || times.back() - times[0] < 3 * year) return leads;
  Array<double> sums(13, 0.0);  // by month from 1, after that of all
  Array<double> counts(13, 0.0);
  interruptible_for(rows.n(), [&](Index i) {
    for (const int month : {0, month_of(times[i])}) {
      sums[month] += (times[i] - times[0]) / year;
      ++counts[month];
    }
  });
  interruptible_for(rows.n(), [&](Index i) {
    leads[i] = sums[month_of(times[i])] / counts[month_of(times[i])] - sums[0] / counts[0];
  });
  return leads;
}

inline EffectRows effect_rows(const SortedValues& sorted, const Subrecord& rows, const Array<Driver>& drivers,
                              const DriverSpace& space, const std::string& label) {
  require_domain(std::isfinite(sorted.values.front() - sorted.values.back()), label,
                 " has infinite values, so it can follow no trend or covariate; replace them");
  const Eigen::MatrixXd blank(space.size(), rows.n());
  EffectRows made{untied_values(sorted), blank, blank, year_blocks(rows), layer_depths(sorted, label)};
  const Array<double> leads = season_leads(rows);
  interruptible_for(rows.n(), [&](Index i) {
    const auto own = [&](Index a) { return drivers[a].values[rows.rows()[i]]; };
    made.points.col(i) = space.at(own);
    made.instruments.col(i) = space.at([&](Index a) { return own(a) - (drivers[a].is_time ? leads[i] : 0); });
  });
  return made;
}

}  // namespace betatail::detail
