// The reasons to doubt that a question's rows can answer it: too few, too short a time, or not typical.
#pragma once

#include <betatail/detail/answers/answer.hpp>
#include <betatail/detail/record/drift.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

namespace betatail::detail {

/// Whether the top 2% of the `whole` is over or under-represented by half in the `part`, beyond chance.
inline bool extremes_differ(const Variable& whole, const Variable& part) {
  if (part.n() == whole.n()) return false;
  const Index depth =
      untied_depth(whole.column(), std::max<Index>(whole.n() / 50, std::min<Index>(whole.n() / 4, 30)));
  const Key least = whole.keys()[whole.column().top(depth)->rows[depth - 1]];
  const double found =
      number(std::count_if(part.keys().begin(), part.keys().end(), [&](Key key) { return key >= least; }));
  const double share = number(part.n()) / number(whole.n());
  const double expected = share * number(depth);
  // Clustering widens the test, but only so far: a trend or a season looks like one huge cluster, and is what
  // the test is for.
  const double variance = expected * (1 - share) * std::min(whole.clustering().inflation, 10.0);
  return (found < expected / 1.5 || found > 1.5 * expected) &&
         std::abs(found - expected) > 3 * std::sqrt(variance);
}

/// About rows that a question had to leave out, so that the others stand for equal times.
inline void doubt_left_out(Doubts& doubts, const Columns& columns, const Timeline& timeline) {
  const auto [finer, coarser, closed] = timeline.left_out();
  if (finer + coarser > 0) {
    std::string finding = text("a step that changes: ", timeline.n(),
                               " rows of {columns} are used, at a step of ", timeline.step_text());
    if (coarser > 0)
      finding +=
          text("; ", coarser, " at a coarser step are left out with their time, be that a season or a calm");
    if (finer > 0)
      finding += text(
          "; ", finer,
          " between them count only for episodes, so short ones are missed where there are no such rows");
    doubts.add({"steps",
                columns,
                {{"rows", number(timeline.n())}, {"left_out", number(finer + coarser)}},
                finding,
                "for another step, thin the rows to it, or keep only the part of the record that has it"});
  }
  if (closed > 0) {
    doubts.add({"calendar",
                columns,
                {{"left_out", number(closed)}},
                text("part of the time only: most of the record of {columns} passes over some months, days "
                     "or hours, so events "
                     "are counted in the others alone, and ",
                     closed, " rows are left out"),
                "for the whole year, keep only the years that are complete"});
  }
}

/// About the rows on which the dependence of `columns` is estimated, whatever their levels.
inline void doubt_rows(Doubts& doubts, const Record& record, const Columns& columns, const Subrecord& rows,
                       const Sample& sample, bool of_windows) {
  doubt_left_out(doubts, columns, rows.timeline());
  const Index rising = sample.sorted_by();
  const Index sorted = rising >= 0 ? columns[static_cast<std::size_t>(rising)] : record.sorted_by(columns);
  if (sorted >= 0 && !record.table().block_length && (sample.d() > 1 || rising < 0)) {
    doubts.pool(
        "sorted", sorted,
        "the rows are sorted by {columns}, so clustering of extremes in time cannot be seen, and the rows "
        "are taken to be independent",
        "for a time series, put the rows in order of time, or give their dates");
  }
  if (sample.d() < 2) return;
  if (const double size = std::floor(sample.observations()); size < 100) {
    doubts.add(
        {"few",
         columns,
         {{"rows", size}},
         text("too few extremes: the ", size, of_windows ? " separate windows" : " rows",
              " of {columns} are too few to show a tail, so the answer rests mostly on what is usual in "
              "other data"),
         "use at least 100 rows, and better a thousand"},
        -size);
  }
  for (Index j = 0; j < sample.d() && !of_windows; ++j) {
    const Index column = columns[static_cast<std::size_t>(j)];
    const auto own = record.complete({column});
    if (rows.timeline().stride() > 1.4 * own->timeline().stride()) {
      doubts.pool(
          "steps", column,
          text("variables at different steps: the question's rows are ", rows.timeline().step_text(),
               " apart, so it sees only some of the values of {columns}, and misses peaks between them"),
          "to use them all, let the variables pass their levels some time apart, with {within}");
    }
    if (extremes_differ(*own->variable(column), *sample.variables[j])) {
      doubts.pool(
          "subset", column,
          "the extremes of {columns} are commoner or rarer in the rows shared with the other variables "
          "than in the whole record, and the answer is about the shared rows",
          "check that their period or season is the one you mean");
    }
  }
}

inline void doubt_rows(Doubts& doubts, const EventModel& model) {
  doubt_rows(doubts, model.record(), model.columns(), model.rows(), model.sample(), model.has_windows());
}

/// About a level of chance p, from n rows.
inline void doubt_rarity(Doubts& doubts, double p, Index n) {
  const double expected = p * number(n);
  if (p == 0 || expected >= 0.00999) return;
  doubts.add({"rare",
              {},
              {{"p", p}, {"expected_rows", expected}},
              text("far beyond the data: a level of chance ", digits(p, 3),
                   " is more than a hundred times rarer than the record reaches, so the answer carries on a "
                   "trend that no data can check"),
              "go by the interval, and not by the estimate"},
             -expected);
}

/// About a level that is stated by its chance, and so may fall inside a tie.
inline void doubt_tie(Doubts& doubts, Index column, const Variable& variable, double p) {
  const double depth = number(variable.n()) * p;
  const auto ranks = variable.ranks(depth);
  const Tie tie = ranks->by_row[ranks->top->rows[std::min(variable.n() - 1, static_cast<Index>(depth))]];
  if (2.0 * tie.begin >= depth || tie.end - tie.begin <= std::max(depth, 10.0)) return;
  doubts.pool(
      "tied", column,
      "the level falls inside a long run of one value in {columns}, so the data do not say which rows "
      "are beyond it, and the answer is the mean over random choices",
      "ask about a commoner level, or use values that are not rounded or capped");
}

/// Where years that come from the dates may not mean what they seem to.
inline void doubt_calendar(Doubts& doubts, const EventModel& model) {
  const Table& table = model.record().table();
  const Timeline& timeline = model.rows().timeline();
  if (table.per_year) return;
  // An off-season leaves one hole a year, which is no skip.
  const double skipped =
      std::min(table.timeline.scattered(), timeline.scattered() - 1 / timeline.per_year().value_or(1));
  if (skipped > 0.2) {
    doubts.add({"calendar",
                {},
                {{"skipped", skipped}},
                text("the dates skip after ", decimals(100 * skipped, 0),
                     "% of the rows, which was taken for missing data"),
                "if rows were left out because nothing happened, give {per_year}"});
  }
  if (timeline.evenness() < 0.6) {
    doubts.add({"calendar",
                model.columns(),
                {{"evenness", timeline.evenness()}},
                "an uneven calendar: the record of {columns} has some months or hours far more often than "
                "others, so the "
                "answer leans towards those",
                "keep only the years that are complete, or only the usual season"});
  }
  // Windows reach over hours that a variable lacks, so for them only the season matters.
  const auto covered = [&](const Subrecord& rows) {
    const double whole = model.has_windows() ? rows.timeline().steps_a_year().value_or(1)
                                             : year_days * day_seconds / rows.timeline().step();
    return rows.per_year().value_or(0) / whole;
  };
  for (const Index column : model.columns()) {
    if (covered(model.rows()) >= 0.85 * covered(*model.record().complete({column}))) continue;
    doubts.pool("calendar", column,
                text("part of the year only: the rows shared by {columns} and the other variables cover ",
                     decimals(100 * covered(model.rows()), 0),
                     "% of a year, and the event is counted in that part alone"),
                "check that this season, or these days and hours, are the ones you mean");
  }
}

/// About a record of two years or more, in which seasons cannot pass for a drift.
inline void doubt_drift(Doubts& doubts, const EventModel& model) {
  const std::optional<double> per_year = model.rows().per_year();
  if (!per_year || number(model.rows().n()) < 1.99 * *per_year || !model.rows().is_in_time()) return;
  for (Index j = 0; j < model.size(); ++j) {
    const Subrecord& rows = model.own_rows(j);
    const auto add = [&](Index early, Index late, const char* noun) {
      doubts.add({"wander",
                  {model.column(j)},
                  {{"early", number(early)}, {"late", number(late)}},
                  text("extremes that drift in time: {columns} has ", counted(early, noun),
                       " in the first half of the record and ", late,
                       " in the second, so the answer is an average over the past and may not hold today"),
                  "let its tail move with time, with {trend}, or use the recent rows"});
    };
    const Drift drift = *rows.memo().get({model.column(j)}, [&] {
      return drift_of(model.own(j).extremes(episode_depth(rows.n())), rows.n(),
                      rows.episode_gap(model.column(j)));
    });
    const auto yearly = rows.memo().get({model.column(j)}, [&] { return YearlyDrift(model.own(j), rows); });
    if (drift.is_plain(model.size())) add(drift.early, drift.late, "extreme episode");
    if (yearly->is_plain(model.size())) add(yearly->early, yearly->late, "extreme row");
  }
}

/// About a period in years, asked for or found.
inline void doubt_period(Doubts& doubts, const EventModel& model, double years) {
  const double recorded = number(model.rows().n()) / rows_a_year(model.rows());
  doubt_calendar(doubts, model);
  if (std::isfinite(years) &&
      (recorded < 0.99 || years > 10.1 * recorded || (recorded < 4.9 && years > recorded))) {
    doubts.add({"short",
                {},
                {{"years", recorded}, {"period", years}},
                text("too few years: a period of ",
                     years < 1e6 ? digits(years, years < 1e3 ? 3 : 6) : "over a million",
                     " years rests on only ", digits(recorded, 3),
                     " years of data, and the interval cannot allow for what such a record never met"),
                "take it as a rough guide"});
  }
  doubt_drift(doubts, model);
}

}  // namespace betatail::detail
