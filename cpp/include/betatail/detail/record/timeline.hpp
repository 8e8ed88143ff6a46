// Where some rows of a table lie in time, at what step, and how many of them make a year.
//
// A question's timeline comes from the times of its own rows, so blank rows and absent ones are the same to
// it. The table's timeline gives only the unit in which the caller counts steps, and stands in where a
// question's rows are too scattered to show a step.
#pragma once

#include <betatail/detail/ranks/sort.hpp>
#include <betatail/detail/record/calendar.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

namespace betatail::detail {

/// A length of time as a caller states it: in the table's steps, or else in seconds.
struct Duration {
  double length = 0;
  bool in_seconds = false;
};

/// A length of time on a timeline, which must outlive it.
struct Lag {
  const Array<Index>* clock = nullptr;  // the time of each row, in ticks
  Index ticks = 0;
  double rows = 0;          // how many rows it spans
  double table_steps = 0;   // as it is reported
  bool is_in_steps = true;  // and so stands still over closures

  /// Whether the later row is at most this long after the earlier one.
  [[nodiscard]] bool spans(Index earlier, Index later) const {
    return (*clock)[later] - (*clock)[earlier] <= ticks;
  }
};

inline Lag longer(const Lag& first, const Lag& second) { return second.rows > first.rows ? second : first; }

class Timeline {
 public:
  /// How many rows were taken out: for a finer step, for a coarser one, or for lying outside the usual times.
  struct LeftOut {
    Index finer = 0;
    Index coarser = 0;
    Index closed = 0;
  };

  Timeline() = default;

  /// Of a whole table. `times` are seconds if `dated`, and else whole steps. `undated` says why there are
  /// none.
  Timeline(Array<double> times, bool dated, std::string undated)
      : times_(std::move(times)), dated_(dated), no_year_(std::move(undated)) {
    const Array<double> waits = waits_between(times_);
    const std::optional<double> usual = dated ? usual_step(waits) : 1;
    if (usual) {
      keep_step(*usual);
      table_step_ = step_;
      return;
    }
    // Rows without a step, such as a list of storms, follow one another whatever the time between them.
    steps_.resize(n());
    std::iota(steps_.begin(), steps_.end(), 0);
    for (const double time : times_) elapsed_.push_back(std::llround((time - times_[0]) / tick_));
    step_ = std::max(tick_, times_.back() - times_[0]) / number(std::max<Index>(1, waits.size()));
    table_step_ = typical_wait(waits);
    no_year_ = n() < 3 ? "the dates are too few"
                       : text("the dates are irregular (", digits(year_days * day_seconds / step_, 4),
                              " rows a year, if none is missing)");
  }

  /// Of some ascending `rows` of a table. Those that do not keep a common step are taken out of `rows`.
  /// If the rows are not `in_time`, holes among them mean nothing.
  Timeline(const Timeline& table, Array<Row>& rows, bool in_time)
      : dated_(table.dated_), table_step_(table.table_step_), no_year_(table.no_year_) {
    const Array<double> all = picked(table.times_, rows);
    const CommonStep common = in_time ? on_common_step(all) : CommonStep();
    times_ = picked(all, common.kept);
    std::optional<double> step = usual_step(waits_between(times_));
    // Rows thinned to a step that is no multiple of their own keep it only on average.
    if (common.step > 0 && n() < rows.size() && std::abs(step.value_or(0) - common.step) > 0.15 * common.step)
      step = common.step;
    if (step) {
      left_out_ = {rows.size() - n() - common.coarser, common.coarser, 0};
      rows = picked(rows, common.kept);
      const std::optional<Calendar> calendar = keep_step(*step);
      // A record of summers with a few whole years is one of summers. Its other rows would add to the years.
      Array<Index> open;
      interruptible_for(calendar ? n() : 0, [&](Index i) {
        if (calendar->is_open(times_[i])) open.push_back(i);
      });
      if (!calendar || 50 * (n() - open.size()) <= n() || open.size() < 3) return;
      left_out_.closed = n() - open.size();
      rows = picked(rows, open);
      times_ = picked(times_, open);
      keep_step(*step);
    } else {
      times_ = all;
      steps_ = picked(table.steps_, rows);
      elapsed_ = picked(table.elapsed_, rows);
      std::tie(step_, tick_, regular_, per_year_) =
          std::tie(table.step_, table.tick_, table.regular_, table.per_year_);
      steps_a_year_ = table.steps_a_year_;
      find_holes();
    }
  }

  [[nodiscard]] Index n() const { return times_.size(); }
  [[nodiscard]] const Array<double>& times() const { return times_; }
  [[nodiscard]] bool is_dated() const { return dated_; }
  [[nodiscard]] bool is_regular() const { return regular_; }
  /// The time that a row stands for.
  [[nodiscard]] double step() const { return step_; }
  [[nodiscard]] std::string step_text() const {
    return dated_ ? duration_text(step_) : counted(std::llround(step_), "row");
  }
  /// The unit in which the caller counts steps.
  [[nodiscard]] double table_step() const { return table_step_; }
  /// The step in that unit.
  [[nodiscard]] double stride() const { return regular_ ? step_ / table_step_ : 1; }
  /// By the dates alone. If there is none, `no_year` says why.
  [[nodiscard]] std::optional<double> per_year() const { return per_year_; }
  [[nodiscard]] const std::string& no_year() const { return no_year_; }
  /// From a date to the same date a year later, an off-season included. Nothing without regular dates.
  [[nodiscard]] std::optional<double> steps_a_year() const { return steps_a_year_; }
  [[nodiscard]] const LeftOut& left_out() const { return left_out_; }
  /// As in `Calendar`.
  [[nodiscard]] double evenness() const { return evenness_; }
  /// The share of the rows whose next one is missing. Scattered holes cut episodes short, and long ones do
  /// not.
  [[nodiscard]] double scattered() const { return scattered_; }

  /// So many of these rows' steps. Nights, weekends and holidays that have no rows do not count.
  [[nodiscard]] Lag lag_of_rows(Index count) const {
    return {&steps_, count, number(count), std::ceil(number(count) * stride() - 0.01)};
  }

  /// A hundredth of a step is allowed for a clock that runs a little off.
  [[nodiscard]] Lag lag_of(Duration duration) const {
    const auto whole = [](double count) { return std::floor(std::min(count, 1e18) + 0.01); };
    if (!duration.in_seconds) {
      Lag lag = lag_of_rows(static_cast<Index>(whole(duration.length / stride())));
      lag.table_steps = duration.length;
      return lag;
    }
    const double ticks = whole(duration.length / tick_);
    return {&elapsed_, static_cast<Index>(ticks), ticks * tick_ / step_,
            whole(duration.length / (regular_ ? table_step_ : step_)), false};
  }

 private:
  template <class Value, class Position>
  static Array<Value> picked(const Array<Value>& values, const Array<Position>& positions) {
    Array<Value> found(values.empty() ? 0 : positions.size());
    interruptible_for(found.size(), [&](Index i) { found[i] = values[positions[i]]; });
    return found;
  }

  std::optional<Calendar> keep_step(double step) {
    regular_ = true;
    tick_ = step_ = dated_ ? calendar_step(step) : std::round(step);
    std::optional<Calendar> calendar;
    if (dated_) {
      per_year_ = calendar.emplace(times_, step_).per_year();
      evenness_ = calendar->evenness();
      steps_a_year_ = calendar->per_day() * year_days;
    }
    steps_.assign(n(), 0);
    elapsed_.assign(dated_ ? n() : 0, 0);
    interruptible_for(n() - 1, [&](Index i) {
      const Index steps = std::llround(std::clamp((times_[i + 1] - times_[i]) / step_, 1.0, 1e9));
      steps_[i + 1] =
          steps_[i] + (calendar && steps > 1 && calendar->is_closure(times_[i], times_[i + 1]) ? 1 : steps);
      if (dated_) elapsed_[i + 1] = elapsed_[i] + steps;
    });
    find_holes();
    return calendar;
  }

  void find_holes() {
    double holes = 0;
    interruptible_for(n() - 1, [&](Index i) { holes += steps_[i + 1] - steps_[i] > 1 ? 1 : 0; });
    scattered_ = holes / number(std::max<Index>(1, n()));
  }

  Array<double> times_;
  Array<Index> steps_;    // since the first row, without closures
  Array<Index> elapsed_;  // ticks of real time since the first row; empty without dates
  bool dated_ = false;
  bool regular_ = false;
  double step_ = 1;
  double table_step_ = 1;
  double tick_ = 1e-3;  // the step, or for irregular dates a millisecond
  double scattered_ = 0;
  double evenness_ = 1;
  LeftOut left_out_;
  std::optional<double> per_year_;
  std::optional<double> steps_a_year_;
  std::string no_year_;
};

}  // namespace betatail::detail
