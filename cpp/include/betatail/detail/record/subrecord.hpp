// Some rows of a record, at one step, and the variables on them.
#pragma once

#include <betatail/detail/record/run_length.hpp>
#include <betatail/detail/record/unthinned.hpp>

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

namespace betatail::detail {

class Year;

/// What a record holds, with the caller's choices about time.
struct Table {
  Array<Series> series;
  Timeline timeline;
  std::optional<double> per_year;  // of the table's steps
  std::optional<Duration> episode_gap;
  std::optional<Index> block_length;
  /// For values that were moved to other conditions: the standard error that this gives to a variable's
  /// levels.
  Array<std::function<double(double level, double side)>> level_errors = {};
  /// For a season: its year, and each variable's automatic run length there.
  const Year* year = nullptr;
  std::function<Duration(Index)> run_length = nullptr;

  [[nodiscard]] bool has_any(Index row) const {
    return std::any_of(series.begin(), series.end(), [&](const Series& one) { return one.has(row); });
  }
};

inline EpisodeRate episodes_of(const Variable& variable, const Timeline& timeline, const Lag& gap) {
  if (gap.ticks == 0) return {};
  Array<Row> order = variable.column().top(variable.n() / 2)->rows;
  order.resize(variable.n() / 2);
  return {order, timeline, gap};
}

/// It must not outlive its table.
class Subrecord {
 public:
  /// If the `rows` are not `in_time`, their order says nothing, and they are taken to be independent.
  Subrecord(const Table& table, const Array<Row>& rows, bool in_time)
      : table_(&table), rows_(rows), timeline_(table.timeline, rows_, in_time), in_time_(in_time) {
    const bool each_row_an_episode = table.episode_gap && table.episode_gap->length == 0;
    if (timeline_.left_out().finer > 0 && !each_row_an_episode)
      unthinned_.emplace(table.series, rows, table.timeline.times(), timeline_);
  }

  [[nodiscard]] Index n() const { return rows_.size(); }
  /// Their numbers in the table.
  [[nodiscard]] const Array<Row>& rows() const { return rows_; }
  [[nodiscard]] const Timeline& timeline() const { return timeline_; }
  [[nodiscard]] bool is_in_time() const { return in_time_; }
  /// The rows in which episodes are counted, if those are more than these.
  [[nodiscard]] const Unthinned* unthinned() const { return unthinned_ ? &*unthinned_ : nullptr; }
  /// For what later steps work out about these rows.
  [[nodiscard]] const Memo& memo() const { return memo_; }

  /// How many of these rows make a year.
  [[nodiscard]] std::optional<double> per_year() const {
    if (!table_->per_year) return timeline_.per_year();
    // The caller may have counted the table's steps or these rows. The dates tell which.
    const double scaled = *table_->per_year * (table_->timeline.step() / timeline_.step());
    const double by_dates = timeline_.per_year().value_or(scaled);
    return by_dates * by_dates > scaled * *table_->per_year && scaled < *table_->per_year ? *table_->per_year
                                                                                          : scaled;
  }

  [[nodiscard]] const std::shared_ptr<const Variable>& variable(Index j) const {
    return *memo_.get({j}, [&] { return table_->series[j].on(rows_); });
  }

  [[nodiscard]] Sample make_sample(const Columns& columns) const {
    Variables variables;
    for (const Index j : columns) variables.push_back(variable(j));
    return {std::move(variables), in_time_ ? table_->block_length : table_->block_length.value_or(1)};
  }

  /// The same, kept for the next few questions.
  [[nodiscard]] std::shared_ptr<const Sample> sample(const Columns& columns) const {
    return (columns.size() == 1 ? memo_ : samples_).get(columns, [&] { return make_sample(columns); });
  }

  /// From a date to the same date a year later, in these rows' steps.
  [[nodiscard]] std::optional<double> steps_a_year() const {
    return timeline_.steps_a_year() ? timeline_.steps_a_year() : per_year();
  }

  /// The run length that variable j calls for.
  [[nodiscard]] Lag automatic_gap(Index j) const {
    if (!in_time_ || variable(j)->is_sorted()) return least_gap();
    if (table_->run_length) return longer(timeline_.lag_of(table_->run_length(j)), least_gap());
    const auto found =
        memo_.get({j}, [&] { return automatic_run_length(*variable(j), timeline_, steps_a_year()); });
    return longer(timeline_.lag_of_rows(*found), least_gap());
  }

  /// The caller's, or else that.
  [[nodiscard]] Lag episode_gap(Index j) const {
    return table_->episode_gap && in_time_ ? longer(timeline_.lag_of(*table_->episode_gap), least_gap())
                                           : automatic_gap(j);
  }

  /// The longest of those.
  [[nodiscard]] Lag episode_gap(const Columns& columns) const {
    Lag longest = episode_gap(columns[0]);
    for (const Index j : columns) longest = longer(longest, episode_gap(j));
    return longest;
  }

  /// Of variable j by itself.
  [[nodiscard]] std::shared_ptr<const EpisodeRate> episodes(Index j, const Lag& gap) const {
    return memo_.get({j, gap.ticks, gap.is_in_steps ? 1 : 0}, [&]() -> EpisodeRate {
      if (gap.ticks == 0) return {};
      if (unthinned_) return unthinned_->episodes({j}, Event::all(Array<double>(1, 1.0)), gap);
      return episodes_of(*variable(j), timeline_, gap);
    });
  }

 private:
  /// Between thinned rows it is one step, or each of the finer rows would be an episode.
  [[nodiscard]] Lag least_gap() const { return timeline_.lag_of_rows(unthinned_ ? 1 : 0); }

  const Table* table_;
  Array<Row> rows_;
  Timeline timeline_;
  bool in_time_;
  std::optional<Unthinned> unthinned_;
  Memo memo_;
  Memo samples_{8};
};

}  // namespace betatail::detail
