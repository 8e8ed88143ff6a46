// The pairs of levels whose joint event has one rate. From the point where both are equally rare, each branch
// fixes one level and solves for the other, so a point has the rate that a question about it would give.
#pragma once

#include <betatail/detail/answers/at_levels.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>

namespace betatail::detail {

struct CurvePoint {
  std::array<Bounded, 2> levels;  // times each variable's sign
  Observed observed;
  double miss = 0;  // log(its rate / the rate wanted), which coarse data may keep from 0
};

class ReturnCurve {
 public:
  /// `rate` is of episodes a row, or else a chance a row. `pair` must outlive this.
  ReturnCurve(const EventModel& pair, double rate, bool of_episodes, double z)
      : pair_(&pair), log_rate_(std::log(rate)), of_episodes_(of_episodes), z_(z) {}

  /// The first level rises along the curve, and the second falls.
  [[nodiscard]] Array<CurvePoint> points() const {
    const Solution middle = solve(Array<double>(2, std::exp(log_rate_)), {true, true});
    if (of_episodes_) require_apart(*middle.episodes, middle.chance, "an event of that period");
    std::array<Array<Solution>, 2> branches;  // by the variable that each fixes
    parallel_each(2, 1e8, [&](Index j) { branches[static_cast<std::size_t>(j)] = branch(middle, j); });
    Array<Solution> solutions = std::move(branches[both() ? 0 : 1]);
    std::reverse(solutions.begin(), solutions.end());
    solutions.push_back(middle);
    for (Solution& solution : branches[both() ? 1 : 0]) solutions.push_back(std::move(solution));

    solutions = on_recorded_values(std::move(solutions));

    Array<CurvePoint> curve(solutions.size());
    parallel_each(curve.size(), 1e7, [&](Index i) { curve[i] = point(solutions[i]); });
    // The band is widened to where it is monotone too.
    for (Index i = 1, back = curve.size() - 2; i < curve.size(); ++i, --back) {
      for (std::size_t j = 0; j < 2; ++j) {
        const auto [rising, falling] = j == 0 ? std::pair(i, back) : std::pair(back, i);
        const Index step = j == 0 ? 1 : -1;
        double& high = curve[rising].levels[j].high;
        double& low = curve[falling].levels[j].low;
        high = std::max(high, curve[rising - step].levels[j].high);
        low = std::min(low, curve[falling + step].levels[j].low);
      }
    }
    return curve;
  }

 private:
  static constexpr int branch_points = 20;
  static constexpr double least_log = -69;
  static constexpr double most_p = 0.999;

  struct Solution {
    Array<double> p;
    double chance;
    std::shared_ptr<const EpisodeRate> episodes;
    double rows_per_window = 1;
  };

  [[nodiscard]] bool both() const { return pair_->event().at_least == 2; }

  /// log(its rate / the rate wanted)
  [[nodiscard]] double miss(const Solution& at) const {
    return std::log(of_episodes_ ? pair_->rate(*at.episodes, at.p, at.chance)
                                 : at.chance * at.rows_per_window) -
           log_rate_;
  }

  /// Finds the `free` coordinates. The size of episodes changes slowly with the direction of p, so it is
  /// counted again only after each search.
  [[nodiscard]] Solution solve(Array<double> p, std::array<bool, 2> free,
                               std::shared_ptr<const EpisodeRate> episodes = nullptr) const {
    const double chance = pair_->chance(p, 0).estimate;
    double last = std::log(p[free[0] ? 0 : 1]);
    Solution at{std::move(p), chance, std::move(episodes)};
    const auto recount = [&] {
      at.episodes = of_episodes_ ? pair_->episodes(at.p, at.chance) : std::make_shared<const EpisodeRate>();
      if (!of_episodes_) at.rows_per_window = pair_->rows_per_window(at.p);
    };
    const auto miss_at = [&](double log_p) {
      if (log_p != std::exchange(last, log_p)) {  // a chance is the costly part
        if (free[0]) at.p[0] = std::exp(log_p);
        if (free[1]) at.p[1] = std::exp(log_p);
        at.chance = pair_->chance(at.p, 0).estimate;
      }
      return miss(at);
    };
    if (!at.episodes || !of_episodes_) recount();
    for (int turn = 0; turn < 5; ++turn) {
      const double before = miss_at(rising_root(miss_at, last, least_log, std::log(most_p), 5e-4));
      recount();
      if (std::abs(miss(at) - before) < 2e-3) break;
    }
    return at;
  }

  /// Outwards from the middle, with variable `fixed` ever commoner ("both") or ever rarer ("either").
  /// A point that noise in the dependence would put out of order is left out.
  [[nodiscard]] Array<Solution> branch(const Solution& middle, Index fixed) const {
    constexpr double close_enough = 5e-3;
    const Index free = 1 - fixed;
    const auto margin = pair_->margin(fixed);
    const double span = both() ? std::log(most_p / middle.p[fixed]) : std::log(1e-2);
    Array<Solution> found;
    Solution last = middle;
    for (int i = 1; i <= branch_points; ++i) {
      Array<double> p = last.p;
      const double wanted = middle.p[fixed] * std::exp(span * std::pow(1.0 * i / branch_points, 1.4));
      p[fixed] = margin->attainable(wanted);
      if (!(span * (p[fixed] - last.p[fixed]) > 0)) continue;
      Solution next = solve(p, {free == 0, free == 1}, last.episodes);
      if (span * (next.p[free] - last.p[free]) > 0) {
        next.p[free] = last.p[free];
        next.chance = pair_->chance(next.p, 0).estimate;
      }
      if (!(std::abs(miss(next)) < close_enough)) continue;
      found.push_back(next);
      last = std::move(next);
    }
    return found;
  }

  /// Rounded or capped data allow only some levels. The variable that this moves further goes to such a level
  /// first, and the other is solved for again. Points that then repeat or fall out of order are left out.
  [[nodiscard]] Array<Solution> on_recorded_values(Array<Solution> solutions) const {
    parallel_each(solutions.size(), 1e7, [&](Index i) {
      Solution& at = solutions[i];
      const auto attainable = [&](Index j) {
        const auto margin = pair_->margin(j);
        const double p = margin->attainable(at.p[j]);
        // A cap is never passed, which leaves "either" to the other variable. "Both" has to stay short of it.
        return p > 0 || !both() ? p : margin->chance(margin->sorted().values[margin->capped()]);
      };
      const auto moved = [&](Index j) {
        return attainable(j) == at.p[j] ? 0 : std::abs(std::log(attainable(j) / at.p[j]));
      };
      const Index coarse = moved(0) > moved(1) ? 0 : 1;
      if (moved(coarse) == 0) return;
      Array<double> p = at.p;
      p[coarse] = attainable(coarse);
      if (moved(coarse) > 0.005 && p[1 - coarse] > 0) at = solve(p, {coarse == 1, coarse == 0}, at.episodes);
      for (Index j = 0; j < 2; ++j) at.p[j] = attainable(j);
      at.chance = pair_->chance(at.p, 0).estimate;
    });
    // Where one level alone is already too rare, no level of the other gives the rate. Others must then do.
    const auto lost = [&](const Solution& at) {
      return std::max(at.p[0], at.p[1]) > most_p / 2 && miss(at) < -0.2;
    };
    const bool all_lost = std::all_of(solutions.begin(), solutions.end(), lost);
    Array<Solution> kept;
    for (Solution& at : solutions) {
      if (lost(at) && !all_lost) continue;
      const bool follows = kept.empty() || (at.p != kept.back().p && at.p[0] <= kept.back().p[0] &&
                                            at.p[1] >= kept.back().p[1]);
      if (follows) kept.push_back(std::move(at));
    }
    return kept;
  }

  /// The own chances at which the rate's limit on this side equals the rate wanted. Both are raised to one
  /// power, so that a level that is hardly extreme hardly moves.
  [[nodiscard]] Array<double> moved_by_dependence(const Solution& solution, const Bounded& here,
                                                  double side) const {
    const EpisodeRate& episodes = *solution.episodes;
    const double error = z_ * episodes.extension_error(solution.chance);
    const double rarity =
        -std::max(least_log, std::log(std::min(solution.p[0], solution.p[1])));  // p is 0 at a cap.
    const auto shifted = [&](double shift) {
      Array<double> p = solution.p;
      for (double& own : p) own = std::pow(own, 1 - shift / rarity);
      return p;
    };
    const auto limit_miss = [&](double shift) {
      const Array<double> p = shifted(shift);
      const Bounded chance = shift == 0 ? here : pair_->chance(p, z_);
      if (chance.estimate <= 0) return least_log;
      const double limit = side > 0 ? chance.high : chance.low;
      const double rate = of_episodes_ ? pair_->rate(episodes, p, chance.estimate)
                                       : chance.estimate * solution.rows_per_window;
      const double spread = std::log(episodes.rate(limit) / episodes.rate(chance.estimate));
      return std::log(rate) - log_rate_ + side * std::hypot(spread, error);
    };
    return shifted(rising_root(limit_miss, 0, side > 0 ? -rarity : 0, side > 0 ? 0 : 0.9 * rarity, 0.02));
  }

  [[nodiscard]] CurvePoint point(const Solution& solution) const {
    const Array<double>& p = solution.p;
    Array<double> levels(2);
    for (Index j = 0; j < 2; ++j) levels[j] = pair_->margin(j)->level(p[j]);
    const auto own = [&](Index j, double z) {
      return z == 0 ? p[j] : pair_->margin(j)->chance(levels[j], z);
    };
    const Eigen::VectorXd move = joint_move(*pair_, own, error_correlation(*pair_, p), 1);
    const Bounded here = pair_->chance(p, z_);
    const Array<double> inner = moved_by_dependence(solution, here, -1);
    const Array<double> outer = moved_by_dependence(solution, here, 1);
    const auto range = [&](Index j) {
      const auto margin = pair_->margin(j);
      return Bounded{
          levels[j],
          moved_by_both(levels[j], margin->level(p[j], -z_ * move[j]), margin->level(inner[j]), -1),
          moved_by_both(levels[j], margin->level(p[j], z_ * move[j]), margin->level(outer[j]), 1)};
    };
    return {{range(0), range(1)}, pair_->observed_episodes(pair_->beyond(levels, true)), miss(solution)};
  }

  const EventModel* pair_;
  double log_rate_;
  bool of_episodes_;
  double z_;
};

}  // namespace betatail::detail
