// The rate of an event's episodes from its chance a row. Their ratio is the extremal index at that level, or
// one over the mean size of a cluster.
//
// The rows are ordered so that the first m of them are the event at some level, and one pass counts the
// episodes at every depth m. Within the record that count is smoothed over neighbouring depths. Beyond it,
// episodes go on shortening as far as the record shows them to.
#pragma once

#include <betatail/detail/record/episodes.hpp>
#include <betatail/detail/special/solve.hpp>

#include <algorithm>
#include <cmath>

namespace betatail::detail {

/// The `depth` rows that show an unconditional event first as its own chances all grow by one factor.
inline Array<Row> rows_along_ray(const Sample& sample, const Event& event, Index depth) {
  Array<std::shared_ptr<const Ranks>> ranks;
  for (const auto& variable : sample.variables) ranks.push_back(variable->all_ranks());
  Array<Keyed<Key>> entries(sample.n());
  Array<double> factors(sample.d());
  interruptible_for(sample.n(), [&](Index i) {
    for (Index j = 0; j < sample.d(); ++j) factors[j] = ranks[j]->own_chance(i) / std::max(event.p[j], 1e-30);
    const auto deciding = factors.begin() + (event.at_least - 1);
    std::nth_element(factors.begin(), deciding, factors.end());
    entries[i] = {to_key(*deciding), static_cast<Row>(i)};
  });
  sort_by_key(entries);
  Array<Row> order(depth);
  interruptible_for(depth, [&](Index i) { order[i] = entries[i].row; });
  return order;
}

/// counts[m - 1] is the number of episodes among the first m rows of `order`.
inline Array<double> episodes_by_depth(const Array<Row>& order, const Timeline& steps, Index gap) {
  const Index size = order.size();
  Array<Keyed<Key>> in_time(size);
  interruptible_for(size, [&](Index i) { in_time[i] = {order[i], static_cast<Row>(i)}; });
  sort_by_key(in_time);
  // The rows form a linked list in the order of time. Taking out the least extreme one changes the count only
  // through its two neighbours.
  Array<Index> before(size);
  Array<Index> after(size);
  const auto apart = [&](Index a, Index b) {
    return a < 0 || b < 0 || steps[order[b]] - steps[order[a]] > gap ? 1.0 : 0.0;
  };
  double count = 0;
  interruptible_for(size, [&](Index t) {
    const Index i = in_time[t].row;
    before[i] = t > 0 ? Index{in_time[t - 1].row} : -1;
    after[i] = t + 1 < size ? Index{in_time[t + 1].row} : -1;
    count += apart(before[i], i);
  });
  Array<double> counts(size);
  interruptible_for(size, [&](Index taken) {
    const Index i = size - 1 - taken;
    counts[i] = count;
    count -= apart(before[i], i) + apart(i, after[i]) - apart(before[i], after[i]);
    if (before[i] >= 0) after[before[i]] = after[i];
    if (after[i] >= 0) before[after[i]] = before[i];
  });
  return counts;
}

/// The share of rows whose next one is missing. Scattered holes shorten episodes, and long ones do not.
inline double scattered_share(const Timeline& steps) {
  double holes = 0;
  interruptible_for(steps.size() - 1, [&](Index i) { holes += steps[i + 1] - steps[i] > 1 ? 1 : 0; });
  return holes / static_cast<double>(steps.size());
}

/// All rates and chances are per row.
class EpisodeRate {
 public:
  /// Each row is an episode.
  EpisodeRate() = default;

  /// `order` lists the most extreme of n rows, the most extreme first.
  EpisodeRate(const Array<Row>& order, const Timeline& steps, Index gap)
      : n_(static_cast<double>(steps.size())) {
    if (gap == 0 || order.size() < 4) return;
    tabulate(episodes_by_depth(order, steps, gap), static_cast<double>(gap), scattered_share(steps));
    extend();
  }

  [[nodiscard]] double rate(double chance) const {
    if (knots_.empty() || chance <= 0) return chance;
    const double depth = std::log(chance * n_);
    if (depth >= edge_) return std::min(chance, std::exp(log_episodes(depth)) / n_);
    return chance / (1 + others_ * std::exp(-shortening_ * beyond(depth)));
  }

  /// The inverse of `rate`, for a rate of at most rate(merging_chance()).
  [[nodiscard]] double chance(double rate) const {
    if (knots_.empty()) return rate;
    const double target = std::log(rate);
    const auto miss = [&](double log_chance) { return std::log(this->rate(std::exp(log_chance))) - target; };
    return std::exp(rising_root(miss, target, target, std::max(target, std::log(merging_chance_)), 1e-13));
  }

  /// The chance past which a commoner event has no more episodes, only longer ones.
  [[nodiscard]] double merging_chance() const { return merging_chance_; }

  /// The standard error of log(rate / chance) that comes from counting episodes.
  [[nodiscard]] double counting_error(double chance) const {
    if (knots_.empty() || chance <= 0) return 0;
    const double episodes = std::exp(log_episodes(std::max(edge_, std::log(chance * n_))));
    return std::sqrt((1 - rate(chance) / chance) / episodes);
  }

  /// The standard error of the same logarithm that comes from extrapolating beyond the record.
  [[nodiscard]] double extension_error(double chance) const {
    if (knots_.empty() || chance <= 0) return 0;
    const double distance = std::max(0.0, beyond(std::min(edge_, std::log(chance * n_))));
    const auto log_size = [&](double power) { return std::log1p(others_ * std::exp(-power * distance)); };
    return (log_size(shortening_ - shortening_error_) - log_size(shortening_ + shortening_error_)) / 2;
  }

 private:
  static constexpr double spacing = 0.1;       // of the knots, in log depth
  static constexpr double most_covered = 0.4;  // the share of the time that episodes and their gaps may fill

  /// Each knot gets the log count of episodes, from their mean size at the depths within a factor of 1.6.
  void tabulate(const Array<double>& counts, double gap, double scattered) {
    constexpr double half_window = 0.47;
    const auto size = static_cast<double>(counts.size());
    // The first row always begins an episode, so it says nothing about their size and is left out.
    Array<double> sums(counts.size(), 0);
    Array<double> weights(counts.size(), 0);
    for (Index i = 1; i < counts.size(); ++i) {
      const auto m = static_cast<double>(i + 1);
      sums[i] = sums[i - 1] + (counts[i] - 1 + 1 / m) / (m - 1 + 1 / m) / m;
      weights[i] = weights[i - 1] + 1 / m;
    }
    for (double depth = 0; knots_.size() < 2 || std::exp(depth) <= size; depth += spacing) {
      const double m = std::exp(depth);
      const auto first = static_cast<Index>(std::max(0.0, m * std::exp(-half_window) - 1));
      const auto last = static_cast<Index>(std::min(size - 1, m * std::exp(half_window) + 1));
      const double seen = (weights[last] - weights[first]) / (sums[last] - sums[first]);
      const double episodes = m / (1 + (seen - 1) / (1 - scattered));
      // Strictly rising, so that a rarer event always has a longer period.
      knots_.push_back(std::max(std::log(episodes), knots_.empty() ? -700 : knots_.back() + spacing / 20));
      const bool stalled = episodes > 10 && knots_.back() > std::log(episodes) + 0.15;
      if (knots_.size() >= 2 && (stalled || m + episodes * gap > most_covered * n_)) break;
    }
    merging_chance_ = std::exp(last_depth()) / n_;
  }

  /// Takes (mean size - 1) to be proportional to (-log chance)^-shortening, and fits that power between the
  /// edge and a commoner level, shrunk towards 0. It is 0 if clusters last at every level, and about 1/2 for
  /// a Gaussian process.
  void extend() {
    constexpr double fewest_episodes = 25;
    constexpr double prior_variance = 1;
    const auto depth_with = [&](double episodes, double most) {
      const auto miss = [&](double depth) { return log_episodes(depth) - std::log(episodes); };
      return rising_root(miss, most, 0, most, 1e-12);
    };
    const auto others_at = [&](double depth) {
      return std::max(0.0, std::expm1(depth - log_episodes(depth)));
    };
    const double common = depth_with(8 * fewest_episodes, std::max(0.0, last_depth() - 1));
    edge_ = depth_with(fewest_episodes, std::max(0.0, common - 1));
    others_ = others_at(edge_);
    const double span = -beyond(common);
    shortening_error_ = std::sqrt(prior_variance);
    if (!(others_ > 0 && others_at(common) > 0 && span > 0)) return;
    const double slope = std::log(others_at(common) / others_) / span;
    const double variance = (1 + 1 / others_) / std::exp(log_episodes(edge_)) / (span * span);
    const double trust = prior_variance / (prior_variance + variance);
    shortening_ = std::clamp(trust * slope, 0.0, std::min(4.0, 0.9 * (std::log(n_) - edge_)));
    shortening_error_ = std::sqrt(trust * variance);
  }

  [[nodiscard]] double last_depth() const { return spacing * static_cast<double>(knots_.size() - 1); }

  [[nodiscard]] double log_episodes(double depth) const {
    const double position = std::clamp(depth, 0.0, last_depth()) / spacing;
    const Index i = std::min(knots_.size() - 2, static_cast<Index>(position));
    return knots_[i] + (position - static_cast<double>(i)) * (knots_[i + 1] - knots_[i]);
  }

  /// How far a log depth lies past the edge, in log(-log chance).
  [[nodiscard]] double beyond(double depth) const {
    return std::log((std::log(n_) - depth) / (std::log(n_) - edge_));
  }

  double n_ = 0;
  Array<double> knots_;
  double merging_chance_ = most_covered;
  double edge_ = 0;    // the log depth beyond which episodes are too few to count
  double others_ = 0;  // rows of an episode besides its first, at the edge
  double shortening_ = 0;
  double shortening_error_ = 0;
};

}  // namespace betatail::detail
