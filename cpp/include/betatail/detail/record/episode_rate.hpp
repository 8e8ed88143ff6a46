// The rate of an event's episodes from its chance a row. Their ratio is the extremal index at that level, or
// one over the mean size of a cluster.
//
// The rows are ordered so that the first m of them are the event at some level, and one pass counts the
// episodes at every depth m. Within the record that count is smoothed over neighbouring depths. Beyond it,
// episodes go on shortening as far as the record shows them to.
#pragma once

#include <betatail/detail/record/episodes.hpp>
#include <betatail/detail/record/log_map.hpp>
#include <betatail/detail/special/solve.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace betatail::detail {

/// All rates and chances are per row.
class EpisodeRate {
 public:
  /// The size of episodes is counted as long as so many are left.
  static constexpr double fewest_episodes = 25;

  /// Each row is an episode.
  EpisodeRate() = default;

  /// `counts` are those of `episodes_by_depth`, among n rows of which `parts` make one of the caller's.
  /// `gap` is in those rows too, and `scattered` is the timeline's share of scattered holes.
  EpisodeRate(const Array<double>& counts, double n, double gap, double scattered, double parts = 1)
      : n_(n), parts_(parts) {
    if (counts.size() < 4) return;
    tabulate(counts, gap, scattered);
    extend();
  }

  /// `order` lists the most extreme rows of a timeline, the most extreme first.
  EpisodeRate(const Array<Row>& order, const Timeline& timeline, const Lag& gap)
      : EpisodeRate(episodes_by_depth(order, gap), number(timeline.n()), gap.rows, timeline.scattered()) {}

  [[nodiscard]] double rate(double chance) const {
    if (knots_.empty() || chance <= 0) return chance;
    if (stated_.covers(chance)) return stated_(chance);
    const double depth = std::log(chance * n_);
    if (depth >= edge_) return parts_ * std::min(chance, std::exp(log_episodes(depth)) / n_);
    return parts_ * chance / (1 + others_ * std::exp(-shortening_ * beyond(depth)));
  }

  /// The inverse of `rate`, for a rate of at most rate(merging_chance()).
  [[nodiscard]] double chance(double rate) const {
    if (knots_.empty()) return rate;
    const double target = std::log(rate);
    const auto miss = [&](double log_chance) { return std::log(this->rate(std::exp(log_chance))) - target; };
    const double least = target - std::log(parts_);
    return std::exp(rising_root(miss, least, least, std::max(least, std::log(merging_chance_)), 1e-13));
  }

  /// With so many times the episodes, unless each row is one.
  [[nodiscard]] EpisodeRate times(double factor) const {
    EpisodeRate other = *this;
    other.parts_ *= factor;
    return other;
  }

  /// With these rates at the chances that they cover.
  [[nodiscard]] EpisodeRate with(LogMap rates) const {
    EpisodeRate other = *this;
    other.stated_ = std::move(rates);
    return other;
  }

  /// The chance past which a commoner event has no more episodes, only longer ones.
  [[nodiscard]] double merging_chance() const { return merging_chance_; }

  /// The standard error of log(rate / chance) that comes from counting episodes.
  [[nodiscard]] double counting_error(double chance) const {
    if (knots_.empty() || chance <= 0) return 0;
    const double episodes = std::exp(log_episodes(std::max(edge_, std::log(chance * n_))));
    return std::sqrt(std::max(0.0, 1 - rate(chance) / (parts_ * chance)) / episodes);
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
  double parts_ = 1;
  Array<double> knots_;
  LogMap stated_;
  double merging_chance_ = most_covered;
  double edge_ = 0;    // the log depth beyond which episodes are too few to count
  double others_ = 0;  // rows of an episode besides its first, at the edge
  double shortening_ = 0;
  double shortening_error_ = 0;
};

}  // namespace betatail::detail
