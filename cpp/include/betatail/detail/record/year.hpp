// A record cut into seasons. The first is the one asked about, and the others fill the rest of the year, so
// that the year's events can be shared out among them all.
#pragma once

#include <betatail/detail/record/record.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

/// Rising and each once, or none if they make the whole year.
inline std::vector<int> checked_months(std::vector<int> months, const Timeline& timeline) {
  for (const int month : months)
    require_domain(month >= 1 && month <= 12, "months must be from 1 to 12, got ", month);
  if (!timeline.is_dated())
    throw Refusal(
        {"", {}, {}, "{months} needs dates, and " + timeline.no_year(), "give the rows their dates"});
  // The calendar knows an off-season by its coming back.
  if (timeline.times().back() - timeline.times()[0] + timeline.step() < 730 * day_seconds)
    throw Refusal({"", {}, {}, "{months} needs a record of two years or more", "use a longer one"});
  std::sort(months.begin(), months.end());
  months.erase(std::unique(months.begin(), months.end()), months.end());
  return months.size() == 12 ? std::vector<int>() : months;
}

class Year {
 public:
  /// The record of those months alone. It keeps its year alive.
  static std::shared_ptr<const Record> season(std::shared_ptr<const Record> whole,
                                              const std::vector<int>& months) {
    const auto year = std::make_shared<const Year>(std::move(whole), months);
    return {year, year->seasons_[0].get()};
  }

  /// The other seasons are as long as the first, but three months at least. So the four quarters of a year
  /// are all fitted beside one another, whichever of them is asked about.
  Year(std::shared_ptr<const Record> whole, const std::vector<int>& months) : whole_(std::move(whole)) {
    const auto length = std::max<Index>(3, static_cast<Index>(months.size()));
    Array<Index> season_of(13, -1);
    for (const int month : months) season_of[month] = 0;
    Index others = 0;
    for (int step = 0; step < 12; ++step) {
      Index& season = season_of[(months[0] + step - 1) % 12 + 1];
      if (season < 0) season = 1 + others++ / length;
    }
    Array<Index> of_rows;
    for (const double time : whole_->table().timeline.times()) of_rows.push_back(season_of[month_of(time)]);
    for (Index season = 0; season <= (others + length - 1) / length; ++season)
      add([&](Index row) { return of_rows[row] == season; });
    for (Index j = 0; j < whole_->d(); ++j) {
      require(seasons_[0]->series(j).present().n() > 0, "data has no values in ", whole_->series(j).label(),
              " in those months; ask about others, or drop it");
    }
  }

  Year(const Year&) = delete;
  Year& operator=(const Year&) = delete;

  [[nodiscard]] const Record& whole() const { return *whole_; }
  [[nodiscard]] const std::vector<std::unique_ptr<const Record>>& seasons() const { return seasons_; }

 private:
  template <class Test>
  void add(const Test& in_season) {
    Table table = whole_->table();
    table.year = this;
    if (table.per_year) {
      const auto rows = [&](const auto& test) {
        return number(whole_->rows_where([&](Index i) { return table.has_any(i) && test(i); }).size());
      };
      *table.per_year *= rows(in_season) / rows([](Index /*row*/) { return true; });
    }
    // An episode means the same in every season, or their counts would not add up.
    table.run_length = [whole = whole_.get()](Index j) {
      return Duration{whole->complete({j})->automatic_gap(j).table_steps, false};
    };
    std::vector<std::optional<double>> thresholds;
    for (Index j = 0; j < whole_->d(); ++j) {
      table.series[j] = table.series[j].only(whole_->n(), in_season);
      // The caller's threshold is for the year, and may lie beyond all of a calm season.
      thresholds.emplace_back();
    }
    seasons_.push_back(
        std::make_unique<const Record>(*whole_, std::move(table), thresholds, whole_->value_doubts()));
  }

  std::shared_ptr<const Record> whole_;
  std::vector<std::unique_ptr<const Record>> seasons_;
};

}  // namespace betatail::detail
