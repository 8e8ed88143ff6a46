// An event of three variables or more: one Gaussian copula, in which each pair has the correlation that gives
// its own chance at the levels asked. Groups of variables with no link between them multiply.
//
// Leaving a variable out leaves the other correlations as they are. That is why the chances of different
// events obey the laws of probability.
#pragma once

#include <betatail/detail/base/parallel.hpp>
#include <betatail/detail/dependence/higher_order.hpp>
#include <betatail/detail/dependence/pair.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <tuple>

namespace betatail::detail {

/// Stands for a chance that is too small for a double.
inline constexpr double least_chance = 1e-300;

/// For each variable, the first variable of its group.
using Groups = Array<Index>;

/// The more variables have to be extreme together, the more pairs could be linked by accident. So the odds
/// that a link needs grow with their number, from even odds for three.
inline Groups linked_groups(const Sample& sample, const Event& event) {
  const double order = number(event.conditions() + event.at_least);
  const double needed = std::log(std::max(1.0, order * (order - 3)));
  Groups group(sample.d());
  std::iota(group.begin(), group.end(), 0);
  for (Index j = 1; j < sample.d(); ++j) {
    for (Index i = 0; i < j; ++i) {
      checkpoint();
      if (group[i] == group[j] || PairModel(*sample.part(two(i, j))).log_odds_of_link() <= needed) continue;
      const auto [kept, lost] = std::minmax({group[i], group[j]});
      std::replace(group.begin(), group.end(), lost, kept);
    }
  }
  return group;
}

/// The pairs of a sample at an event's levels. `sample` must outlive this.
class PairsAtLevels {
 public:
  /// The limits are `errors` standard errors out.
  PairsAtLevels(const Sample& sample, const Event& event, double errors)
      : sample_(&sample), d_(sample.d()), p_(event.p), errors_(errors) {
    require_memory(100 * number(d_) * number(d_), "an event of ", d_, " variables");
    pairs_.resize(d_ * d_);
    errors *= common_share_of_errors(d_);
    parallel_each(d_ * d_, 2e4 + number(sample.n()), [&](Index entry) {
      const Index i = entry / d_;
      const Index j = entry % d_;
      if (i < j) pairs_[entry] = pair_at(*sample.part(two(i, j)), two(p_[i], p_[j]), errors);
    });
  }

  /// The greatest of the pairs'.
  [[nodiscard]] double dispersion() const {
    double most = 1;
    for (const Pair& pair : pairs_) most = std::max(most, pair.dispersion);
    return most;
  }

  /// The unconditional chance, and its limits.
  [[nodiscard]] Bounded chance(const Event& event) const {
    const Array<Group> linked = in_groups(event, linked_groups(*sample_, event));
    const auto joined = [&](const Array<Group>& parts, double Bounded::* value, double errors) {
      // The chances of the required variables so far, with at least 0, 1, ... of the others.
      Array<double> reached(wanted(event) + 1, 0.0);
      reached[0] = 1;
      for (const Group& group : parts) {
        const Array<double> own = chances_in(group, event, value, errors);
        for (Index k = reached.size() - 1; k >= 0; --k) {
          double sum = 0;
          for (Index i = 0; i < own.size(); ++i)
            sum += (own[i] - (i + 1 < own.size() ? own[i + 1] : 0)) * reached[std::max<Index>(k - i, 0)];
          reached[k] = sum;
        }
      }
      return std::max(reached.back(), least_chance);
    };
    // The repair of the correlations may have raised a pair above its own chance.
    double estimate = joined(linked, &Bounded::estimate, 0);
    for (Index j = 1; j < d_; ++j) {
      for (Index i = 0; i < j; ++i) {
        if (is_required(event, i) && is_required(event, j))
          estimate = std::min(estimate, std::max(pair(i, j).chance, least_chance));
      }
    }
    if (errors_ == 0) return {estimate, estimate, estimate};
    // No record can rule out a rare link, so at the stronger dependence all the groups are one.
    const Array<Group> whole = linked.size() == 1 ? linked : in_groups(event, Groups(d_, 0), false);
    const auto [low, high] =
        std::minmax({joined(linked, &Bounded::low, 0), estimate, joined(whole, &Bounded::high, 0)});
    const double error = std::log(joined(linked, &Bounded::estimate, errors_) / estimate);
    const auto limit = [&](double of_pairs, double side) {
      return estimate * std::exp(side * std::hypot(std::log(of_pairs / estimate), error));
    };
    return {estimate, low > least_chance ? limit(low, -1) : 0, limit(high, 1)};
  }

 private:
  struct Pair {
    Bounded z;
    double chance = 0;
    double dispersion = 1;
  };

  [[nodiscard]] const Pair& pair(Index i, Index j) const {
    return pairs_[std::min(i, j) * d_ + std::max(i, j)];
  }

  /// Linked variables. The event cannot do without the first `required`, and needs `fewest` of the others.
  struct Group {
    Array<Index> members;
    Array<double> p;
    Index required = 0;
    Index fewest = 0;
    /// For each number of the others that matters.
    Array<HigherOrder> corrections;
  };

  static bool is_required(const Event& event, Index j) { return event.is_all() || event.given[j] != 0; }
  static Index wanted(const Event& event) { return event.is_all() ? 0 : event.at_least; }

  static Pair pair_at(const Sample& sample, const Array<double>& p, double errors) {
    checkpoint();
    const PairModel model(sample);
    const Bounded z = model.correlation(p, errors);
    // The count may have moved the pair's chance, and the correlation follows it.
    const double chance = chance_of_both(sample, p, 0).estimate;
    const double held = tetrachoric(p[0], p[1], chance, z.estimate);
    return {{held, held + z.low - z.estimate, held + z.high - z.estimate}, chance, model.dispersion()};
  }

  [[nodiscard]] Array<Group> in_groups(const Event& event, const Groups& groups,
                                       bool corrected = true) const {
    // The required variables come first, from the rarest, and then the others from the commonest. Among equal
    // levels the dependence decides, so that the order of the table's columns changes nothing.
    Array<std::tuple<bool, double, double, Index>> places;
    for (Index j = 0; j < d_; ++j) {
      double closeness = 0;
      for (Index i = 0; i < d_; ++i) closeness += i == j ? 0 : pair(i, j).z.estimate;
      places.emplace_back(!is_required(event, j), is_required(event, j) ? p_[j] : -p_[j], closeness, j);
    }
    Array<Group> found;
    for (Index first = 0; first < d_; ++first) {
      if (groups[first] != first) continue;
      Group group;
      for (Index j = first; j < d_; ++j) {
        if (groups[j] == first) group.members.push_back(j);
      }
      std::sort(group.members.begin(), group.members.end(),
                [&](Index i, Index j) { return places[i] < places[j]; });
      for (const Index j : group.members) {
        group.p.push_back(p_[j]);
        group.required += is_required(event, j) ? 1 : 0;
      }
      const Index spare = group.members.size() - group.required;
      group.fewest = std::max<Index>(0, wanted(event) - (d_ - event.conditions() - spare));
      group.corrections.resize(std::min(wanted(event), spare) + 1, {});
      if (corrected && group.required + group.corrections.size() > 3) {
        const auto sample = sample_->part(group.members);
        for (Index k = std::max(group.fewest, 3 - group.required); k < group.corrections.size(); ++k)
          group.corrections[k] = HigherOrder(*sample, group.p, group.required, k, dispersion());
      }
      found.push_back(std::move(group));
    }
    return found;
  }

  /// Entry k is the chance of the group's required members and k others or more. Each correlation is at its
  /// estimate or at a limit, as `value` says, and the correction is so many `errors` up.
  [[nodiscard]] Array<double> chances_in(const Group& group, const Event& event, double Bounded::* value,
                                         double errors) const {
    const Array<double>& p = group.p;
    const Index size = p.size();
    Array<double> chances(group.corrections.size(), p[0]);
    if (group.required == 0) chances[0] = 1;
    if (size == 1) return chances;
    Eigen::MatrixXd correlation = Eigen::MatrixXd::Identity(size, size);
    Eigen::MatrixXd both = correlation;
    for (Index j = 1; j < size; ++j) {
      checkpoint();
      for (Index i = 0; i < j; ++i) {
        // The error of the dependence between two conditions cancels from a conditional chance.
        const bool stays = value == &Bounded::estimate ||
                           (event.given[group.members[i]] != 0 && event.given[group.members[j]] != 0);
        const Pair& one = pair(group.members[i], group.members[j]);
        correlation(i, j) = correlation(j, i) = std::tanh(stays ? one.z.estimate : one.z.*value);
        both(i, j) = stays ? one.chance : NormalPair(p[i], p[j]).both(one.z.*value);
      }
    }
    if (size == 2) {
      if (group.required == 0) chances[1] = p[0] + p[1] - both(0, 1);
      if (group.required + chances.size() == 3) chances.back() = both(0, 1);
      return chances;
    }
    for (Index k = std::max(group.fewest, 1 - group.required); k < chances.size(); ++k) {
      chances[k] = gaussian_chance(correlation, p, group.required, k);
      if (const Index order = group.required + k; order >= 3)
        chances[k] *=
            std::exp(group.corrections[k].log_factor(gap_below_pairs(both, order, chances[k]), errors));
      if (k > group.fewest) chances[k] = std::min(chances[k], chances[k - 1]);
    }
    std::fill_n(chances.begin(), group.fewest, chances[group.fewest]);
    return chances;
  }

  const Sample* sample_;
  Index d_;
  Array<double> p_;
  double errors_;
  Array<Pair> pairs_;
};

}  // namespace betatail::detail
