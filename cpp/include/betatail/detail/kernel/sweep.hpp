// The count of extreme rows at many multiples of one point, in a single pass down the columns.
#pragma once

#include <betatail/detail/kernel/weights.hpp>

#include <algorithm>

namespace betatail::detail {

/// As the scale c grows, column j passes the depths up to c T_j, where T_j is k x_j or, smoothed, binomial
/// with that mean. Only the rows that some value of T_j passes need an update: O(n sqrt(k)) in all, not O(n)
/// for each scale.
class Sweep {
 public:
  Sweep(const RankedTail& tail, const double* x, double k, bool smoothed) : tail_(&tail) {
    for (Index j = 0; j < tail.columns.size(); ++j) {
      if (x[j] > 0) lanes_.push_back(make_lane(tail.columns[j], k * x[j] * tail.share, smoothed));
    }
    left_.assign(tail.rows * lanes_.size(), 1.0);
  }

  /// The expected number of rows with a depth of at most `scale` T_j in some column. Scales must not
  /// decrease.
  double count_at(double scale) {
    double gain = 0;
    for (Index j = 0; j < lanes_.size(); ++j) gain += advance(j, scale * rounding_slack);
    count_ += gain;
    return count_ / tail_->share;
  }

 private:
  /// One value of T_j.
  struct Front {
    double level;
    double chance;
    Index passed;
  };

  struct Lane {
    const RankedColumn* column = nullptr;
    Array<Front> fronts;
    Array<int> tie_at;      // by position: the tie's number or -1; empty without ties
    Array<double> pending;  // by tie: the chance that it gained in this step
  };

  [[nodiscard]] Lane make_lane(const RankedColumn& column, double level, bool smoothed) const {
    Lane lane;
    lane.column = &column;
    if (smoothed) {
      Weights survival;
      binomial_weights(tail_->n, level, survival);
      for (Index t = survival.ones; t <= survival.size(); ++t) {
        lane.fronts.push_back({static_cast<double>(t), survival.at(t - 1) - survival.at(t), 0});
      }
    } else {
      lane.fronts.push_back({level, 1, 0});
    }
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
    const Index lanes = lanes_.size();
    double* left = left_.data() + row * lanes;
    left[j] -= chance;
    if (lanes == 2) return chance * left[1 - j];
    for (Index other = 0; other < lanes; ++other) chance *= other == j ? 1 : left[other];
    return chance;
  }

  double advance(Index j, double scale) {
    Lane& lane = lanes_[j];
    const RankedColumn& column = *lane.column;
    const bool tied = !lane.tie_at.empty();
    const bool spread = tied && tail_->rule == TieDepth::spread;
    double gain = 0;
    for (Front& front : lane.fronts) {
      const double depth = scale * front.level;
      Index target = whole_rows(depth, column.rows.size());
      if (tied && !spread && target < column.rows.size() && lane.tie_at[target] >= 0) {
        const Tie tie = column.ties[lane.tie_at[target]];
        target = depth_of(tie, tail_->rule_of(column)) <= depth ? tie.end : tie.begin;
      }
      work_ += 1 + target - front.passed;
      for (Index p = front.passed; p < target; ++p) {
        if (spread && lane.tie_at[p] >= 0) {
          if (lane.pending[lane.tie_at[p]] == 0) touched_.push_back(lane.tie_at[p]);
          lane.pending[lane.tie_at[p]] += front.chance;
        } else {
          gain += raise(column.rows[p], j, front.chance);
        }
      }
      front.passed = target;
    }
    for (const int t : touched_) {
      const Tie tie = column.ties[t];
      const double share = lane.pending[t] / (tie.end - tie.begin);
      for (Row p = tie.begin; p < tie.end; ++p) gain += raise(column.rows[p], j, share);
      lane.pending[t] = 0;
      work_ += tie.end - tie.begin;
    }
    touched_.clear();
    if (work_ > 65536) {
      work_ = 0;
      checkpoint();
    }
    return gain;
  }

  const RankedTail* tail_;
  Array<Lane> lanes_;
  Array<double> left_;  // 1 - weight, for each row and lane
  Array<int> touched_;
  double count_ = 0;
  Index work_ = 0;  // since the last checkpoint
};

}  // namespace betatail::detail
