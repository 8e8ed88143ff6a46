// How many rows a year dates with a given step make. Times are ascending seconds since 1970.
//
// A hole that comes back every day, week or year, such as a night, a weekend or a winter, is time in which
// the event is not counted, and lowers the rows a year. Any other hole is missing data, which shortens the
// record and leaves the rows a year as they are.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/record/steps.hpp>

#include <algorithm>
#include <array>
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

/// From 1 to 12.
inline int month_of(double time) {
  constexpr std::array<Index, 12> starts{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), day_of_year(day_of(time))) -
                          starts.begin());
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
    Array<double> rows;  // on each of `days_`
    interruptible_for(times.size(), [&](Index i) {
      const Index day = day_of(times[i]);
      ++by_hour_[hour_of(times[i])];
      if (days_.empty() || days_.back() != day) {
        days_.push_back(day);
        rows.push_back(0);
        ++by_weekday_[modulo(day, 7)];
      }
      ++rows.back();
    });
    // Some hours or weekdays are closed if fewer have rows than an even step would visit.
    const bool long_enough = days_.back() - days_.front() >= 13;
    const double step_days = step / day_seconds;
    closes_daily_ = long_enough && open_among(by_hour_) < 0.97 * std::min(24.0, 1 / step_days);
    closes_weekly_ = long_enough && open_among(by_weekday_) < 0.97 * std::min(7.0, 7 / step_days);
    per_day_ = closes_daily_ || closes_weekly_ ? quantile(rows, 0.5) : 1 / step_days;
    if (closes_weekly_) per_day_ /= mean_days_apart();
    per_year_ = per_day_ * find_season();
    if (step >= month_seconds && per_year_ > 1) per_year_ = std::round(per_year_);
  }

  /// In season, and on average over the week.
  [[nodiscard]] double per_day() const { return per_day_; }
  [[nodiscard]] double per_year() const { return per_year_; }
  /// How often the record has its emptier open hours or days of the year, as a share of its fuller ones.
  [[nodiscard]] double evenness() const { return evenness_; }

  /// Whether a time lies in the hours, weekdays and season in which events are counted.
  [[nodiscard]] bool is_open(double time) const {
    const Index day = day_of(time);
    return (!closes_daily_ || is_open(by_hour_, hour_of(time))) &&
           (!closes_weekly_ || is_open(by_weekday_, modulo(day, 7))) &&
           (off_season_.empty() || off_season_[day_of_year(day)] == 0);
  }

  /// Whether two successive times are parted only by a night, a weekend or a holiday without rows.
  [[nodiscard]] bool is_closure(double before, double after) const {
    // Five days pass from one trading day to the next at Easter.
    const double longest = day_seconds * std::max(5.0, closes_weekly_ ? 8 - open_among(by_weekday_) : 0);
    return (closes_daily_ || closes_weekly_) && day_of(after) > day_of(before) && after - before <= longest;
  }

 private:
  /// A time a little before the hour counts as on it.
  static Index hour_of(double time) { return modulo(static_cast<Index>(std::floor(time / 3600 + 0.01)), 24); }

  static bool is_open(const Array<double>& counts, Index i) {
    return counts[i] >= 0.1 * *std::max_element(counts.begin(), counts.end());
  }

  static double open_among(const Array<double>& counts) {
    double open = 0;
    for (Index i = 0; i < counts.size(); ++i) open += is_open(counts, i) ? 1 : 0;
    return open;
  }

  /// Takes note of how even the open ones among some counts are.
  void compare(const Array<double>& open) {
    if (!open.empty()) evenness_ = std::min(evenness_, quantile(open, 0.25) / quantile(open, 0.85));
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
  double find_season() {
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
      if (run < shortest_off_season || least_met < (run >= 151 ? 1 : 2)) continue;
      length -= run;
      off_season_.resize(year, 0);
      for (Index closed = day - static_cast<Index>(run); closed < day; ++closed)
        off_season_[closed % year] = 1;
    }

    // 3. Over a few years or more, say whether the open days and hours are covered alike.
    if (span < 3 * year_days || step_ > 1.1 * day_seconds || closes_weekly_) return length;
    Array<double> open;
    for (Index day = 0; day < year; ++day) {
      if (off_season_.empty() || off_season_[day] == 0) open.push_back(share[day]);
    }
    compare(open);
    open.clear();
    for (Index hour = 0; hour < 24 && step_ < 3700; ++hour) {
      if (is_open(by_hour_, hour)) open.push_back(by_hour_[hour]);
    }
    compare(open);
    return length;
  }

  double step_;
  Array<Index> days_;                                 // those that have rows
  Array<double> by_hour_ = Array<double>(24, 0.0);    // rows
  Array<double> by_weekday_ = Array<double>(7, 0.0);  // days with rows
  Array<char> off_season_;                            // by day of the year; empty if there is none
  bool closes_daily_ = false;
  bool closes_weekly_ = false;
  double evenness_ = 1;
  double per_day_ = 0;
  double per_year_ = 0;
};

}  // namespace betatail::detail
