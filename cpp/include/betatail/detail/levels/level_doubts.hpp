// The reasons to doubt an answer in the data's units or in years. One call gathers each kind once.
#pragma once

#include <betatail/detail/levels/answers.hpp>
#include <betatail/detail/time/drift.hpp>
#include <betatail/doubt.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace betatail::detail {

class LevelDoubts {
 public:
  [[nodiscard]] const std::vector<Doubt>& all() const { return doubts_; }

  /// Keeps the first of a kind. `pooled` adds the columns of later ones to it, if its words suit them too.
  void add(Doubt doubt, bool pooled = false) {
    const auto first = std::find_if(doubts_.begin(), doubts_.end(),
                                    [&](const Doubt& kept) { return kept.kind == doubt.kind; });
    if (first == doubts_.end()) {
      doubts_.push_back(std::move(doubt));
    } else if (pooled && first->finding == doubt.finding) {
      std::vector<Index>& columns = first->columns;
      if (std::count(columns.begin(), columns.end(), doubt.columns[0]) == 0)
        columns.push_back(doubt.columns[0]);
    }
  }

  /// About variable j's fitted tail, where `level` (times its sign), or its limit `high`, rests on it.
  void of_margin(const LevelEvent& event, Index j, double level, double high) {
    const auto margin = event.margin(j);
    if (high < margin->threshold()) return;
    const Index column = event.column(j);
    if (margin->capped() > 0) {
      of_cap(*margin, column, event.record().series(column));
    } else if (margin->has_tail() && margin->chance(level) == 0) {
      const Pareto& law = margin->tail().law();
      const double end =
          event.sign(j) * std::max(margin->threshold() - law.scale / law.shape, margin->sorted().values[0]);
      add({"end",
           {column},
           {{"end", end}},
           text("beyond the end of a tail: that fitted to {columns} ends at ", digits(end, 4),
                ", short of the level, so its chance is estimated as 0; but no record proves a level "
                "impossible"),
           "go by the cautious end of the interval"});
    }
    if (!margin->has_tail() || margin->is_counted(high)) return;
    if (margin->misfit()) {
      add({"misfit",
           {column},
           {},
           "a tail that fits badly: the extremes of {columns} follow no single Pareto law, so levels near or "
           "beyond the edge of the data may be far off",
           "look for outliers, limits or two kinds of event in the plot of return levels"},
          true);
    }
    if (margin->tail().independent_excesses() < fewest_excesses) {
      add({"few",
           {column},
           {},
           text("too few extremes: the tail of {columns} rests on fewer than ", fewest_excesses,
                " independent values, so neither the estimate nor its interval can be trusted"),
           "use a longer record"},
          true);
    }
  }

  /// Where a tie beside a level that the user chose sets the count apart from the smooth tail.
  void of_rounding(const LevelEvent& event, Index j, double level) {
    const auto margin = event.margin(j);
    const SortedValues& sorted = margin->sorted();
    const Index count = sorted.count_above(level);
    if (level < margin->threshold() || count == 0 || margin->capped() > 0) return;
    const Index tied = std::max(count - sorted.count_above(sorted.values[count - 1]),
                                sorted.count_from(sorted.values[count]) - count);
    const double fitted = margin->chance(level) * number(sorted.n());
    if (tied < 5 || 4 * tied < count ||
        std::abs(fitted - number(count)) < std::max(fitted / 5, 2 * std::sqrt(fitted)))
      return;
    add({"rounded",
         {event.column(j)},
         {{"counted", number(count)}, {"fitted", fitted}},
         text("{columns} is rounded or heaped near the level: ", "the record has ", counted(count, "value"),
              " beyond it, and the smooth tail that the answer uses gives ", decimals(fitted, 0)),
         "go by the observed count, or ask about a value that the data take"});
  }

  void of_rarity(const LevelEvent& event, double p) {
    const double expected = p * number(event.rows().n());
    if (p == 0 || expected >= 0.00999) return;
    add({"rare",
         {},
         {{"p", p}, {"expected_rows", expected}},
         text("far beyond the data: a chance of ", digits(p, 3),
              " is more than a hundred times rarer than the record reaches, so the answer carries on a tail "
              "that no data can check"),
         "go by the interval, and not by the estimate"});
  }

  /// About a period in years, asked for or found.
  void of_period(const LevelEvent& event, double years) {
    const double recorded = number(event.rows().n()) / event.record().rows_a_year();
    if (std::isfinite(years) &&
        (recorded < 0.99 || years > 10.1 * recorded || (recorded < 4.9 && years > recorded))) {
      add({"short",
           {},
           {{"years", recorded}, {"period", years}},
           text("too few years: a period of ",
                years < 1e6 ? digits(years, years < 1e3 ? 3 : 6) : "over a million", " years rests on only ",
                digits(recorded, 3),
                " years of data, and the interval cannot allow for what such a record never met"),
           "take it as a rough guide"});
    }
    for (Index j = 0; j < event.size(); ++j) {
      const Index column = event.column(j);
      if (std::count(screened_.begin(), screened_.end(), column) > 0) continue;
      screened_.push_back(column);
      const Subrecord& rows = event.rows();
      const Drift trend = drift_of(rows.extremes(column, episode_depth(rows.n())), rows.places(),
                                   event.record().episode_gap());
      if (recorded < 1.99 || !trend.is_plain(event.size())) continue;
      add({"wander",
           {column},
           {{"early", number(trend.early)}, {"late", number(trend.late)}},
           text("extremes that drift in time: {columns} has ", counted(trend.early, "extreme episode"),
                " in the first half of the record and ", trend.late,
                " in the second, so a return period is an average over the past and may not hold today"),
           "use the recent rows, or remove the trend"});
    }
  }

  /// Where no other doubt explains an infinite period or a chance of 0.
  void of_bounds(const Bounded& range, bool period) {
    if (period ? std::isfinite(range.high) : range.estimate > 0) return;
    const auto explains = [](const Doubt& doubt) { return doubt.kind == "capped"; };
    if (std::any_of(doubts_.begin(), doubts_.end(), explains)) return;
    add({"end",
         {},
         {},
         period ? "no upper limit to the period: the data cannot rule out that a tail ends short of these "
                  "levels"
                : "a chance estimated as 0: the data give no sign that these levels can be passed together",
         "go by the cautious end of the interval"});
  }

 private:
  static constexpr double fewest_excesses = 15;

  /// A limit is met all through a record. A pile from one stretch of it is likelier a broken gauge.
  void of_cap(const Margin& margin, Index column, const Measured& series) {
    const SortedValues& sorted = margin.sorted();
    const double cap = series.sign * sorted.values[0];
    const Index pile = margin.capped();
    const double stretch = number(sorted.rows[pile - 1] - sorted.rows[0] + 1) / number(sorted.n());
    const bool local = pile >= 20 && stretch < 0.2 && !series.is_sorted();
    add({"capped",
         {column},
         {{"cap", cap}, {"rows", number(pile)}},
         text("values that pile up: {columns} stops at ", digits(cap), " on ", counted(pile, "row"),
              local ? text(", all within ", digits(100 * stretch, 2),
                           "% of the record, as if from a faulty gauge or a change of units")
                    : ", as at a limit, so the data say little about what lies beyond"),
         local ? "look at those rows, and leave them out if they are no measurements"
               : "ask about a level short of it"});
  }

  std::vector<Doubt> doubts_;
  std::vector<Index> screened_;
};

}  // namespace betatail::detail
