// The guard for what no other check foresees: an interval that the record's own count plainly contradicts.
//
// The count is taken to be binomial, with each episode as one trial's worth of rows. The two are at odds if
// the count would be a one-in-a-hundred accident even at the nearer end of the interval.
#pragma once

#include <betatail/detail/answers/answer.hpp>
#include <betatail/incomplete_beta.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

namespace betatail::detail {

/// Whether `seen.count` is too high for a chance of `high` a row, or too low for one of `low`. So many rows
/// come at a time as `size` says.
inline bool is_at_odds(const Observed& seen, double low, double high, double size = 1) {
  constexpr double accident = 0.01;
  const double hits = seen.count / size;
  const double misses = std::max(0.0, seen.possible - seen.count) / size;
  if (seen.count > high * seen.possible) return betainc(hits, misses + 1, high) < accident;
  return seen.count + 1 < low * seen.possible && betaincc(hits + 1, misses, std::min(low, 1.0)) < accident;
}

/// The same for a count of the rows of `event`. Its episodes are taken to be as long as those seen, or as
/// those of any of its variables, since a count of few rows may lack a whole episode.
inline bool are_rows_at_odds(const EventModel& model, const Event& event, const Observed& seen, double low,
                             double high) {
  if (!is_at_odds(seen, low, high)) return false;
  const double episodes_seen =
      count_episodes(Counter(model.sample()).occurrences(event), model.episode_gap());
  double size = std::max(1.0, seen.count / std::max(1.0, episodes_seen));
  const double p = std::max(low, 1 / seen.possible);
  for (Index j = 0; j < model.size(); ++j) {
    const auto episodes = model.own_episodes(j);
    const double own = std::min(p, episodes->merging_chance());
    size = std::max(size, own / episodes->rate(own));
  }
  return is_at_odds(seen, low, high, size);
}

/// Scattered holes take rows from the exposure, but leave most episodes in sight.
inline bool are_episodes_at_odds(const EventModel& model, const Observed& seen, double low, double high) {
  const double in_sight = model.episode_gap().ticks > 0 ? 1 - model.rows().timeline().scattered() : 1;
  // Trials far finer than a row make the count Poisson, since a row may stand for several episodes or none.
  constexpr double finer = 1000;
  return is_at_odds({seen.count, seen.possible * finer}, low / finer, std::min(1.0, high / in_sight / finer));
}

inline void add_conflict(Doubts& doubts, const Columns& columns, const Observed& seen, const char* noun,
                         double low, double high, const std::string& claim) {
  doubts.add({"conflict",
              columns,
              {{"observed", seen.count},
               {"expected_low", low * seen.possible},
               {"expected_high", high * seen.possible}},
              text("the answer and the record are at odds for {columns}: the record has ",
                   digits(seen.count, 9), " ", noun, seen.count == 1 ? "" : "s", claim),
              "go by the count, and look for ties, two kinds of event or a change in the record"});
}

inline std::string expected_count(double chance, const Observed& seen) {
  const double count = chance * seen.possible;
  return count < 100 ? digits(count, 2) : decimals(count, 0);
}

inline std::string interval_allows(const Observed& seen, double low, double high) {
  return text(" with the event, where the interval expects ", expected_count(low, seen), " to ",
              expected_count(high, seen));
}

inline void doubt_chance_against_count(Doubts& doubts, const EventModel& model, const Event& event,
                                       const Answer& answer) {
  const auto& [range, seen] = answer;
  if (are_rows_at_odds(model, event, seen, range.low, range.high))
    add_conflict(doubts, model.columns(), seen, "row", range.low, range.high,
                 interval_allows(seen, range.low, range.high));
}

inline void doubt_period_against_count(Doubts& doubts, const EventModel& model, const Answer& answer) {
  const double per_year = rows_a_year(model.rows());
  const double low = 1 / (answer.range.high * per_year);
  const double high = 1 / (answer.range.low * per_year);
  if (are_episodes_at_odds(model, answer.observed, low, high))
    add_conflict(doubts, model.columns(), answer.observed, "episode", low, high,
                 interval_allows(answer.observed, low, high));
}

/// For `levels`, one for each variable and times its sign, that were found for a `rate` a row of episodes or
/// of rows. Their outer limits must not be passed too often, nor their inner ones reached too seldom.
inline void doubt_levels_against_count(Doubts& doubts, const EventModel& model, const Bounded* levels,
                                       double rate, bool of_episodes) {
  for (const bool outer : {true, false}) {
    Array<double> limits(model.size());
    for (Index j = 0; j < model.size(); ++j)
      limits[j] =
          outer ? levels[j].high : std::nextafter(levels[j].low, -std::numeric_limits<double>::infinity());
    const Event event = model.beyond(limits, of_episodes);
    const Observed seen = of_episodes ? model.observed_episodes(event) : model.observed_rows(event);
    const double low = outer ? 0 : rate;
    const double high = outer ? rate : std::numeric_limits<double>::infinity();
    // Episodes of a very common event merge, so few of them are no sign that it is rare.
    if (of_episodes ? are_episodes_at_odds(model, seen, low, high) &&
                          (outer || model.observed_rows(event).count < 0.1 * seen.possible)
                    : are_rows_at_odds(model, event, seen, low, high)) {
      add_conflict(doubts, model.columns(), seen, of_episodes ? "episode" : "row", rate, rate,
                   text(outer ? " beyond even the outer" : " reaching even the inner",
                        " limit of a level, where the answer expects ", expected_count(rate, seen)));
    }
  }
}

}  // namespace betatail::detail
