// The questions about an event: its chance, its period, its variables' return levels and its return curve.
// Each row of `levels` or `rarities` is one question, with an entry for each of the event's variables.
#pragma once

#include <betatail/detail/answers/conflict.hpp>
#include <betatail/detail/answers/curve.hpp>
#include <betatail/detail/answers/margin_doubts.hpp>
#include <betatail/detail/answers/record_doubts.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace betatail::detail {

inline void check_levels(Stated stated, const Points& levels, std::size_t width) {
  require(levels.cols() == static_cast<Index>(width), stated == Stated::chances ? "p" : "levels",
          " must have ", width, " entries, one for each variable, got ", levels.cols());
  if (stated == Stated::chances) check_chances(levels.data(), levels.size());
}

inline EventAt event_at(const EventModel& model, Stated stated, const Points& levels, Index i) {
  Array<double> row;
  row.insert(row.end(), levels.row(i).begin(), levels.row(i).end());
  return {model, stated, std::move(row)};
}

/// The event's chances a row, or if `period` the years between its episodes. `levels` have been checked.
inline Answers frequencies(const EventModel& model, Stated stated, const Points& levels, bool period,
                           double z) {
  require(!period || model.event().conditions() == 0,
          "a conditional event has no return period; leave out given");
  Array<EventAt> events;
  interruptible_for(levels.rows(), [&](Index i) { events.push_back(event_at(model, stated, levels, i)); });
  Answers answers{Array<Answer>(levels.rows()), {}};
  parallel_each(levels.rows(), 5e4 + number(model.rows().n() * model.size()), [&](Index i) {
    answers.values[i] = period ? events[i].period(z) : events[i].probability(z);
  });

  Doubts& doubts = answers.doubts;
  const bool in_units = stated == Stated::values;
  for (Index i = 0; i < levels.rows(); ++i) {
    checkpoint();
    const EventAt& at = events[i];
    for (Index j = 0; in_units && j < model.size(); ++j) {
      doubt_margin(doubts, model, j, at.level(j), at.level(j));
      doubt_rounding(doubts, model, j, at.level(j));
    }
    for (Index j = 0; stated == Stated::periods && at.has_levels() && j < model.size(); ++j)
      doubt_level_at_cap(doubts, model, j, at.level(j));
    if (model.size() > 2 && answers.groups.empty() && Counted(model.sample(), model.at(at.p())).trust() < 1)
      answers.groups = linked_groups(model.sample(), model.event());
    const Bounded& range = answers.values[i].range;
    if (period) doubt_period(doubts, model, std::isfinite(range.estimate) ? range.estimate : range.low);
    if (stated == Stated::periods) doubt_period(doubts, model, levels.row(i).maxCoeff());
    if (period || stated != Stated::chances) doubt_bounds(doubts, range, period);
    if (period) doubt_period_against_count(doubts, model, answers.values[i]);
    if (!period) doubt_chance_against_count(doubts, model, at.in_record(false), answers.values[i]);
    // One variable's chance is its p, whatever the record holds, unless a fitted tail gave that p.
    for (Index j = 0; j < model.size() && (model.size() > 1 || (in_units && !period)); ++j) {
      doubt_rarity(doubts, at.p()[j], model.own_rows(j).n());
      if (!at.has_levels()) doubt_tie(doubts, model.column(j), model.own(j), at.p()[j]);
    }
  }
  if (in_units) doubt_drift(doubts, model);
  doubt_rows(doubts, model);
  return answers;
}

/// Each variable by itself, on all its values. The answers have the shape of `rarities`.
inline Answers return_levels(const Record& record, const Columns& columns, Stated stated,
                             const Points& rarities, double z) {
  checked_event(record, {columns, {}, {}});
  require(stated != Stated::values, "a return level is stated by its period or its chance");
  check_levels(stated, rarities, columns.size());
  Answers answers{Array<Answer>(rarities.size()), {}};
  const bool in_years = stated == Stated::periods;
  for (Index j = 0; j < rarities.cols(); ++j) {
    const EventModel alone(record, {{columns[static_cast<std::size_t>(j)]}, {}, {}});
    for (Index i = 0; i < rarities.rows(); ++i) {
      checkpoint();
      const double p = in_years ? chance_once_in(alone, 0, "period", rarities(i, j)) : rarities(i, j);
      const Answer level = level_at(alone, p, in_years, z);
      if (in_years) doubt_period(answers.doubts, alone, rarities(i, j));
      if (!in_years) doubt_rarity(answers.doubts, p, alone.rows().n());
      doubt_margin(answers.doubts, alone, 0, level.range.estimate, level.range.high);
      doubt_levels_against_count(answers.doubts, alone, &level.range,
                                 in_years ? rate_of(alone.rows(), "period", rarities(i, j)) : p, in_years);
      answers.values[i * rarities.cols() + j] = {in_units(level.range, alone.series(0).sign()),
                                                 level.observed};
    }
    doubt_rows(answers.doubts, alone);
  }
  return answers;
}

/// A variable's chances a row of being beyond `values` (sf), or if `inverse` its levels with those chances.
/// NaN stays NaN.
inline Eigen::VectorXd survival(const EventModel& alone, Eigen::VectorXd values, bool inverse) {
  const auto margin = alone.margin(0);
  const Series& series = alone.series(0);
  interruptible_for(values.size(), [&](Index i) {
    double& value = values[i];
    if (std::isnan(value)) return;
    if (inverse) {
      require_domain(value >= 0 && value <= 1, "p must be from 0 to 1, got ", value);
      value = in_units({margin->level(value), 0, 0}, series.sign()).estimate;
    } else {
      const double level = series.level(value);
      value = std::isinf(level) ? (level < 0 ? 1 : 0) : margin->chance(level);
    }
  });
  return values;
}

/// Two answers for each point.
inline Answers return_curve(const EventModel& pair, Stated stated, double rarity, double z) {
  require(pair.size() == 2, "a return curve takes two columns, got ", pair.size());
  require(pair.event().conditions() == 0, "a return curve has no condition; leave out given");
  require(stated != Stated::values, "a return curve is stated by its period or its probability");
  const bool in_years = stated == Stated::periods;
  require_domain(in_years || (rarity >= 1e-20 && rarity < 1), "probability must be between 1e-20 and 1, got ",
                 rarity);
  for (Index j = 0; in_years && j < 2; ++j) chance_once_in(pair, j, "period", rarity);
  const double rate = in_years ? rate_of(pair.rows(), "period", rarity) : rarity;
  const ReturnCurve curve(pair, rate, in_years, z);
  Answers answers;
  if (in_years) doubt_period(answers.doubts, pair, rarity);
  if (!in_years) doubt_rarity(answers.doubts, rarity, pair.rows().n());
  for (const CurvePoint& point : curve.points()) {
    for (Index j = 0; j < 2; ++j) {
      const Bounded& level = point.levels[static_cast<std::size_t>(j)];
      doubt_margin(answers.doubts, pair, j, level.estimate, level.high);
      answers.values.push_back({in_units(level, pair.series(j).sign()), point.observed});
    }
    doubt_coarse_point(answers.doubts, pair, point.miss);
    doubt_levels_against_count(answers.doubts, pair, point.levels.data(), rate, in_years);
  }
  doubt_rows(answers.doubts, pair);
  return answers;
}

/// The peaks of a variable's episodes, in its units, from the most extreme to the commonest with a period.
/// Without rows a year they are its rows, down to the fifth of them.
inline Array<double> observed_peaks(const EventModel& alone) {
  const Subrecord& rows = alone.rows();
  const Unthinned* all = rows.per_year() ? rows.unthinned() : nullptr;
  const Variable& variable = all != nullptr ? all->variable(alone.column(0)) : alone.own(0);
  const Lag gap = rows.per_year() ? alone.episode_gap() : rows.timeline().lag_of_rows(0);
  const auto episodes = alone.own_episodes(0);
  const double share = gap.ticks > 0 ? std::min(0.2, episodes->merging_chance()) : 0.2;
  Array<Row> order = variable.all_ranks()->top->rows;
  order.resize(std::max<Index>(1, rows_in_share(share, variable.n())));
  const Array<double> counts = episodes_by_depth(order, all != nullptr ? all->lag(gap) : gap);
  const double most = gap.ticks > 0 ? episodes->rate(share) * number(rows.n()) : counts.back();
  Array<double> peaks;
  for (Index i = 0; i < order.size(); ++i) {
    if (i == 0 || (counts[i] > number(peaks.size()) && counts[i] < most))
      peaks.push_back(alone.series(0).sign() * alone.series(0).value(variable.keys()[order[i]]));
  }
  return peaks;
}

}  // namespace betatail::detail
