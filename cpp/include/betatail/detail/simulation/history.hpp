// A response in the record itself: its counts, and the size of its episodes.
#pragma once

#include <betatail/detail/answers/at_levels.hpp>
#include <betatail/detail/answers/conflict.hpp>
#include <betatail/detail/simulation/row_model.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace betatail::detail {

/// A model's rows in the data's units. In the gaps they have the values that the model filled in.
inline Eigen::MatrixXd filled_rows(const RowModel& model) {
  Eigen::MatrixXd rows = model.table();
  if (rows.hasNaN()) rows = rows.array().isNaN().select(model.law().recorded(), rows).eval();
  model.law().to_units(rows);
  return rows;
}

/// `model` must outlive this.
class History {
 public:
  /// `values` are the response of the filled rows. Only complete rows that meet the conditions are counted.
  History(const RowModel& model, const Given& given, Eigen::VectorXd values)
      : model_(&model), values_(std::move(values)), gap_(model.episode_gap()) {
    const Eigen::MatrixXd& table = model.table();
    interruptible_for(table.rows(), [&](Index i) {
      if (!table.row(i).hasNaN() && meets(given, table.row(i))) counted_.push_back(static_cast<Row>(i));
    });
    if (gap_.ticks > 0) episodes_ = EpisodeRate(most_extreme_rows(), model.rows().timeline(), gap_);
  }

  [[nodiscard]] const EpisodeRate& episodes() const { return episodes_; }

  /// Beyond the record's last episodes another variable may come to cause them, as a cloudburst takes over
  /// from the tides. So from there on, their size changes as that of the leaders' own episodes does. `order`
  /// lists simulated rows from the greatest response, and those past the last of `leaders` are calm.
  void follow_leaders(const Array<Row>& order, const Array<double>& weights, const Array<Index>& leaders) {
    if (gap_.ticks == 0) return;
    const double most = episodes_.rate(episodes_.merging_chance());
    const double edge =
        episodes_.chance(std::min(EpisodeRate::fewest_episodes / number(values_.size()), most / 2));
    const auto extremal_index = [](const EpisodeRate& episodes, double p) {
      p = std::min(p, episodes.merging_chance());
      return episodes.rate(p) / p;
    };
    const Index ends = 2 * model_->d();
    Array<double> masses(ends + 1, 0.0);
    double reached = 0;
    Index next = 0;
    LogMap rates;
    for (int halvings = 20; halvings >= 0; --halvings) {
      const double p = std::ldexp(edge, -halvings);
      for (; next < order.size() && reached < p; reached += weights[order[next++]])
        masses[order[next] < leaders.size() ? leaders[order[next]] : ends] += weights[order[next]];
      const double index = block_sum(ends + 1, [&](Index end) {
        return masses[end] * extremal_index(end < ends ? model_->episodes_of_end(end) : episodes_, p);
      });
      rates.from.insert(rates.from.begin(), std::log(p));
      rates.to.insert(rates.to.begin(), std::log(p * index / reached));
    }
    const double offset = std::log(episodes_.rate(edge)) - rates.to[0];
    for (Index i = 0; i < rates.to.size(); ++i)
      rates.to[i] = std::min({rates.to[i] + offset, rates.from[i], i > 0 ? rates.to[i - 1] - 0.01 : 0});
    episodes_ = episodes_.with(std::move(rates));
  }

  /// The chance a row of a level that is passed once in so many years.
  [[nodiscard]] double chance_once_in(double years) const {
    const double rate = rate_of(model_->rows(), "period", years);
    const double most = episodes_.rate(episodes_.merging_chance());
    require_domain(rate <= most, "period must be at least ", digits(1.05 * years * rate / most, 2),
                   " years, since episodes merge at commoner levels, got ", years,
                   "; ask by probability instead");
    return episodes_.chance(rate);
  }

  /// The peak of each episode beyond a level in the order of time, or without `of_episodes` each row.
  [[nodiscard]] Array<Row> peaks(double level, bool of_episodes) const {
    Array<Row> found;
    Index last = -1;
    for (const Row row : counted_) {
      if (!(values_[row] > level)) continue;
      const bool goes_on = of_episodes && last >= 0 && gap_.ticks > 0 && gap_.spans(last, row);
      if (!goes_on) found.push_back(row);
      if (values_[row] > values_[found.back()]) found.back() = row;
      last = row;
    }
    return found;
  }

  [[nodiscard]] double value(Row row) const { return values_[row]; }

  [[nodiscard]] Observed observed(double level, bool of_episodes) const {
    const double rows = number(counted_.size());
    return {number(peaks(level, of_episodes).size()), rows,
            number(model_->rows().n()) /
                model_->rows().per_year().value_or(std::numeric_limits<double>::quiet_NaN()),
            gap_.table_steps};
  }

  /// The chances `low` and `high` are those of the rows beyond a level.
  void doubt_count(Doubts& doubts, double level, double low, double high) const {
    const Observed seen = observed(level, false);
    const double p = std::clamp(low, 1 / number(values_.size()), episodes_.merging_chance());
    const double size =
        std::max(p / episodes_.rate(p), seen.count / std::max(1.0, observed(level, true).count));
    if (seen.possible > 0 && is_at_odds(seen, low, high, size))
      add_conflict(doubts, model_->columns(), seen, "row", low, high, interval_allows(seen, low, high));
  }

 private:
  /// Where the response is tied, as one that is mostly 0 is, the more extreme row stands for a near miss.
  [[nodiscard]] Array<Row> most_extreme_rows() const {
    const Eigen::MatrixXd& scores = model_->law().simulator.scores();
    Array<double> negated(values_.size());
    interruptible_for(negated.size(), [&](Index i) { negated[i] = -values_[i]; });
    Array<Row> order = least_first(negated, negated.size());
    const Index depth = std::min<Index>(order.size() / 2, 30'000);
    for (Index begin = 0, end = 0; begin < depth; begin = end) {
      while (end < order.size() && values_[order[end]] == values_[order[begin]]) ++end;
      if (end - begin < 2) continue;
      Array<double> calmness;
      const Array<Row> tied = [&] {
        Array<Row> rows;
        rows.insert(rows.end(), order.begin() + begin, order.begin() + end);
        return rows;
      }();
      for (const Row row : tied) calmness.push_back(-scores.row(row).maxCoeff());
      const Array<Row> places = least_first(calmness, tied.size());
      for (Index i = 0; i < tied.size(); ++i) order[begin + i] = tied[places[i]];
    }
    order.resize(depth);
    return order;
  }

  const RowModel* model_;
  Eigen::VectorXd values_;
  Lag gap_;
  Array<Row> counted_;
  EpisodeRate episodes_;
};

}  // namespace betatail::detail
