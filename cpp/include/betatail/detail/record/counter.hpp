// Counts the rows that show an event, as the exact mean over random tie-breaks. Where a depth n p is no whole
// number, it is rounded up or down at random by one coin for all variables, so that identical variables stay
// identical. A count visits only the rows that are beyond some level.
#pragma once

#include <betatail/detail/record/event.hpp>
#include <betatail/detail/record/sample.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>

namespace betatail::detail {

struct Count {
  double event = 0;
  double condition = 0;  // the rows that meet it, if the event has one
};

/// A row that may show an event, and the share of the tie-breaks in which it does.
struct Occurrence {
  Row row;
  double chance;
};

/// Two estimates of a count's variance: from the influence of each row, and from its sums over blocks.
struct Scatter {
  double of_rows = 0;
  double of_blocks = 0;
  double blocks = 0;  // the degrees of freedom of the latter
};

/// One thread's work space. `sample` must outlive it.
class Counter {
 public:
  /// Counts and their variances are in units of `rows_each` rows.
  explicit Counter(const Sample& sample, double rows_each = 1)
      : sample_(&sample), unit_(rows_each), ranks_(sample.d()), depths_(sample.d()) {}

  /// `whole` rounds each level down to a whole row.
  Count count(const Event& event, bool whole = false) {
    set_depths(event, whole);
    Count total;
    if (event.is_all() && event.conditions() == 0) return {count_all() / unit_, 0};
    for_each_extreme([&](Row row) {
      const Count one = count_row(event, row);
      total.event += one.event;
      total.condition += one.condition;
    });
    return {total.event / unit_, total.condition / unit_};
  }

  /// In the order of time, with each level rounded down to a whole row.
  Array<Occurrence> occurrences(const Event& event) {
    set_depths(event, true);
    Array<Occurrence> found;
    for_each_extreme([&](Row row) {
      if (const double chance = count_row(event, row).event; chance > 0) found.push_back({row, chance});
    });
    std::sort(found.begin(), found.end(), [](Occurrence a, Occurrence b) { return a.row < b.row; });
    return found;
  }

  /// The margins are ranks, so a row beyond a level pushes another row out. Its influence on the count is
  /// therefore its own part in the event, less the mean part of a row that is beyond the same levels.
  Scatter scatter(const Event& event, const Count& in_units) {
    const Count count{in_units.event * unit_, in_units.condition * unit_};
    set_depths(event, false);
    const Index length = sample_->block_length;
    Array<double> sums((sample_->n() - 1) / length + 1, 0.0);
    const bool conditional = event.conditions() > 1;
    const bool all = event.is_all();
    const double total_depth = std::accumulate(depths_.begin(), depths_.end(), 0.0);
    Scatter found;
    const auto add = [&](Row row) {
      const Count one = count_row(event, row);
      double filled = conditional ? one.condition / std::max(count.condition, 1e-300) : 0;
      for (Index j = 0; j < depths_.size() && !conditional; ++j) {
        filled += weight(j, row) / (all ? depths_[j] * static_cast<double>(depths_.size()) : total_depth);
      }
      const double influence = one.event - count.event * filled;
      found.of_rows += influence * influence;
      sums[row / length] += influence;
    };
    if (all && !conditional && depths_.size() == 2) {
      // For speed, all rows beyond the commoner level are first taken to be beyond that level alone, which
      // needs no look-up. The few that are beyond the rarer level too are then put right.
      const Index rare = depths_[0] <= depths_[1] ? 0 : 1;
      const Ranks& common = *ranks_[1 - rare];
      const double depth = depths_[1 - rare];
      const Index reach = common.reach(depth);
      const Index sure = reach == 0 ? 0 : Index{common.by_row[common.top->rows[reach - 1]].begin};
      const auto add_alone = [&](Row row, double share, double sign) {
        const double influence = -count.event * share / (2 * depth);
        found.of_rows += sign * influence * influence;
        sums[row / static_cast<Row>(length)] += sign * influence;
      };
      interruptible_for(reach, [&](Index position) {
        const Row row = common.top->rows[position];
        add_alone(row, position < sure ? 1 : weight(1 - rare, row), 1);
      });
      interruptible_for(ranks_[rare]->reach(depths_[rare]), [&](Index position) {
        const Row row = ranks_[rare]->top->rows[position];
        add_alone(row, weight(1 - rare, row), -1);
        add(row);
      });
    } else {
      for_each_extreme(add);
    }
    double fourth = 1e-300;
    for (const double sum : sums) {
      found.of_blocks += sum * sum;
      fourth += sum * sum * sum * sum;
    }
    return {found.of_rows / unit_, found.of_blocks / (unit_ * unit_),
            3 * found.of_blocks * found.of_blocks / fourth};
  }

 private:
  void set_depths(const Event& event, bool whole) {
    for (Index j = 0; j < depths_.size(); ++j) {
      depths_[j] = whole ? static_cast<double>(rows_in_share(event.p[j], sample_->n()))
                         : event.p[j] * static_cast<double>(sample_->n());
      if (!ranks_[j] || static_cast<double>(ranks_[j]->top->rows.size()) <= depths_[j]) {
        ranks_[j] = sample_->variables[j]->ranks(depths_[j]);
      }
    }
  }

  [[nodiscard]] double weight(Index j, Row row) const {
    return Ranks::weight(ranks_[j]->by_row[row], depths_[j]);
  }

  /// A chance in two factors: that of the tie-breaks, and that of the shared coin.
  struct Factors {
    double ties = 1;
    double coin = 1;

    void require(Tie span, double weight) {
      if (span.end - span.begin == 1) {
        coin = std::min(coin, weight);
      } else {
        ties *= weight;
      }
    }
  };

  /// Only the rows of the rarest variable can count.
  [[nodiscard]] double count_all() const {
    const Index rarest = std::min_element(depths_.begin(), depths_.end()) - depths_.begin();
    const Array<Row>& rows = ranks_[rarest]->top->rows;
    double total = 0;
    Index first = 0;
    if (depths_.size() == 2 && ranks_[rarest]->reach(depths_[rarest]) > 0) {
      // Above its last tie, the rarer variable is beyond its level for sure. Those rows need only the other
      // variable's rank, which is counted without a branch that the processor could mispredict.
      first = ranks_[rarest]->by_row[rows[ranks_[rarest]->reach(depths_[rarest]) - 1]].begin;
      const Tie* other = ranks_[1 - rarest]->by_row.data();
      const double depth = depths_[1 - rarest];
      const auto whole = static_cast<Row>(depth);
      Index sure = 0;
      interruptible_for(first, [&](Index position) {
        const Tie span = other[rows[position]];
        sure += static_cast<Index>(span.end <= whole);
        if (static_cast<Row>(whole - span.begin) < span.end - span.begin) total += Ranks::weight(span, depth);
      });
      total += static_cast<double>(sure);
    }
    interruptible_for(ranks_[rarest]->reach(depths_[rarest]) - first, [&](Index offset) {
      const Index position = first + offset;
      Factors factors;
      for (Index j = 0; j < depths_.size(); ++j) {
        const Tie span = ranks_[j]->by_row[rows[position]];
        if (span.begin >= depths_[j]) return;
        if (span.end > depths_[j]) factors.require(span, Ranks::weight(span, depths_[j]));
      }
      total += factors.ties * factors.coin;
    });
    return total;
  }

  /// Once for each row that has weight in any column.
  template <class Visit>
  void for_each_extreme(Visit visit) {
    seen_.assign(sample_->n(), 0);
    for (Index j = 0; j < depths_.size(); ++j) {
      if (j % 16 == 15) checkpoint();
      const Array<Row>& rows = ranks_[j]->top->rows;
      interruptible_for(ranks_[j]->reach(depths_[j]), [&](Index position) {
        if (std::exchange(seen_[rows[position]], 1) == 0) visit(rows[position]);
      });
    }
  }

  Count count_row(const Event& event, Row row) {
    Factors condition;
    Index lacking = event.at_least;
    coins_.clear();
    tied_.clear();
    for (Index j = 0; j < depths_.size(); ++j) {
      const Tie span = ranks_[j]->by_row[row];
      const double beyond = Ranks::weight(span, depths_[j]);
      if (event.given[j] != 0) {
        condition.require(span, beyond);
      } else if (beyond == 1) {
        --lacking;
      } else if (beyond > 0) {
        (span.end - span.begin == 1 ? coins_ : tied_).push_back(beyond);
      }
    }
    const double met = condition.ties * condition.coin;
    if (lacking <= 0) return {met, met};
    if (met == 0 || lacking > coins_.size() + tied_.size()) return {0, met};

    // reached_[i] is the chance that the tie-breaks put at least i variables beyond their levels.
    reached_.assign(lacking + 1, 0.0);
    reached_[0] = 1;
    for (const double chance : tied_) {
      for (Index i = lacking; i > 0; --i) reached_[i] += chance * (reached_[i - 1] - reached_[i]);
    }
    // The coin rounds the depths up in the order of their fractions, from the greatest.
    std::sort(coins_.begin(), coins_.end(), std::greater<>());
    double chance = condition.coin * reached_[lacking];
    for (Index r = 0; r < std::min(lacking, coins_.size()); ++r) {
      chance += std::min(coins_[r], condition.coin) * (reached_[lacking - r - 1] - reached_[lacking - r]);
    }
    return {condition.ties * chance, met};
  }

  const Sample* sample_;
  double unit_;
  Array<std::shared_ptr<const Ranks>> ranks_;
  Array<double> depths_;
  Array<char> seen_;
  Array<double> coins_;
  Array<double> tied_;
  Array<double> reached_;
};

}  // namespace betatail::detail
