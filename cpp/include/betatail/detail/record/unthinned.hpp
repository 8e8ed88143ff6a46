// The episodes of a record that had to be thinned to a common step.
//
// Thinning keeps every chance right, but passes over storms that are shorter than the step. So episodes are
// counted in all the rows. Each row weighs as much as the time that it stands for, which makes the share of
// the weight beyond a level the same own chance that the thinned rows estimate.
#pragma once

#include <betatail/detail/base/memo.hpp>
#include <betatail/detail/record/episode_rate.hpp>
#include <betatail/detail/record/series.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

namespace betatail::detail {

using Columns = std::vector<Index>;

/// It must not outlive `series` and `thinned`. Gaps are lags on that timeline.
class Unthinned {
 public:
  /// `rows` are the table's before thinning, and `times` those of all the table's rows.
  Unthinned(const Array<Series>& series, const Array<Row>& rows, const Array<double>& times,
            const Timeline& thinned)
      : series_(&series), thinned_(&thinned), total_(number(thinned.n())) {
    Array<double> fine;
    Index kept = 0;
    interruptible_for(rows.size(), [&](Index i) {
      const double time = times[rows[i]];
      while (kept + 1 < thinned.n() && thinned.times()[kept + 1] <= time) ++kept;
      const double since = (time - thinned.times()[kept]) / thinned.step();
      if (since < 0 || since >= 1)
        return;  // The row lies in a stretch that was left out for its coarse step.
      // The shorter of its two waits is the local step. The last row of a storm does not stand for the calm.
      double wait = thinned.step();
      for (const Index other : {i - 1, i + 1}) {
        if (other >= 0 && other < rows.size() && times[rows[other]] != time)
          wait = std::min(wait, std::abs(times[rows[other]] - time));
      }
      const double weight = wait / thinned.step();
      rows_.push_back(rows[i]);
      after_kept_.emplace_back(kept, std::llround(since * ticks_a_step));
      weights_.push_back(weight);
      if (weight < 0.75) fine.push_back(weight);
    });
    parts_ = std::max(1.0, std::min(std::round(1 / typical_wait(fine)), most_parts / total_));
  }

  [[nodiscard]] const Variable& variable(Index j) const {
    return **memo_.get({j}, [&] { return (*series_)[j].on(rows_); });
  }

  /// The share of the time in which variable j has a key that passes a test, as in `Variable::count_top`.
  template <class Test>
  [[nodiscard]] double share_of_top(Index j, const Test& passes) const {
    return cumulative(j)[variable(j).count_top(passes)];
  }

  /// The same gap, between all the rows.
  [[nodiscard]] Lag lag(const Lag& gap) const {
    const auto clock = memo_.get({gap.is_in_steps ? 1 : 0}, [&] {
      Array<Index> ticks;
      for (const auto& [kept, since] : after_kept_)
        ticks.push_back((*gap.clock)[kept] * ticks_a_step + since);
      return ticks;
    });
    return {clock.get(), std::min<Index>(gap.ticks, Index{1} << 50) * ticks_a_step, gap.rows * parts_,
            gap.table_steps, gap.is_in_steps};
  }

  [[nodiscard]] double count_episodes(const Columns& columns, const Event& event, const Lag& gap) const {
    const Array<double> factors = factors_along(columns, event);
    Array<Occurrence> shown;
    interruptible_for(factors.size(), [&](Index i) {
      if (factors[i] < 1) shown.push_back({static_cast<Row>(i), 1});
    });
    return detail::count_episodes(shown, lag(gap));
  }

  /// Along the ray through the event's p. The count runs over parts of a step, as long as the finer rows are.
  [[nodiscard]] EpisodeRate episodes(const Columns& columns, const Event& event, const Lag& gap) const {
    const Array<Row> order = least_first(factors_along(columns, event), rows_.size());
    const Array<double> by_rows = episodes_by_depth(order, lag(gap));
    Array<double> by_parts;
    double weight = 0;
    for (Index i = 0; i < order.size() && 2 * weight < total_; ++i) {
      weight += weights_[order[i]];
      by_parts.resize(std::llround(weight * parts_), by_rows[i]);
    }
    return {by_parts, total_ * parts_, gap.rows * parts_, thinned_->scattered(), parts_};
  }

 private:
  static constexpr Index ticks_a_step = 1024;
  static constexpr double most_parts = 2e7;  // in all, which bounds the memory

  /// The share of the time that the most extreme 0, 1, 2, ... rows stand for.
  [[nodiscard]] const Array<double>& cumulative(Index j) const {
    return *memo_.get({j}, [&] {
      const auto ranks = variable(j).all_ranks();
      Array<double> sums(1, 0.0);
      for (const Row row : ranks->top->rows) sums.push_back(sums.back() + weights_[row] / total_);
      return sums;
    });
  }

  [[nodiscard]] Array<double> factors_along(const Columns& columns, const Event& event) const {
    Array<std::pair<std::shared_ptr<const Ranks>, const Array<double>*>> ranked;
    for (const Index j : columns) ranked.emplace_back(variable(j).all_ranks(), &cumulative(j));
    return factors_along_ray(rows_.size(), event, [&](Index row, Index j) {
      const auto& [ranks, sums] = ranked[j];
      return ((*sums)[ranks->by_row[row].begin] + (*sums)[ranks->by_row[row].end]) / 2;
    });
  }

  const Array<Series>* series_;
  const Timeline* thinned_;
  double total_;  // the time of the record, in steps
  Array<Row> rows_;
  Array<std::pair<Index, Index>> after_kept_;  // the last thinned row, and the ticks since
  Array<double> weights_;                      // in steps
  double parts_ = 1;
  Memo memo_;
};

}  // namespace betatail::detail
