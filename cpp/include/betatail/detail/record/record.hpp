// The values and times of a table, kept once. Each question takes from it the rows that are complete in its
// own variables.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/record/episode_rate.hpp>
#include <betatail/detail/record/series.hpp>
#include <betatail/joint_options.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace betatail::detail {

using Columns = std::vector<Index>;

/// Some rows of a record, and the variables on them. It must not outlive the record.
class Subrecord {
 public:
  Subrecord(const Array<Series>& series, Array<Row> rows, Timeline steps, std::optional<Index> block_length)
      : series_(&series), rows_(std::move(rows)), steps_(std::move(steps)), block_length_(block_length) {}

  [[nodiscard]] Index n() const { return rows_.size(); }
  [[nodiscard]] const Timeline& steps() const { return steps_; }
  /// For what later steps work out about these rows.
  [[nodiscard]] const Memo& memo() const { return memo_; }

  [[nodiscard]] const std::shared_ptr<const Variable>& variable(Index j) const {
    return *memo_.get({j}, [&] { return (*series_)[j].on(rows_); });
  }

  [[nodiscard]] Sample make_sample(const Columns& columns) const {
    Variables variables;
    for (const Index j : columns) variables.push_back(variable(j));
    return {std::move(variables), block_length_};
  }

  /// The same, kept for the next few questions.
  [[nodiscard]] std::shared_ptr<const Sample> sample(const Columns& columns) const {
    return samples_.get(columns, [&] { return make_sample(columns); });
  }

  [[nodiscard]] std::shared_ptr<const EpisodeRate> episodes(Index j, Index gap) const {
    return memo_.get({j, gap}, [&] {
      Array<Row> order = variable(j)->column().top(n() / 2)->rows;
      order.resize(n() / 2);
      return EpisodeRate(order, steps_, gap);
    });
  }

 private:
  const Array<Series>* series_;
  Array<Row> rows_;
  Timeline steps_;
  std::optional<Index> block_length_;
  Memo memo_;
  Memo samples_{8};
};

/// Safe to share among threads.
class Record {
 public:
  /// `options.sides` has one entry for each column.
  Record(const Data& data, JointOptions options) : n_(data.rows()), options_(std::move(options)) {
    const auto d = static_cast<Index>(data.columns().size());
    check_shape(n_, d);
    check_options(d);
    require_memory(24 * number(n_) * number(d), "ranking ", n_, " rows of ", d, " columns");
    series_.resize(d);
    parallel_each(d, 5 * number(n_), [&](Index j) {
      series_[j] = Series(data, j, options_.sides[static_cast<std::size_t>(j)]);
    });
    for (const Series& series : series_) {
      require(series.present().n() > 0, "data has no values in ", series.label(), "; drop it");
      require(series.present().n() == 1 || series.present().above_least() > 0, "data is constant in ",
              series.label(), ", which thus has no extremes; drop it");
      unordered_ = unordered_ || (options_.places.empty() && series.is_sorted() && !series.is_clock());
    }
  }

  [[nodiscard]] Index n() const { return n_; }
  [[nodiscard]] Index d() const { return series_.size(); }
  [[nodiscard]] const Series& series(Index j) const { return series_[j]; }
  [[nodiscard]] const JointOptions& options() const { return options_; }
  /// Whether the rows are sorted by a variable, and so not in the order of time.
  [[nodiscard]] bool is_unordered() const { return unordered_; }

  [[nodiscard]] double rows_a_year() const {
    if (options_.per_year) return *options_.per_year;
    throw std::invalid_argument("a period in years needs per_year, the number of rows a year");
  }

  /// The longest that any variable calls for.
  [[nodiscard]] Index episode_gap() const {
    if (options_.episode_gap || unordered_) return options_.episode_gap.value_or(0);
    return *lasting_.get({}, [&] {
      Index gap = 0;
      for (Index j = 0; j < d(); ++j) {
        if (series(j).is_sorted()) continue;
        const auto rows = complete({j});
        Timeline extremes;
        for (const Row row : rows->variable(j)->extremes(episode_depth(rows->n())))
          extremes.push_back(rows->steps()[row]);
        gap = std::max(gap, episode_gap_of(extremes, rows->n(), d()));
      }
      return gap;
    });
  }

  /// There may be too few of them to answer anything.
  [[nodiscard]] std::shared_ptr<const Subrecord> complete(const Columns& columns) const {
    Columns gappy;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(gappy),
                 [&](Index j) { return series(j).has_gaps(); });
    std::sort(gappy.begin(), gappy.end());
    return (gappy.size() > 1 ? recent_ : lasting_).get(gappy, [&] {
      Array<Row> rows;
      Timeline steps;
      interruptible_for(n_, [&](Index i) {
        if (!std::all_of(gappy.begin(), gappy.end(), [&](Index j) { return series(j).has(i); })) return;
        rows.push_back(static_cast<Row>(i));
        steps.push_back(options_.places.empty() ? i : options_.places[static_cast<std::size_t>(i)]);
      });
      return Subrecord(series_, std::move(rows), std::move(steps), options_.block_length);
    });
  }

  /// Refuses a question about the dependence of `columns` that their `sample` cannot answer.
  void require_answerable(const Sample& sample, const Columns& columns) const {
    if (sample.can_answer()) return;
    std::string list;
    for (std::size_t i = 0; i < std::min<std::size_t>(columns.size(), 10); ++i) {
      if (i > 0) list += i + 1 < columns.size() ? ", " : " and ";
      list += series(columns[i]).label();
    }
    if (columns.size() > 10) list += text(" and ", columns.size() - 10, " more");
    require(n_ >= Sample::fewest_rows, "the data have only ", counted(n_, "row"), ", and it takes at least ",
            Sample::fewest_rows, "; use a longer record");
    require(sample.n() >= Sample::fewest_rows, "only ", sample.n(), " of the ", n_, " rows are complete in ",
            list, ", and it takes at least ", Sample::fewest_rows, "; ask about fewer or other variables");
    require(false, "data is constant in ",
            series(columns[static_cast<std::size_t>(sample.constant())]).label(),
            " on the rows that are complete in ", list, "; ask about fewer or other variables");
  }

 private:
  void check_options(Index d) const {
    const auto& [block, per_year, gap, places] =
        std::tie(options_.block_length, options_.per_year, options_.episode_gap, options_.places);
    require(static_cast<Index>(options_.sides.size()) == d, "side must have one entry for each of the ", d,
            " variables, got ", options_.sides.size());
    require_domain(!block || *block == 1 || (*block >= 1 && *block <= n_ / 2),
                   "block_length must be from 1 to n / 2 = ", n_ / 2, ", got ", block.value_or(1));
    require_domain(!per_year || (*per_year > 0 && std::isfinite(*per_year)),
                   "per_year must be a positive number of rows, got ", per_year.value_or(0));
    require_domain(gap.value_or(0) >= 0, "episode_gap must be at least 0 rows, got ", gap.value_or(0));
    require(places.empty() ||
                (static_cast<Index>(places.size()) == n_ && places[0] >= 0 &&
                 std::adjacent_find(places.begin(), places.end(), std::greater_equal<>()) == places.end()),
            "places must hold a number for each of the ", n_, " rows, rising from 0 or more");
  }

  Index n_;
  JointOptions options_;
  Array<Series> series_;
  bool unordered_ = false;
  Memo lasting_;    // the rows of single variables
  Memo recent_{8};  // those of several variables with gaps, of which there can be very many sets
};

}  // namespace betatail::detail
