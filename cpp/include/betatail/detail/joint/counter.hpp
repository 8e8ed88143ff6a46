// Counts an event at given levels, as the exact mean over random tie-breaks. A level between two rows is one
// or the other by a coin that all columns share, so that identical columns stay identical.
#pragma once

#include <betatail/detail/joint/event.hpp>
#include <betatail/detail/joint/sample.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>

namespace betatail::detail {

struct Count {
  double event = 0;
  double condition = 0;  // the rows that meet it, if there are two conditions or more
};

/// How much the rows' errors in a count vary, alone and summed over blocks of time.
struct Scatter {
  double of_rows = 0;
  double of_blocks = 0;
  double blocks = 0;  // how many, in effect, carry that sum
};

/// One thread's work space. `sample` must outlive it.
class Counter {
 public:
  explicit Counter(const JointSample& sample) : sample_(&sample), places_(sample.d()), depths_(sample.d()) {}

  /// `whole` rounds each level down to a whole row.
  Count count(const Event& event, bool whole = false) {
    place(event, whole);
    Count total;
    if (event.is_all() && event.conditions() == 0) {
      total.event = count_all();
      return total;
    }
    for_each_extreme([&](Row row) {
      const Count one = count_row(event, row);
      total.event += one.event;
      total.condition += one.condition;
    });
    return total;
  }

  /// A row's error is its part in the event, less what it adds by filling the margins or the condition.
  Scatter scatter(const Event& event, const Count& count) {
    place(event, false);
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
      const double error = one.event - count.event * filled;
      found.of_rows += error * error;
      sums[row / length] += error;
    };
    if (all && !conditional && depths_.size() == 2) {
      // A row that only the commoner variable holds has one and the same error, which needs no look-up.
      const Index rare = depths_[0] <= depths_[1] ? 0 : 1;
      const Places& common = *places_[1 - rare];
      const double depth = depths_[1 - rare];
      const Index reach = common.reach(depth);
      const Index sure = reach == 0 ? 0 : Index{common.by_row[common.top->rows[reach - 1]].begin};
      const auto add_alone = [&](Row row, double share, double sign) {
        const double error = -count.event * share / (2 * depth);
        found.of_rows += sign * error * error;
        sums[row / static_cast<Row>(length)] += sign * error;
      };
      interruptible_for(reach, [&](Index position) {
        const Row row = common.top->rows[position];
        add_alone(row, position < sure ? 1 : weight(1 - rare, row), 1);
      });
      interruptible_for(places_[rare]->reach(depths_[rare]), [&](Index position) {
        const Row row = places_[rare]->top->rows[position];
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
    found.blocks = 3 * found.of_blocks * found.of_blocks / fourth;
    return found;
  }

 private:
  void place(const Event& event, bool whole) {
    for (Index j = 0; j < depths_.size(); ++j) {
      const double depth = event.p[j] * static_cast<double>(sample_->n());
      depths_[j] = whole ? std::floor(depth * rounding_slack) : depth;
      if (!places_[j] || static_cast<double>(places_[j]->top->rows.size()) <= depths_[j]) {
        places_[j] = sample_->variables[j]->places(depths_[j]);
      }
    }
  }

  [[nodiscard]] double weight(Index j, Row row) const {
    return Places::weight(places_[j]->by_row[row], depths_[j]);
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
    const Array<Row>& rows = places_[rarest]->top->rows;
    double total = 0;
    Index first = 0;
    if (depths_.size() == 2 && places_[rarest]->reach(depths_[rarest]) > 0) {
      // Before its last tie, the rarer variable is beyond for sure. What is left needs no unforeseeable
      // branch.
      first = places_[rarest]->by_row[rows[places_[rarest]->reach(depths_[rarest]) - 1]].begin;
      const Tie* other = places_[1 - rarest]->by_row.data();
      const double depth = depths_[1 - rarest];
      const auto whole = static_cast<Row>(depth);
      Index sure = 0;
      interruptible_for(first, [&](Index position) {
        const Tie span = other[rows[position]];
        sure += static_cast<Index>(span.end <= whole);
        if (static_cast<Row>(whole - span.begin) < span.end - span.begin)
          total += Places::weight(span, depth);
      });
      total += static_cast<double>(sure);
    }
    interruptible_for(places_[rarest]->reach(depths_[rarest]) - first, [&](Index offset) {
      const Index position = first + offset;
      Factors factors;
      for (Index j = 0; j < depths_.size(); ++j) {
        const Tie span = places_[j]->by_row[rows[position]];
        if (span.begin >= depths_[j]) return;
        if (span.end > depths_[j]) factors.require(span, Places::weight(span, depths_[j]));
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
      const Array<Row>& rows = places_[j]->top->rows;
      interruptible_for(places_[j]->reach(depths_[j]), [&](Index position) {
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
      const Tie span = places_[j]->by_row[row];
      const double beyond = Places::weight(span, depths_[j]);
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
    // The lower the coin falls, the more of the rows on a level are beyond it.
    std::sort(coins_.begin(), coins_.end(), std::greater<>());
    double chance = condition.coin * reached_[lacking];
    for (Index r = 0; r < std::min(lacking, coins_.size()); ++r) {
      chance += std::min(coins_[r], condition.coin) * (reached_[lacking - r - 1] - reached_[lacking - r]);
    }
    return {condition.ties * chance, met};
  }

  const JointSample* sample_;
  Array<std::shared_ptr<const Places>> places_;
  Array<double> depths_;
  Array<char> seen_;
  Array<double> coins_;
  Array<double> tied_;
  Array<double> reached_;
};

}  // namespace betatail::detail
