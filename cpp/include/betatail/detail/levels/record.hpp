// The data in their own units and in time. Margins and episodes are worked out when first asked for, on the
// rows that are complete in a question's variables.
#pragma once

#include <betatail/detail/margin/margin.hpp>
#include <betatail/detail/resampler/block_length.hpp>
#include <betatail/detail/time/episode_rate.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace betatail::detail {

struct Measured {
  Array<double> values;             // times `sign`, so that large is extreme; NaN where missing
  double sign = 1;                  // -1 for a lower side
  std::optional<double> threshold;  // times `sign`
  std::string label;
  bool has_gaps = false;
  bool single = false;  // stored as float32

  [[nodiscard]] bool is_sorted() const {
    return !has_gaps && values.front() != values.back() &&
           (std::is_sorted(values.begin(), values.end()) || std::is_sorted(values.rbegin(), values.rend()));
  }

  /// Whether sorted values look like a row number, a year or a time: most of their steps are alike.
  [[nodiscard]] bool is_clock() const {
    Index steps = 0;
    Index alike = 0;
    double last = 0;
    interruptible_for(values.size() - 1, [&](Index i) {
      const double step = std::abs(values[i + 1] - values[i]);
      if (step == 0) return;
      alike += steps++ == 0 || std::abs(step - last) < 0.1 * step ? 1 : 0;
      last = step;
    });
    return 10 * alike >= 9 * steps;
  }

  /// A caller's level, comparable with `values`. A float32 that prints as 1.2 is not beyond 1.2.
  [[nodiscard]] double level(double stated) const {
    const bool rounds = single && std::abs(stated) < std::numeric_limits<float>::max();
    return sign * (rounds ? static_cast<float>(stated) : stated);
  }
};

inline Measured measured(const Data& data, Index j, Side side, std::optional<double> threshold) {
  const ColumnView& column = data.columns()[static_cast<std::size_t>(j)];
  Measured series{Array<double>(data.rows()), side == Side::lower ? -1.0 : 1.0, {}, column_label(data, j)};
  series.single = column.type == ValueType::float32;
  if (threshold) series.threshold = series.level(*threshold);
  with_value_type(column.type, [&](auto value) {
    interruptible_for(data.rows(), [&](Index i) {
      std::memcpy(&value, static_cast<const char*>(column.values) + i * column.stride, sizeof value);
      const bool masked = column.missing != nullptr && column.missing[i];
      series.values[i] =
          masked ? std::numeric_limits<double>::quiet_NaN() : series.sign * static_cast<double>(value);
      series.has_gaps = series.has_gaps || std::isnan(series.values[i]);
    });
  });
  return series;
}

template <class T, class Make>
std::shared_ptr<const T> cached(const Cache<T>& cache, const Make& make) {
  const std::shared_ptr<const T> found = cache.get();
  return found ? found : cache.put(make());
}

/// Some of the rows of a record, in which the variables asked for have no gaps.
class Subrecord {
 public:
  Subrecord(std::shared_ptr<const Array<Measured>> series, const Timeline& places,
            const std::vector<Index>& gappy, std::optional<Index> block_length)
      : series_(std::move(series)),
        block_length_(block_length),
        caches_(static_cast<std::size_t>(series_->size())) {
    interruptible_for(places.size(), [&](Index i) {
      const auto missing = [&](Index j) { return std::isnan((*series_)[j].values[i]); };
      if (std::any_of(gappy.begin(), gappy.end(), missing)) return;
      rows_.push_back(static_cast<Row>(i));
      places_.push_back(places[i]);
    });
  }

  [[nodiscard]] Index n() const { return rows_.size(); }
  [[nodiscard]] const Timeline& places() const { return places_; }
  [[nodiscard]] double value(Index row, Index j) const { return (*series_)[j].values[rows_[row]]; }

  [[nodiscard]] std::shared_ptr<const SortedValues> sorted(Index j) const {
    return cached(of(j).sorted, [&] {
      Array<double> values(n());
      interruptible_for(n(), [&](Index i) { values[i] = value(i, j); });
      return SortedValues(values);
    });
  }

  /// For each row, the share of rows that are more extreme, counting half of its tie.
  [[nodiscard]] std::shared_ptr<const Array<double>> shares(Index j) const {
    return cached(of(j).shares, [&] {
      const auto column = sorted(j);
      Array<double> found(n());
      for (Index i = 0, next = 0; i < n(); i = next) {
        while (next < n() && column->values[next] == column->values[i]) ++next;
        const double share = static_cast<double>(i + next) / static_cast<double>(2 * n());
        for (Index t = i; t < next; ++t) found[column->rows[t]] = share;
      }
      return found;
    });
  }

  [[nodiscard]] std::shared_ptr<const Margin> margin(Index j) const {
    return cached(of(j).margin, [&] {
      return Margin(sorted(j), (*series_)[j].threshold, block_length(j), (*series_)[j].label);
    });
  }

  /// `gap` is the same in every call.
  [[nodiscard]] std::shared_ptr<const EpisodeRate> episodes(Index j, Index gap) const {
    return cached(of(j).episodes, [&] {
      Array<Row> order = sorted(j)->rows;
      order.resize(n() / 2);
      return EpisodeRate(order, places_, gap);
    });
  }

  /// The rows of about the `wanted` most extreme values, in the order of time; none if one tie fills the
  /// tail.
  [[nodiscard]] Array<Row> extremes(Index j, Index wanted) const {
    const auto column = sorted(j);
    const Index count = column->untied_count(wanted);
    return column->top_rows(3 * count > n() ? 0 : count);
  }

  [[nodiscard]] Timeline places_of(const Array<Row>& rows) const {
    Timeline found(rows.size());
    interruptible_for(rows.size(), [&](Index i) { found[i] = places_[rows[i]]; });
    return found;
  }

 private:
  struct Caches {
    Cache<SortedValues> sorted;
    Cache<Array<double>> shares;
    Cache<Margin> margin;
    Cache<EpisodeRate> episodes;
  };

  [[nodiscard]] const Caches& of(Index j) const { return caches_[static_cast<std::size_t>(j)]; }

  [[nodiscard]] Index block_length(Index j) const {
    if (block_length_) return *block_length_;
    return block_length_for(Array<Clustering>(1, clustering_of(extremes(j, episode_depth(n())), n(), 1)),
                            n());
  }

  std::shared_ptr<const Array<Measured>> series_;
  std::optional<Index> block_length_;
  Array<Row> rows_;
  Timeline places_;
  std::vector<Caches> caches_;
};

/// Safe to share among threads.
class Record {
 public:
  /// `places` may be empty, for rows that follow one another without a break.
  Record(Array<Measured> series, Timeline places, std::optional<double> per_year,
         std::optional<Index> episode_gap, std::optional<Index> block_length)
      : series_(std::make_shared<const Array<Measured>>(std::move(series))),
        places_(std::move(places)),
        per_year_(per_year),
        block_length_(block_length) {
    const Index n = (*series_)[0].values.size();
    require_domain(!per_year || (*per_year > 0 && std::isfinite(*per_year)),
                   "per_year must be a positive number of rows, got ", per_year.value_or(0));
    require_domain(episode_gap.value_or(0) >= 0, "episode_gap must be at least 0 rows, got ",
                   episode_gap.value_or(0));
    const bool dated = !places_.empty();
    if (!dated) {
      for (Index i = 0; i < n; ++i) places_.push_back(i);
    }
    require(places_.size() == n && places_[0] >= 0 &&
                std::adjacent_find(places_.begin(), places_.end(), std::greater_equal<>()) == places_.end(),
            "places must hold a number for each of the ", n, " rows, rising from 0 or more");
    if (episode_gap) gap_.put(*episode_gap);
    const auto ranks_the_rows = [](const Measured& column) {
      return column.is_sorted() && !column.is_clock();
    };
    if (!dated && std::any_of(series_->begin(), series_->end(), ranks_the_rows)) {  // so time does not
      block_length_ = block_length.value_or(1);
      gap_.put(episode_gap.value_or(0));
    }
    for (Index j = 0; j < d(); ++j) {
      if (this->series(j).threshold) static_cast<void>(complete({j})->margin(j));
    }
  }

  [[nodiscard]] Index d() const { return series_->size(); }
  [[nodiscard]] const Measured& series(Index j) const { return (*series_)[j]; }
  [[nodiscard]] std::optional<double> per_year() const { return per_year_; }

  /// The rate a row of one episode in `years`.
  [[nodiscard]] double rate_of(const char* name, double years) const {
    require_domain(years > 0 && years <= 1e15, name,
                   " must be a positive number of years, at most 1e15, got ", years);
    return 1 / (years * rows_a_year());
  }

  [[nodiscard]] double rows_a_year() const {
    if (per_year_) return *per_year_;
    throw std::invalid_argument("a period in years needs per_year, the number of rows a year");
  }

  /// The longest that any variable calls for.
  [[nodiscard]] Index episode_gap() const {
    return *cached(gap_, [&] {
      Index gap = 0;
      for (Index j = 0; j < d(); ++j) {
        const auto rows = subrecord({j});
        if (rows->n() == 0 || series(j).is_sorted()) continue;
        const Timeline extremes = rows->places_of(rows->extremes(j, episode_depth(rows->n())));
        gap = std::max(gap, episode_gap_of(extremes, rows->n(), d()));
      }
      return gap;
    });
  }

  [[nodiscard]] std::shared_ptr<const Subrecord> complete(const std::vector<Index>& columns) const {
    auto rows = subrecord(columns);
    require_domain(rows->n() > 0, series(columns[0]).label,
                   columns.size() == 1 ? " has no values"
                                       : " has no row in common with the other variables asked about");
    return rows;
  }

 private:
  [[nodiscard]] std::shared_ptr<const Subrecord> subrecord(const std::vector<Index>& columns) const {
    constexpr std::size_t most_kept = 8;  // besides one for each variable
    std::vector<Index> gappy;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(gappy),
                 [&](Index j) { return series(j).has_gaps; });
    std::sort(gappy.begin(), gappy.end());
    auto& store = gappy.size() > 1 ? shared_rows_ : own_rows_;
    {
      const std::scoped_lock lock(mutex_);
      if (const auto found = store.find(gappy); found != store.end()) return found->second;
    }
    auto fresh = std::make_shared<const Subrecord>(series_, places_, gappy, block_length_);
    const std::scoped_lock lock(mutex_);
    if (shared_rows_.size() >= most_kept) shared_rows_.clear();
    return store.emplace(gappy, std::move(fresh)).first->second;
  }

  std::shared_ptr<const Array<Measured>> series_;
  Timeline places_;
  std::optional<double> per_year_;
  std::optional<Index> block_length_;
  Cache<Index> gap_;
  mutable std::mutex mutex_;
  mutable std::map<std::vector<Index>, std::shared_ptr<const Subrecord>> own_rows_;
  mutable std::map<std::vector<Index>, std::shared_ptr<const Subrecord>> shared_rows_;
};

}  // namespace betatail::detail
