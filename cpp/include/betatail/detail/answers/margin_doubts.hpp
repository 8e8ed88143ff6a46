// The reasons to doubt an answer that rests on a variable's fitted tail. Levels are times the variable's
// sign.
#pragma once

#include <betatail/detail/answers/answer.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// A limit is met all through a record. A pile from one stretch of it is likelier a broken gauge.
inline Doubt doubt_of_cap(const Margin& margin, Index column, const Series& series) {
  const SortedValues& sorted = margin.sorted();
  const double cap = series.sign() * sorted.values[0];
  const Index pile = margin.capped();
  const Array<Row>& rows = sorted.ranked->rows;
  const double stretch = number(rows[pile - 1] - rows[0] + 1) / number(sorted.n());
  const bool local = pile >= 20 && stretch < 0.2 && !series.is_sorted();
  return Doubt{"capped",
               {column},
               {{"cap", cap}, {"rows", number(pile)}},
               text("values that pile up: {columns} stops at ", digits(cap), " on ", counted(pile, "row"),
                    local ? text(", all within ", digits(100 * stretch, 2),
                                 "% of the record, as if from a faulty gauge or a change of units")
                          : ", as at a limit, so the data say little about what lies beyond"),
               local ? "look at those rows, and leave them out if they are no measurements"
                     : "ask about a level short of it"};
}

/// About variable j's tail, where `level` or its upper limit `high` rests on it.
inline void doubt_margin(Doubts& doubts, const EventModel& model, Index j, double level, double high) {
  constexpr double fewest_excesses = 15;
  const auto margin = model.margin(j);
  if (high < margin->threshold()) return;
  const Index column = model.column(j);
  if (margin->capped() > 0) {
    doubts.add(doubt_of_cap(*margin, column, model.series(j)));
  } else if (margin->has_tail() && margin->chance(level) == 0) {
    const Pareto& law = margin->tail().law();
    const double end = model.series(j).sign() *
                       std::max(margin->threshold() - law.scale / law.shape, margin->sorted().values[0]);
    doubts.add({"end",
                {column},
                {{"end", end}},
                text("beyond the end of a tail: that fitted to {columns} ends at ", digits(end, 4),
                     ", short of the level, so its chance is estimated as 0; but no record proves a level "
                     "impossible"),
                "go by the cautious end of the interval"});
  }
  if (!margin->has_tail() || margin->is_counted(high)) return;
  if (margin->misfit()) {
    doubts.pool(
        "misfit", column,
        "a tail that fits badly: the extremes of {columns} follow no single Pareto law, so levels near "
        "or beyond the edge of the data may be far off",
        "look for outliers, limits or two kinds of event in the plot of return levels");
  }
  if (margin->tail().independent_excesses() < fewest_excesses) {
    doubts.pool("few", column,
                text("too few extremes: the tail of {columns} rests on fewer than ", fewest_excesses,
                     " independent values, so neither the estimate nor its interval can be trusted"),
                "use a longer record");
  }
}

/// Where a tie beside a level that the user chose sets the count apart from the smooth tail.
inline void doubt_rounding(Doubts& doubts, const EventModel& model, Index j, double level) {
  const auto margin = model.margin(j);
  const SortedValues& sorted = margin->sorted();
  const Index count = sorted.count_above(level);
  if (level < margin->threshold() || count == 0 || count == sorted.n() || margin->capped() > 0) return;
  const Index tied = std::max(count - sorted.count_above(sorted.values[count - 1]),
                              sorted.count_from(sorted.values[count]) - count);
  const double fitted = margin->chance(level) * number(sorted.n());
  if (tied < 5 || 4 * tied < count ||
      std::abs(fitted - number(count)) < std::max(fitted / 5, 2 * std::sqrt(fitted)))
    return;
  doubts.add({"rounded",
              {model.column(j)},
              {{"counted", number(count)}, {"fitted", fitted}},
              text("{columns} is rounded or heaped near the level: the record has ", counted(count, "value"),
                   " beyond it, and the smooth tail that the answer uses gives ", decimals(fitted, 0)),
              "go by the observed count, or ask about a value that the data take"});
}

/// Where no other doubt explains an infinite period or a chance of 0.
inline void doubt_bounds(Doubts& doubts, const Bounded& range, bool period) {
  if ((period ? std::isfinite(range.high) : range.estimate > 0) || doubts.has("capped")) return;
  doubts.add({"end",
              {},
              {},
              period
                  ? "no upper limit to the period: the data cannot rule out that a tail ends short of these "
                    "levels"
                  : "a chance estimated as 0: the data give no sign that these levels can be passed together",
              "go by the cautious end of the interval"});
}

}  // namespace betatail::detail
