// Events whose variables may pass their levels up to a lag apart.
//
// That is so exactly when some window of that length holds an exceedance of each. So the dependence is
// estimated on each variable's maximum over the window that ends in a row. Those maxima repeat every peak,
// and would distort a fitted tail. The margins therefore stay those of the variables' own values, and an own
// chance a row is turned into the chance of a window by counting the windows beyond the same value.
#pragma once

#include <betatail/detail/record/record.hpp>

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <memory>
#include <optional>
#include <utility>

namespace betatail::detail {

/// It must not outlive its record.
class Windows {
 public:
  Windows(const Record& record, const Columns& columns)
      : rows_(std::make_shared<const Subrecord>(record.table(), covered_rows(record, columns), true)),
        lag_(rows_->timeline().lag_of(record.within())) {
    if (record.sorted_by(columns) >= 0) {
      throw Refusal({"",
                     {},
                     {},
                     "{within} needs rows in the order of time, and these are sorted by a variable",
                     "restore that order, or give the dates"});
    }
    const Timeline& table = record.table().timeline;
    const Array<double>& times = rows_->timeline().times();
    // A lag in steps reaches over a weekend without rows. One in time also reaches rows that were thinned
    // out.
    Array<double> starts(times.size());
    Index first = 0;
    interruptible_for(times.size(), [&](Index i) {
      while (!lag_.spans(first, i)) ++first;
      starts[i] = std::min(times[first], times[i] - reach(record));
      first_.push_back(static_cast<Row>(first));
    });
    Variables maxima;
    for (const Index j : columns) maxima.push_back(roll(record.series(j), table.times(), starts));
    const double width = 1 + std::min(lag_.rows, number(times.size()));
    enough_windows_ = std::min(25 * width, number(times.size()) / 4);
    std::optional<Index> block = record.table().block_length;
    if (block) *block += static_cast<Index>(4 * width);
    sample_ = std::make_shared<const Sample>(maxima, block, width);
    if (sample_->can_answer())
      sample_ =
          std::make_shared<const Sample>(maxima, sample_->block_length, std::min(width, windows_per_event()));
    gap_ = rows_->timeline().lag_of_rows(1);  // Windows that follow one another show the same event.
    for (const Index j : columns) {
      const auto own = record.complete({j});
      const Duration gap =
          record.table().episode_gap.value_or(Duration{own->episode_gap(j).table_steps, false});
      gap_ = longer(gap_, rows_->timeline().lag_of(gap));
      const Lag lag = own->timeline().lag_of(record.within());
      links_.push_back({own->variable(j), sample_->variables[links_.size()], lag.rows,
                        own->episodes(j, longer(own->episode_gap(j), lag))});
    }
  }

  /// The rows in which windows end.
  [[nodiscard]] const std::shared_ptr<const Subrecord>& rows() const { return rows_; }
  /// The variables' maxima over those windows.
  [[nodiscard]] const std::shared_ptr<const Sample>& sample() const { return sample_; }
  [[nodiscard]] const Lag& episode_gap() const { return gap_; }

  /// The chance that a window has variable j beyond its level of own chance p.
  [[nodiscard]] double window_chance(Index j, double p) const {
    const Link& link = links_[j];
    const double n = number(link.own->n());
    if (p >= 1) return 1;
    const Key edge = key_at(*link.maxima, enough_windows_);
    const double edge_p = std::max(1.0, number(depth_of(*link.own, edge, true))) / n;
    const auto windows_from = [&](Key key, bool inclusive) {
      return number(depth_of(*link.maxima, key, inclusive)) / number(sample_->n());
    };
    if (p < edge_p) {
      // Too few windows are left to count. An episode fills one for each of its rows, and a lag's worth more.
      const auto filled = [&](double own) { return own + link.lag * link.episodes->rate(own); };
      return windows_from(edge, true) * filled(p) / filled(edge_p);
    }
    const Key key = key_at(*link.own, p * n);
    const double above = number(depth_of(*link.own, key, false));
    const double part = (p * n - above) / (number(depth_of(*link.own, key, true)) - above);
    return (1 - part) * windows_from(key, false) + part * windows_from(key, true);
  }

  /// The rows in which an event happens, whose levels are stated by the chances of windows. Those are the
  /// rows that complete it: their window shows it, and a variable is beyond its level in the row itself.
  /// Under a condition, they are the rows that meet it and lie in any window that shows the event.
  [[nodiscard]] Count count_rows(Event event) const {
    const Array<Key> least = untie(event);
    const Array<Occurrence> shown = Counter(*sample_).occurrences(event);
    const bool conditional = event.conditions() > 0;
    Count count;
    Index next = 0;
    interruptible_for(sample_->n(), [&](Index row) {
      Index beyond = 0;
      for (Index j = 0; j < event.d(); ++j)
        beyond += (!conditional || event.given[j] != 0) && current_[j][row] >= least[j] ? 1 : 0;
      while (next < shown.size() && shown[next].row < row) ++next;
      const bool possible = !conditional || beyond == event.conditions();
      count.condition += possible ? 1 : 0;
      if (!possible || beyond == 0 || next == shown.size()) return;
      count.event += (conditional ? first_[shown[next].row] <= row : shown[next].row == row) ? 1 : 0;
    });
    return count;
  }

  /// The chance of those rows over the chance of the windows. Where the record has too few of either, it is
  /// counted with the rarest levels lowered until it has enough.
  [[nodiscard]] double rows_per_window(const Event& event) const {
    Counter counter(*sample_);
    const auto lowered = [&](double log_least) {
      Event there = event;
      for (double& p : there.p) p = std::max(p, std::exp(log_least));
      return there;
    };
    const auto miss = [&](double log_least) {
      return std::log((counter.count(lowered(log_least)).event + 1) / enough_windows_);
    };
    const double rarest =
        std::log(std::max(*std::min_element(event.p.begin(), event.p.end()), 1 / number(sample_->n())));
    Event there = lowered(rising_root(miss, rarest, std::min(rarest, 0.0), 0, 0.01));
    untie(there);
    const Count windows = counter.count(there, true);
    const Count rows = count_rows(there);
    if (windows.event == 0 || rows.condition == 0) return 1;
    const double possible = event.conditions() > 0 ? windows.condition : number(sample_->n());
    return (rows.event / rows.condition) / (windows.event / possible);
  }

 private:
  /// From a variable's own rows to its windows.
  struct Link {
    std::shared_ptr<const Variable> own;
    std::shared_ptr<const Variable> maxima;
    double lag;  // in its own rows
    std::shared_ptr<const EpisodeRate> episodes;
  };

  /// The lag on the table's axis of time, with a little to spare for rounding.
  static double reach(const Record& record) {
    const Timeline& table = record.table().timeline;
    const Duration within = record.within();
    if (within.in_seconds) return within.length + (table.is_regular() ? table.step() / 100 : 0);
    return table.is_regular() ? (within.length + 0.01) * table.step() : 0;
  }

  /// The rows that have a value of some variable, and a value of each in their window.
  static Array<Row> covered_rows(const Record& record, const Columns& columns) {
    const Array<double>& times = record.table().timeline.times();
    const double lag = reach(record);
    Array<double> last(record.d(), -std::numeric_limits<double>::infinity());
    return record.rows_where([&](Index i) {
      bool any = false;
      bool all = true;
      for (const Index j : columns) {
        if (record.series(j).has(i)) last[j] = times[i];
        any = any || record.series(j).has(i);
        all = all && last[j] >= times[i] - lag;
      }
      return any && all;
    });
  }

  /// One variable's maxima. The queue holds the values that may yet be a maximum, so they descend.
  std::shared_ptr<const Variable> roll(const Series& series, const Array<double>& times,
                                       const Array<double>& starts) {
    Array<Key> maxima(starts.size());
    Array<Key>& current = current_.emplace_back(starts.size());
    std::deque<std::pair<Key, double>> queue;
    Index row = 0;
    Index read = 0;
    interruptible_for(starts.size(), [&](Index i) {
      for (; row <= rows_->rows()[i]; ++row) {
        if (!series.has(row)) continue;
        const Key key = series.present().keys()[read++];
        while (!queue.empty() && queue.back().first <= key) queue.pop_back();
        queue.emplace_back(key, times[row]);
      }
      while (queue.size() > 1 && queue.front().second < starts[i]) queue.pop_front();
      maxima[i] = queue.front().first;
      current[i] = series.has(row - 1) ? queue.back().first : 0;
    });
    return std::make_shared<const Variable>(std::move(maxima));
  }

  /// The mean run of windows in which all the variables are extreme, at the level that has about 25 runs.
  /// Peaks that come together fill a window's width of them, and peaks a whole lag apart only one.
  [[nodiscard]] double windows_per_event() const {
    Counter counter(*sample_);
    const Lag next = rows_->timeline().lag_of_rows(1);
    for (double p = 25 / sample_->observations();; p *= 1.4) {
      const Event event = Event::all(Array<double>(sample_->d(), std::min(p, 0.5)));
      const double runs = count_episodes(counter.occurrences(event), next);
      if (runs >= 25 || p >= 0.25)
        return std::max(1.0, counter.count(event, true).event / std::max(runs, 1.0));
    }
  }

  static Key key_at(const Variable& variable, double depth) {
    return variable
        .keys()[variable.all_ranks()->top->rows[std::min(variable.n() - 1, static_cast<Index>(depth))]];
  }

  static Index depth_of(const Variable& variable, Key key, bool inclusive) {
    return variable.count_top([&](Key other) { return other > key || (inclusive && other == key); });
  }

  /// Moves each level to the nearer end of its tie, and returns the least keys that are beyond.
  Array<Key> untie(Event& event) const {
    Array<Key> least(event.d(), std::numeric_limits<Key>::max());
    for (Index j = 0; j < event.d(); ++j) {
      const Variable& maxima = *sample_->variables[j];
      const double depth = event.p[j] * number(maxima.n());
      const Tie tie = equal_positions(maxima.column(), std::min(maxima.n() - 1, static_cast<Index>(depth)));
      const Index beyond = depth - tie.begin < tie.end - depth ? tie.begin : tie.end;
      event.p[j] = number(beyond) / number(maxima.n());
      if (beyond > 0) least[j] = key_at(maxima, number(beyond - 1));
    }
    return least;
  }

  std::shared_ptr<const Subrecord> rows_;
  Lag lag_;
  Lag gap_;
  double enough_windows_ = 0;  // to count in: as many as 25 separate exceedances fill
  Array<Row> first_;           // the first of `rows_` in each window
  Array<Array<Key>> current_;  // each variable in the last row of each window; the least key if it is missing
  std::shared_ptr<const Sample> sample_;
  Array<Link> links_;
};

}  // namespace betatail::detail
