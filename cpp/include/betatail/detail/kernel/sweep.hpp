// The count of extreme rows at many multiples of one point, in a single pass down the columns.
#pragma once

#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/kernel/fronts.hpp>

#include <algorithm>

namespace betatail::detail {

/// As the scale c grows, column j passes the depths up to c T_j, where T_j is k x_j or, smoothed, binomial
/// with that mean. Only the rows that some value of T_j passes need an update: O(n sqrt(k)) in all, not O(n)
/// for each scale.
class Sweep {
 public:
  /// At each scale, the expected number of rows with a depth of at most c T_j in some column.
  static Eigen::ArrayXd counts(const RankedTail& tail, const double* x, double k, const Scales& scales) {
    const auto untied = [](const RankedColumn& column) { return column.ties.empty(); };
    if (!scales.smoothed() && std::all_of(tail.columns.begin(), tail.columns.end(), untied))
      return whole_counts(tail, x, k, scales);
    Sweep sweep(tail, x, k, scales);
    Eigen::ArrayXd counts(scales.steps());
    double count = 0;
    for (Index step = 0; step < counts.size(); ++step) {
      double gain = 0;
      for (Index j = 0; j < sweep.lanes_.size(); ++j) {
        gain += sweep.advance(j, step, scales.at(step));
        while (sweep.fresh_.size() > Fronts::most_passes) gain += sweep.advance(j, step, scales.at(step));
      }
      counts[step] = count += gain;
    }
    return counts / tail.share;
  }

 private:
  using Pass = Fronts::Pass;

  struct Lane {
    const RankedColumn* column;
    Fronts fronts;
    const Scales::Script* script = nullptr;
    Array<int> tie_at = {};      // by position: the tie's number or -1; empty without ties
    Array<double> pending = {};  // by tie: the chance that it gained in this step
  };

  /// Where no row counts in part, each has one step at which it enters.
  static Eigen::ArrayXd whole_counts(const RankedTail& tail, const double* x, double k,
                                     const Scales& scales) {
    const Index steps = scales.steps();
    Array<Row> entry(tail.rows, static_cast<Row>(steps));
    Array<Row> reached(steps);
    Array<Row> ended;  // by position: the steps that stop there
    for (Index j = 0; j < tail.columns.size(); ++j) {
      if (x[j] <= 0) continue;
      checkpoint();
      const Array<Row>& rows = tail.columns[j].rows;
      vectorised([&, steps, level = k * x[j] * tail.share, size = static_cast<double>(rows.size())] {
        for (Index i = 0; i < steps; ++i) {
          const double depth = scales.at(i) * rounding_slack * level;
          reached[i] = static_cast<Row>(static_cast<std::int32_t>(depth < size ? depth : size));
        }
      });
      ended.assign(reached.back() + 1, 0);
      for (Index i = 0; i < steps; ++i) ended[reached[i]] = static_cast<Row>(i + 1);
      Row step = 0;
      for (Index p = 0; p + 1 < ended.size(); ++p) {
        step = std::max(step, ended[p]);
        entry[rows[p]] = std::min(entry[rows[p]], step);
      }
    }
    reached.assign(steps, 0);
    for (const Row step : entry) reached[std::min<Index>(step, steps - 1)] += step < steps ? 1 : 0;
    Eigen::ArrayXd counts(steps);
    for (Index i = 0, count = 0; i < steps; ++i) counts[i] = static_cast<double>(count += reached[i]);
    return counts / tail.share;
  }

  Sweep(const RankedTail& tail, const double* x, double k, const Scales& scales) : tail_(&tail) {
    for (Index j = 0; j < tail.columns.size(); ++j) {
      if (x[j] > 0) lanes_.push_back(make_lane(tail.columns[j], k * x[j] * tail.share, scales));
    }
    left_.assign(tail.rows * lanes_.size(), 1.0);
  }

  [[nodiscard]] Lane make_lane(const RankedColumn& column, double level, const Scales& scales) const {
    Lane lane{&column, Fronts(tail_->n, level, scales.smoothed())};
    if (column.ties.empty() || tail_->rule == TieDepth::spread)
      lane.script = scales.script(tail_->n, level, column.rows.size());
    if (!column.ties.empty()) lane.tie_at.assign(column.rows.size(), -1);
    lane.pending.assign(column.ties.size(), 0);
    for (Index t = 0; t < column.ties.size(); ++t) {
      std::fill(lane.tie_at.begin() + column.ties[t].begin, lane.tie_at.begin() + column.ties[t].end,
                static_cast<int>(t));
    }
    return lane;
  }

  /// Adds `chance` to a row's weight in lane j, and returns what that adds to the count.
  double raise(Row row, Index j, double chance) {
    double* left = left_.data() + row;
    const Index rows = tail_->rows;
    left[j * rows] -= chance;
    if (lanes_.size() == 2) return chance * left[(1 - j) * rows];
    for (Index other = 0; other < j; ++other) chance *= left[other * rows];
    for (Index other = j + 1; other < lanes_.size(); ++other) chance *= left[other * rows];
    return chance;
  }

  /// `raise` for each row and chance that `entry(i)` gives.
  template <class Entry>
  double raise_all(Index j, Index count, Entry entry) {
    if (lanes_.size() > 2)
      return block_sum(count, [&](Index i) { return raise(entry(i).first, j, entry(i).second); });
    double* own = left_.data() + j * tail_->rows;
    const double* other = left_.data() + (1 - j) * tail_->rows;
    return block_sum(count, [=](Index i) {
      const auto [row, chance] = entry(i);
      own[row] -= chance;
      return chance * other[row];
    });
  }

  std::pair<const Pass*, Index> passes_of(Lane& lane, Index step, double scale) {
    if (const Scales::Script* script = lane.script)
      return {script->passes.data() + script->starts[step], script->starts[step + 1] - script->starts[step]};
    const RankedColumn& column = *lane.column;
    const bool together = !lane.tie_at.empty() && tail_->rule != TieDepth::spread;
    const auto whole_rows_at = [&, size = column.rows.size()](double depth) -> Index {
      const Index target = whole_rows(depth, size);
      if (!together || target == size || lane.tie_at[target] < 0) return target;
      const Tie tie = column.ties[lane.tie_at[target]];
      return depth_of(tie, tail_->rule_of(column)) <= depth ? tie.end : tie.begin;
    };
    fresh_.clear();
    lane.fronts.advance(scale, whole_rows_at, fresh_);
    work_ += lane.fronts.chances().size();
    return {fresh_.data(), fresh_.size()};
  }

  double advance(Index j, Index step, double scale) {
    Lane& lane = lanes_[j];
    const auto [passes, count] = passes_of(lane, step, scale);
    work_ += 1 + count;
    if (work_ > 65536) {
      work_ = 0;
      checkpoint();
    }
    const Row* rows = lane.column->rows.data();
    const double* chances = lane.fronts.chances().data();
    if (!lane.tie_at.empty() && tail_->rule == TieDepth::spread) return advance_spread(j, passes, count);
    return raise_all(j, count, [rows, chances, all = passes](Index i) {
      return std::pair(rows[all[i].position], chances[all[i].front]);
    });
  }

  /// The rows of a tie share what its positions gain.
  double advance_spread(Index j, const Pass* passes, Index count) {
    Lane& lane = lanes_[j];
    const RankedColumn& column = *lane.column;
    const double* chances = lane.fronts.chances().data();
    const int* tie_at = lane.tie_at.data();
    double* pending = lane.pending.data();
    double gain = 0;
    for (const Pass* pass = passes; pass < passes + count; ++pass) {
      const double chance = chances[pass->front];
      if (const int t = tie_at[pass->position]; t >= 0) {
        if (pending[t] == 0) touched_.push_back(t);
        pending[t] += chance;
      } else {
        gain += raise(column.rows[pass->position], j, chance);
      }
    }
    for (const int t : touched_) {
      const Tie tie = column.ties[t];
      const double share = std::exchange(lane.pending[t], 0) / (tie.end - tie.begin);
      gain += raise_all(j, tie.end - tie.begin, [share, rows = column.rows.data() + tie.begin](Index i) {
        return std::pair(rows[i], share);
      });
      work_ += tie.end - tie.begin;
    }
    touched_.clear();
    return gain;
  }

  const RankedTail* tail_;
  Array<Lane> lanes_;   // two or more
  Array<double> left_;  // 1 - weight, for each lane and row
  Array<Pass> fresh_;
  Array<int> touched_;
  Index work_ = 0;  // since the last checkpoint
};

}  // namespace betatail::detail
