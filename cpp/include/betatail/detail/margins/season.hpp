// A variable's margin on a question's rows, for the whole year or for a season.
//
// Tails that are fitted to each season apart drift away from that of the year, and may cross it. So they only
// say which share of the year's rows and episodes each season has between two levels: equation 4 of
// docs/conditions.md.
#pragma once

#include <betatail/detail/margins/margin.hpp>
#include <betatail/detail/record/year.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace betatail::detail {

/// From these rows alone.
inline std::shared_ptr<const Margin> fitted_margin(const Record& record, const Subrecord& rows,
                                                   Index column) {
  return rows.memo().get({column}, [&] {
    const Series& series = record.series(column);
    const auto value = [&](Key key) { return series.value(key); };
    // The peaks are the variable's own affair, so the caller's run length changes no chance a row.
    Declustering declustering;
    if (!record.threshold(column) && record.table().block_length != 1) {
      const Lag gap = rows.automatic_gap(column);
      declustering = {gap, rows.episodes(column, gap)};
      if (const Unthinned* all = rows.unthinned()) {
        declustering.gap = all->lag(gap);
        declustering.unthinned.emplace(all->variable(column), value);
      }
    }
    Margin margin(SortedValues(*rows.variable(column), value), record.threshold(column), declustering,
                  rows.sample({column})->block_length, series.label());
    if (!record.table().level_errors.empty()) margin.allow_for(record.table().level_errors[column]);
    return margin;
  });
}

/// The share of the year's rows that a season has.
inline double share_of_year(const Subrecord& season, const Subrecord& year) {
  const auto [part, whole] = std::pair(season.per_year(), year.per_year());
  return part && whole ? *part / *whole : number(season.n()) / number(year.n());
}

/// One variable in a season, beside its fits to the whole year and to every season.
class SeasonOfYear {
 public:
  /// `rows` are those of a season's record that are complete in `columns`.
  SeasonOfYear(const Record& record, const Subrecord& rows, const Columns& columns, Index column) {
    const Year& cut = *record.table().year;
    const auto all_rows = cut.whole().complete(columns);
    const auto part = [&](const Record& its_record, const Subrecord& its_rows) {
      return Part{fitted_margin(its_record, its_rows, column),
                  its_rows.episodes(column, its_rows.episode_gap(column)),
                  share_of_year(its_rows, *all_rows)};
    };
    year_ = part(cut.whole(), *all_rows);
    own_ = part(record, rows);
    if (!own_.margin->has_tail() || !year_.margin->has_tail()) return;
    for (const auto& season : cut.seasons()) {
      const auto its_rows = season->complete(columns);
      if (its_rows->n() >= Sample::fewest_rows) seasons_.push_back(part(*season, *its_rows));
    }
    place_knots();
  }

  [[nodiscard]] Margin margin() const {
    Margin made = *own_.margin;
    if (levels_.empty()) return made;
    made.hold_to(
        {chances_, shared_out(false)},
        [year = year_.margin, share = own_.share](double level, double z) {
          return year->chance(level, z) / share;
        },
        [year = year_.margin, share = own_.share](double chance, double z) {
          return year->level(std::min(1.0, chance * share), z);
        });
    return made;
  }

  [[nodiscard]] EpisodeRate episodes() const {
    if (levels_.empty() || own_.merges(levels_[0])) return *own_.episodes;
    LogMap rates{shared_out(false), shared_out(true)};
    for (Index i = 1; i < rates.to.size(); ++i)
      rates.to[i] = std::min(rates.to[i], rates.from[i]);  // An episode has a row.
    return own_.episodes->with(std::move(rates));
  }

 private:
  struct Part {
    std::shared_ptr<const Margin> margin;
    std::shared_ptr<const EpisodeRate> episodes;
    double share = 1;  // of the year's rows

    [[nodiscard]] bool merges(double level) const {
      return margin->chance_or_none(level) > episodes->merging_chance();
    }

    /// The rows beyond a level, or the episodes, per row of the year.
    [[nodiscard]] double beyond(double level, bool of_episodes) const {
      const double chance = std::isinf(level) ? 0 : margin->chance_or_none(level);
      return share * (of_episodes ? episodes->rate(chance) : chance);
    }
  };

  /// They begin where the season's count ends, and lie further apart far out.
  void place_knots() {
    const Margin& margin = *own_.margin;
    levels_.push_back(margin.threshold());
    chances_.push_back(std::log(number(margin.exceedances()) / number(margin.n())));
    for (Index i = 1; i <= 150; ++i) {
      const double level = margin.level(std::exp(chances_[0] - 4 * std::expm1(number(i) / 55)));
      const double chance = std::log(margin.chance(level));
      if (!(chance < chances_.back() - 0.01 && std::isfinite(chance))) continue;
      levels_.push_back(level);
      chances_.push_back(chance);
    }
  }

  /// The log chances or rates at the knots, summed from the far end. They fall strictly.
  [[nodiscard]] Array<double> shared_out(bool of_episodes) const {
    Array<double> logs(levels_.size());
    double total = 0;
    double next = std::numeric_limits<double>::infinity();
    for (Index i = levels_.size() - 1; i > 0; next = levels_[i--]) {
      const auto between = [&](const Part& part) {
        return std::max(0.0, part.beyond(levels_[i], of_episodes) - part.beyond(next, of_episodes));
      };
      bool merged = year_.merges(levels_[i]);
      double sum = 0;
      for (const Part& season : seasons_) {
        merged = merged || season.merges(levels_[i]);
        sum += between(season);
      }
      total += between(own_) * (sum > 0 && !(merged && of_episodes) ? between(year_) / sum : 1);
      logs[i] = std::log(std::max(total / own_.share, 1e-250));
    }
    logs[0] = of_episodes ? std::log(own_.episodes->rate(std::exp(chances_[0]))) : chances_[0];
    for (Index i = 1; i < logs.size(); ++i)
      logs[i] = std::min(logs[i], logs[i - 1] - (chances_[i - 1] - chances_[i]) / 100);
    return logs;
  }

  Part year_;
  Part own_;
  std::vector<Part> seasons_;
  Array<double> levels_;   // of the knots, rising; empty if there is no tail to share out
  Array<double> chances_;  // their logarithms, by the season's own tail
};

inline std::shared_ptr<const Margin> margin_of(const Record& record, const Subrecord& rows,
                                               const Columns& columns, Index column) {
  if (record.table().year == nullptr) return fitted_margin(record, rows, column);
  return rows.memo().get({column}, [&] { return SeasonOfYear(record, rows, columns, column).margin(); });
}

}  // namespace betatail::detail
