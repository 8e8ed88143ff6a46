// How many rows a year dates with a given step make. Times are ascending seconds since 1970.
//
// A hole that comes back every day, week or year, such as a night, a weekend or a winter, is time in which
// the event is not counted, and lowers the rows a year. Any other hole is missing data, which shortens the
// record and leaves the rows a year as they are.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/record/steps.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

namespace betatail::detail {

inline constexpr double day_seconds = 86'400;
inline constexpr double year_days = 365.25;
inline constexpr double month_seconds = day_seconds * year_days / 12;

/// Such as "3 hours".
inline std::string duration_text(double seconds) {
  std::pair unit(1.0, "second");
  for (const auto& larger : {std::pair(60.0, "minute"), std::pair(3600.0, "hour"),
                             std::pair(day_seconds, "day"), std::pair(month_seconds, "month")}) {
    if (seconds > 0.999 * larger.first) unit = larger;
  }
  const std::string count = digits(seconds / unit.first, 3);
  return text(count, " ", unit.second, count == "1" ? "" : "s");
}

inline Index day_of(double time) { return static_cast<Index>(std::floor(time / day_seconds)); }
inline Index modulo(Index value, Index period) { return (value % period + period) % period; }

/// From 0 to 364, the same for a date in every year. A leap day counts as the day before.
inline Index day_of_year(Index day) {
  // The Gregorian calendar repeats after 400 years. One such cycle began on 1 January 2000, which is day
  // 10,957.
  const Index in_cycle = modulo(day - 10'957, 146'097);
  const auto start_of = [](Index year) {
    return 365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
  };
  Index year = in_cycle / 366;
  while (start_of(year + 1) <= in_cycle) ++year;
  const Index found = in_cycle - start_of(year);
  return start_of(year + 1) - start_of(year) == 366 && found >= 59 ? found - 1 : found;
}

/// Months differ in length, so a step near a whole number of them is made that number of mean months.
inline double calendar_step(double step) {
  const double months = std::round(step / month_seconds);
  return months > 0 && std::abs(step - months * month_seconds) < 1.2 * day_seconds ? months * month_seconds
                                                                                   : step;
}

class Calendar {
 public:
  Calendar(const Array<double>& times, double step) : step_(step) {
    // The day is cut into slots of one step each, but of an hour at least.
    const Index slots = std::clamp<Index>(std::llround(std::min(24.0, day_seconds / step)), 1, 24);
    Array<double> by_slot(slots, 0.0);
    Array<double> by_weekday(7, 0.0);
    Array<double> rows;  // on each of `days_`
    interruptible_for(times.size(), [&](Index i) {
      const Index day = day_of(times[i]);
      ++by_slot[static_cast<Index>((times[i] / day_seconds - number(day)) * number(slots) + 0.01) % slots];
      if (days_.empty() || days_.back() != day) {
        days_.push_back(day);
        rows.push_back(0);
        ++by_weekday[modulo(day, 7)];
      }
      ++rows.back();
    });
    closes_ = step < 1.1 * day_seconds && days_.back() - days_.front() >= 13 &&
              (has_empty(by_slot) || has_empty(by_weekday));
    per_day_ = closes_ ? quantile(rows, 0.5) : day_seconds / step;
    if (closes_ && has_empty(by_weekday)) per_day_ /= mean_days_apart();
    per_year_ = per_day_ * season_days();
    if (step >= month_seconds && per_year_ > 1) per_year_ = std::round(per_year_);
  }

  /// In season, and on average over the week.
  [[nodiscard]] double per_day() const { return per_day_; }
  [[nodiscard]] double per_year() const { return per_year_; }

  /// Whether two successive times are parted only by a night, a weekend or a holiday without rows.
  [[nodiscard]] bool is_closure(double before, double after) const {
    constexpr double longest = 5 * day_seconds;  // from one trading day to the next, at Easter
    return closes_ && day_of(after) > day_of(before) && after - before <= longest;
  }

 private:
  static bool has_empty(const Array<double>& counts) {
    const auto [least, most] = std::minmax_element(counts.begin(), counts.end());
    return *least < 0.1 * *most;
  }

  static double quantile(Array<double> values, double share) {
    std::sort(values.begin(), values.end());
    const double position = share * number(values.size() - 1);
    const auto below = static_cast<Index>(position);
    return values[below] +
           (position - number(below)) * (values[std::min(below + 1, values.size() - 1)] - values[below]);
  }

  /// From one day with rows to the next, leaving out holes of over a week.
  [[nodiscard]] double mean_days_apart() const {
    double sum = 0;
    double count = 0;
    for (Index i = 1; i < days_.size(); ++i) {
      if (days_[i] - days_[i - 1] > 7) continue;
      sum += number(days_[i] - days_[i - 1]);
      ++count;
    }
    return count > 0 ? sum / count : 1;
  }

  /// The days of a year, less the stretches that the record passes over again and again.
  [[nodiscard]] double season_days() const {
    constexpr Index year = 365;
    constexpr Index shortest_off_season = 14;
    if (step_ > 4 * month_seconds) return year_days;

    // 1. For each day of the year: how often the record met it, and in what share of those it had a row.
    const double reach = std::max(1.0, step_ / day_seconds);
    const double span = number(days_.back() - days_.front()) + reach;
    Array<double> met(year, std::floor(span / year_days));
    for (Index i = 0; number(i) < std::fmod(span, year_days) && i < year; ++i)
      ++met[(day_of_year(days_[0]) + i) % year];
    Array<double> share(year, 0.0);
    interruptible_for(days_.size(), [&](Index i) {
      for (Index later = 0; later < std::llround(reach); ++later)
        ++share[(day_of_year(days_[i]) + later) % year];
    });
    Array<double> positive;
    for (Index day = 0; day < year; ++day) {
      share[day] /= std::max(met[day], 1.0);
      if (share[day] > 0) positive.push_back(share[day]);
    }

    // 2. Find the runs of days with hardly a row. The walk starts in season, so that no run is cut in two.
    const double low = 0.25 * quantile(positive, 0.75);
    const Index start = std::max_element(share.begin(), share.end()) - share.begin();
    double length = year_days;
    for (Index day = start; day < start + year; ++day) {
      double run = 0;
      double least_met = span;
      for (; share[day % year] < low; ++day) {
        run += day % year == 58 ? 1.25 : 1;  // 28 February stands for the leap days too.
        least_met = std::min(least_met, met[day % year]);
      }
      // Once is enough for a stretch that is too long to be taken for an outage.
      if (run >= shortest_off_season && least_met >= (run >= 151 ? 1 : 2)) length -= run;
    }
    return length;
  }

  double step_;
  Array<Index> days_;  // those that have rows
  bool closes_ = false;
  double per_day_ = 0;
  double per_year_ = 0;
};

}  // namespace betatail::detail
