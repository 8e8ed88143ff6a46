// The values and times of a table, kept once. Each question takes from it the rows that are complete in its
// own variables.
#pragma once

#include <betatail/detail/base/refusal.hpp>
#include <betatail/detail/record/subrecord.hpp>
#include <betatail/detail/record/time_order.hpp>
#include <betatail/detail/tables/value_doubts.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace betatail::detail {

/// Safe to share among threads.
class Record {
 public:
  Record(const Data& data, const JointOptions& options)
      : thresholds_(options.thresholds), has_times_(!options.places.empty()) {
    const Index n = data.rows();
    const auto d = static_cast<Index>(data.columns().size());
    check_shape(n, d);
    read_options(options, n, d);
    require_memory(24 * number(n) * number(d), "ranking ", n, " rows of ", d, " columns");
    TimeOrder ordered(data, options);
    table_.timeline = std::move(ordered.timeline());
    has_times_ = has_times_ || table_.timeline.is_dated();
    for (const auto& [name, seconds] : {std::pair("episode_gap", options.episode_gap_seconds),
                                        std::pair("within", options.within_seconds)}) {
      if (!seconds || table_.timeline.is_dated()) continue;
      throw Refusal({"",
                     {},
                     {},
                     text("a duration for {", name, "} needs dates, and ", table_.timeline.no_year()),
                     "give a number of rows instead"});
    }

    table_.series.resize(d);
    parallel_each(d, 5 * number(n), [&](Index j) {
      const auto column = static_cast<std::size_t>(j);
      const Side side = options.sides.empty() ? Side::upper : options.sides[column];
      table_.series[j] = Series(ordered.data(), j, data.columns()[column].side.value_or(side));
    });
    for (Index j = 0; j < d; ++j) {
      const Variable& present = series(j).present();
      require(present.n() > 0, "data has no values in ", series(j).label(), "; drop it");
      require(present.n() == 1 || present.above_least() > 0, "data is constant in ", series(j).label(),
              ", which thus has no extremes; drop it");
      if (sorted_by_ < 0 && !has_times_ && series(j).is_sorted() && !series(j).is_clock()) sorted_by_ = j;
    }
    value_doubts_ = detail::value_doubts(ordered.data());
  }

  /// The same rows with other values.
  Record(const Record& like, Table table, std::vector<std::optional<double>> thresholds,
         std::vector<Doubt> doubts)
      : table_(std::move(table)),
        thresholds_(std::move(thresholds)),
        has_times_(like.has_times_),
        within_(like.within_),
        sorted_by_(like.sorted_by_),
        value_doubts_(std::move(doubts)) {}

  [[nodiscard]] Index n() const { return table_.timeline.n(); }
  [[nodiscard]] Index d() const { return table_.series.size(); }
  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] const Series& series(Index j) const { return table_.series[j]; }
  [[nodiscard]] const std::vector<Doubt>& value_doubts() const { return value_doubts_; }
  /// How far apart the variables of an event may pass their levels.
  [[nodiscard]] Duration within() const { return within_; }
  /// For what later steps work out about sets of variables. It keeps the last few.
  [[nodiscard]] const Memo& recent() const { return recent_; }

  /// The caller's, times the variable's sign.
  [[nodiscard]] std::optional<double> threshold(Index j) const {
    const auto column = static_cast<std::size_t>(j);
    const std::optional<double> given = column < thresholds_.size() ? thresholds_[column] : std::nullopt;
    return given ? std::optional(series(j).level(*given)) : std::nullopt;
  }

  /// The variable by which the rows are sorted in place of time, or -1. In a question's `columns`, even one
  /// that looks like a clock counts, since the caller takes it for a measurement.
  [[nodiscard]] Index sorted_by(const Columns& columns) const {
    const auto found =
        std::find_if(columns.begin(), columns.end(), [&](Index j) { return series(j).is_sorted(); });
    return has_times_ ? -1 : found != columns.end() ? *found : sorted_by_;
  }

  /// There may be too few of them to answer anything.
  [[nodiscard]] std::shared_ptr<const Subrecord> complete(const Columns& columns) const {
    Columns gappy;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(gappy),
                 [&](Index j) { return series(j).has_gaps(); });
    std::sort(gappy.begin(), gappy.end());
    const bool in_time = sorted_by(columns) < 0;
    Columns key = gappy;
    key.push_back(in_time ? 1 : 0);
    return (gappy.size() > 1 ? recent_ : lasting_).get(key, [&] {
      const auto has_all = [&](Index i) {
        return std::all_of(gappy.begin(), gappy.end(), [&](Index j) { return series(j).has(i); });
      };
      return Subrecord(table_, rows_where(has_all), in_time);
    });
  }

  template <class Test>
  [[nodiscard]] Array<Row> rows_where(const Test& holds) const {
    Array<Row> rows;
    interruptible_for(n(), [&](Index i) {
      if (holds(i)) rows.push_back(static_cast<Row>(i));
    });
    return rows;
  }

  /// The table's steps in a year, leaving out times at which no variable ever has a value.
  [[nodiscard]] std::optional<double> per_year() const {
    if (table_.per_year || !table_.timeline.is_dated()) return table_.per_year;
    return *lasting_.get({}, [&] {
      Array<Row> rows = rows_where([&](Index i) { return table_.has_any(i); });
      const Timeline used(table_.timeline, rows, true);
      const std::optional<double> rows_a_year = used.per_year();
      return rows_a_year ? std::optional(*rows_a_year * (used.step() / table_.timeline.step()))
                         : std::nullopt;
    });
  }

  /// That of all the variables together, in the table's steps. Where they share too few rows, each has its
  /// own.
  [[nodiscard]] double episode_gap() const {
    Columns all;
    for (Index j = 0; j < d(); ++j) {
      if (!series(j).is_sorted() || (all.empty() && j == d() - 1)) all.push_back(j);  // A clock has none.
    }
    const auto shared = complete(all);
    double longest = 0;
    for (const Index j : all) {
      const auto rows = shared->n() >= Sample::fewest_rows ? shared : complete({j});
      longest = std::max(longest, rows->episode_gap(j).table_steps);
    }
    return longest;
  }

 private:
  static std::optional<Duration> duration(const char* name, std::optional<Index> steps,
                                          std::optional<double> seconds) {
    require(!steps || !seconds, "give ", name, " or ", name, "_seconds, not both");
    require_domain(steps.value_or(0) >= 0, name, " must be at least 0 rows, got ", steps.value_or(0));
    require_domain(seconds.value_or(0) >= 0 && std::isfinite(seconds.value_or(0)), name,
                   " must be a duration of at least 0, got ", seconds.value_or(0), " seconds");
    if (seconds) return Duration{*seconds, true};
    return steps ? std::optional(Duration{number(std::min<Index>(*steps, Index{1} << 50)), false})
                 : std::nullopt;
  }

  void read_options(const JointOptions& options, Index n, Index d) {
    const std::optional<Index> block = table_.block_length = options.block_length;
    const std::optional<double> per_year = table_.per_year = options.per_year;
    require(options.sides.empty() || static_cast<Index>(options.sides.size()) == d,
            "side must have one entry for each of the ", d, " variables, got ", options.sides.size());
    require(static_cast<Index>(thresholds_.size()) <= d,
            "thresholds must have at most one entry for each of the ", d, " variables, got ",
            thresholds_.size());
    require_domain(!block || *block == 1 || (*block >= 1 && *block <= n / 2),
                   "block_length must be from 1 to n / 2 = ", n / 2, ", got ", block.value_or(1));
    require_domain(!per_year || (*per_year > 0 && std::isfinite(*per_year)),
                   "per_year must be a positive number of rows, got ", per_year.value_or(0));
    table_.episode_gap = duration("episode_gap", options.episode_gap, options.episode_gap_seconds);
    within_ = duration("within", options.within, options.within_seconds).value_or(Duration());
  }

  Table table_;
  std::vector<std::optional<double>> thresholds_;
  bool has_times_;
  Duration within_;
  Index sorted_by_ = -1;
  std::vector<Doubt> value_doubts_;
  Memo lasting_;    // the rows of single variables
  Memo recent_{8};  // those of several variables with gaps, of which there can be very many sets
};

}  // namespace betatail::detail
