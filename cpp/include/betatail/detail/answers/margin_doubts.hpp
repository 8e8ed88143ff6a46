// The reasons to doubt an answer that rests on a variable's fitted tail. Levels are times the variable's
// sign.
#pragma once

#include <betatail/detail/answers/answer.hpp>
#include <betatail/detail/record/volatility.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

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

/// About a marginal period whose level lies at a cap, so that the event was taken to be reaching it.
inline void doubt_level_at_cap(Doubts& doubts, const EventModel& model, Index j, double level) {
  const auto margin = model.margin(j);
  const double cap = margin->sorted().values[0];
  if (!margin->is_just_short_of_cap(level)) return;
  Doubt doubt = doubt_of_cap(*margin, model.column(j), model.series(j));
  doubt.finding = text(
      "no level is that rare: {columns} stops at ", digits(model.series(j).sign() * cap + 0.0), " on ",
      counted(margin->capped(), "row"),
      ", so the answer is about reaching that value, which happens more often than the marginal period says");
  doubt.remedy = "state the levels in the data's units";
  doubts.add(std::move(doubt), 1);
}

/// The values, short of the most extreme, that look like policy limits: each is four times as common as its
/// neighbours, and stops a tenth or more of the values that get so far. Those shares must add up to plainly
/// over a fifth, since people who round make smaller heaps.
inline Array<double> inner_limits(const SortedValues& sorted) {
  Array<double> found;
  double stopped = 0;
  double variance = 0;
  for (Index begin = sorted.count_from(sorted.values[0]), end = 0; 4 * begin < sorted.n(); begin = end) {
    end = sorted.count_from(sorted.values[begin]);
    const double pile = number(end - begin);
    const double share = pile / number(end);
    if (end == sorted.n() || pile < 5 || share < 0.1 || pile < 4 * sorted.mean_tie_from(end)) continue;
    found.push_back(sorted.values[begin]);
    stopped += share;
    variance += share * (1 - share) / number(end);
  }
  return stopped - 2 * std::sqrt(variance) > 0.2 ? found : Array<double>();
}

/// About several limits, such as those of a book of policies, for a level or its upper limit `high`.
inline void doubt_limits(Doubts& doubts, const EventModel& model, Index j, double high) {
  const auto limits = model.own_rows(j).memo().get({model.column(j)},
                                                   [&] { return inner_limits(model.margin(j)->sorted()); });
  if (limits->empty() || high < limits->back()) return;
  const double sign = model.series(j).sign();
  std::string listed;
  for (auto limit = limits->rbegin(); limit != limits->rend(); ++limit)
    listed += (listed.empty() ? "" : ", ") + digits(sign * *limit, 12);
  doubts.add({"capped",
              {model.column(j)},
              {{"cap", sign * limits->back()},
               {"rows", number(model.margin(j)->sorted().count_from(limits->back()) -
                               model.margin(j)->sorted().count_above(limits->back()))}},
              text("values that pile up: many of {columns} stop at ", listed,
                   ", as at policy limits or where some are rounded more coarsely. If those are limits, the "
                   "tail is that of the capped values, and the uncapped one is heavier"),
              "ask about a level short of the lowest limit, or about rows that share one limit"});
}

inline void doubt_volatility(Doubts& doubts, const EventModel& model, Index j) {
  const Subrecord& rows = model.own_rows(j);
  if (!rows.is_in_time() || model.record().table().block_length == 1) return;
  const auto swing = rows.memo().get({model.column(j)}, [&] {
    return has_volatility_swings(model.own(j), rows.timeline(), rows.steps_a_year());
  });
  if (!*swing) return;
  doubts.pool(
      "volatility", model.column(j),
      "slow swings in volatility: calm and wild spells come in {columns}, and a record holds too few to "
      "settle its extremes, so the answer is less sure than its interval says",
      "take it as an average over the spells in this record, or divide the values by their recent "
      "volatility");
}

/// About a point of a return curve whose rate is exp(`miss`) times the one asked for.
inline void doubt_coarse_point(Doubts& doubts, const EventModel& pair, double miss) {
  if (!(std::abs(miss) > std::log(1.25))) return;
  doubts.add({"rounded",
              pair.columns(),
              {{"factor", std::exp(miss)}},
              text("{columns} are so coarse or capped that some points of the curve are passed ",
                   digits(std::exp(miss), 2), " times as often as was asked"),
              "ask for the period of the point that you mean"},
             std::abs(miss));
}

/// About variable j's tail, where `level` or its upper limit `high` rests on it. A caller's level is its own
/// limit.
inline void doubt_margin(Doubts& doubts, const EventModel& model, Index j, double level, double high) {
  constexpr double fewest_excesses = 15;
  const auto margin = model.margin(j);
  const Index column = model.column(j);
  doubt_volatility(doubts, model, j);
  if (high < margin->threshold()) return;
  doubt_limits(doubts, model, j, high);
  if (margin->capped() > 0) {
    doubts.add(doubt_of_cap(*margin, column, model.series(j)));
  } else if (level == high && margin->has_tail() && margin->tail().ended(level - margin->threshold()) > 0.5) {
    const Pareto& law = margin->tail().law();
    const double last = law.shape < 0 ? std::min(level, margin->threshold() - law.scale / law.shape) : level;
    const double end = model.series(j).sign() * std::max(last, margin->sorted().values[0]);
    doubts.add({"end",
                {column},
                {{"end", end}},
                text("beyond the end of a tail: that fitted to {columns} probably ends near ", digits(end, 4),
                     ", short of the level; but no record proves a level impossible"),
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
