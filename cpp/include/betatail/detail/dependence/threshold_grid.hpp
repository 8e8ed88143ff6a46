// An event's counts on a geometric grid of thresholds, from the body of the data to their edge.
//
// Each count becomes a share in [0, 1], by dividing it by the most that the margins allow. For a pair that
// share is chi(p). It tends to a positive constant under asymptotic dependence, and to 0 otherwise.
//
// The grid runs along the ray through p, on which all own chances shrink by the same factor. If they are so
// uneven that little of the ray lies within the data, the grid begins with an approach: the commoner
// variables stay at a chance of about 1/4, and only the rarer ones move, up to the corner at which the ray is
// reached.
#pragma once

#include <betatail/detail/record/counter.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace betatail::detail {

/// The fall in log p from one threshold to the next. Three steps divide p by four.
inline constexpr double grid_step = 0.46209812037329684;

struct CountedShare {
  double hits = 0;
  double trials = 0;
  /// The share is as noisy as that of this many independent trials.
  double effective_size = 0;

  [[nodiscard]] double share() const { return trials > 0 ? std::clamp(hits / trials, 0.0, 1.0) : 0; }
  /// Never 0 or 1.
  [[nodiscard]] double smooth_share() const { return (share() * trials + 0.5) / (trials + 1); }
};

/// The event's chance is `offset + scale * share`. With two conditions or more the share is the answer.
struct ShareScale {
  double offset = 0;
  double scale = 1;

  explicit ShareScale(const Event& event) {
    if (event.is_any()) {  // The share is that of the greatest possible overlap.
      offset = std::accumulate(event.p.begin(), event.p.end(), 0.0);
      const Array<double> chances = event.others();
      scale = -std::accumulate(chances.begin() + 1, chances.end(), 0.0);
    } else if (event.conditions() < 2) {
      scale = event.bounds().high;
    }
  }

  [[nodiscard]] double chance(double share) const { return offset + scale * share; }
};

/// Its effective size makes no allowance for clusters yet.
inline CountedShare share_of(const Event& event, const Count& count, double n) {
  if (event.conditions() > 1) return {count.event, count.condition, count.condition};
  const ShareScale scale(event);
  CountedShare counted{std::abs(count.event - n * scale.offset), n * std::abs(scale.scale),
                       n * std::abs(scale.scale)};
  if (!event.is_all()) return counted;
  // Ranks fix the totals of the 2 x 2 table of the two rarest variables, so the count is hypergeometric and
  // less noisy than a binomial one. Woolf's variance of a log odds ratio gives the difference.
  Array<double> p = event.p;
  std::partial_sort(p.begin(), p.begin() + 2, p.end());
  const double share = counted.smooth_share();
  double cells = 1 / (std::max(n * p[1] - counted.hits, 0.0) + 0.5);
  if (event.d() == 2) cells += 1 / (std::max(n * (1 - p[0] - p[1]) + counted.hits, 0.0) + 0.5);
  counted.effective_size *= 1 + counted.trials * share * (1 - share) * cells;
  return counted;
}

/// The factor by which the share is noisier than its effective size says, and whether enough blocks show
/// that.
struct Dispersion {
  double factor = 1;
  bool reliable = true;
};

inline Dispersion dispersion_of(const Sample& sample, Counter& counter, const Event& event,
                                const Count& count, const CountedShare& counted) {
  const bool binomial = event.is_all() || event.conditions() > 1;
  if (binomial && sample.block_length == 1) return {};
  const Scatter scatter = counter.scatter(event, count);
  const double share = counted.smooth_share();
  const double nominal = binomial ? scatter.of_rows : counted.trials * share * (1 - share);
  // Rounding leaves errors that are not quite 0 where every trial is a hit.
  if (nominal < 1e-9) return {1, false};
  // A variance from few blocks is noisy, and lowest in the samples that lack the largest clusters.
  const double caution = sample.block_length > 1 ? 1 + 8 / std::max(scatter.blocks, 3.0) : 1;
  return {std::max(1.0, caution * scatter.of_blocks / nominal), scatter.blocks >= 15};
}

class ThresholdGrid {
 public:
  static constexpr Index most_thresholds = 24;
  static constexpr Index longest_approach = 32;

  Array<CountedShare> shares;
  /// The threshold, perhaps beyond the last, at which the approach ends and the ray begins.
  Index corner = 0;
  /// The lead variable's chance at the first threshold.
  double top = 0;
  /// The dispersion at the highest threshold that shows it reliably.
  double dispersion = 1;
  bool clustered = false;
  /// How many variables have to be extreme together, at least.
  Index order = 2;

  ThresholdGrid() = default;

  ThresholdGrid(const Sample& sample, Counter& counter, const Event& event)
      : clustered(sample.block_length > 1),
        order(std::max<Index>(2, event.at_least + (event.conditions() > 1 ? 1 : event.conditions()))),
        lead_(event.lead()),
        caps_(event.d()) {
    const double n = sample.observations();
    // 1. Start above any tie at the bottom. More than 10,000 extreme rows would say nothing new of the edge.
    top = std::min(0.25, 10'000 / n);
    for (Index j = 0; j < event.d(); ++j) {
      caps_[j] = cap(sample, j);
      if (event.p[j] >= lead_) top = std::min(top, caps_[j]);
    }
    if (!event.is_all()) top = std::min(top, unsaturated_top(counter, event, n));

    // 2. The ray begins where all variables are within their caps, or at p itself.
    corner_chance_ = top;
    for (Index j = 0; j < event.d(); ++j) {
      if (event.p[j] <= lead_) continue;
      caps_[j] = std::max(caps_[j], event.p[j] * std::min(1.0, top / lead_));
      corner_chance_ = std::min(corner_chance_, caps_[j] / event.p[j] * lead_);
    }
    const double steps = std::floor(std::log(top / corner_chance_) / grid_step + 1e-9);
    if (steps <= longest_approach) top = corner_chance_ * std::exp(steps * grid_step);
    corner = static_cast<Index>(std::min<double>(steps, longest_approach));

    // 3. Count, down to a few rows or one cluster. Inside that cluster, a count that falls is no sign of a
    // collapse.
    for (Index i = 0; i < most_thresholds && (i == 0 || n * lead_at(i) >= std::max(2.5, dispersion)); ++i) {
      const Event there = at(event, lead_at(i));
      const Count count = counter.count(there);
      CountedShare counted = share_of(there, count, n);
      if (i > 0 && counted.trials < 1) break;
      const Dispersion found = dispersion_of(sample, counter, there, count, counted);
      if (i == 0 || found.reliable) dispersion = found.factor;
      counted.effective_size /= dispersion;
      shares.push_back(counted);
    }
  }

  /// The commonest level at which a variable is counted: above any tie at its bottom.
  static double cap(const Sample& sample, Index j) {
    const auto wet = static_cast<double>(std::max<Index>(sample.variables[j]->above_least(), 16));
    return std::min(0.25, wet / static_cast<double>(sample.n()));
  }

  /// The event on the ray, `steps` beyond the corner.
  [[nodiscard]] Event on_ray(const Event& event, double steps) const {
    Event there = event;
    const double lead = corner_chance_ * std::exp(-steps * grid_step);
    for (double& p : there.p) p = p / event.lead() * lead;
    return there;
  }

  /// How many steps beyond the corner the lead variable has this chance; negative in the body.
  [[nodiscard]] double steps_to(double lead) const {
    return (std::log(corner_chance_) - std::log(lead)) / grid_step;
  }

 private:
  [[nodiscard]] double lead_at(Index steps) const {
    return top * std::exp(-static_cast<double>(steps) * grid_step);
  }

  [[nodiscard]] Event at(const Event& event, double lead) const {
    Event there = event;
    for (Index j = 0; j < event.d(); ++j) {
      const double on_ray = event.p[j] / lead_ * lead;
      there.p[j] = event.p[j] > lead_ ? std::min(on_ray, caps_[j]) : on_ray;
    }
    return there;
  }

  /// Among many variables, some are extreme in nearly every row long before any has a chance of 1/4. Such
  /// counts say nothing of the tail, so the grid starts beyond them.
  [[nodiscard]] double unsaturated_top(Counter& counter, const Event& event, double n) const {
    const double most = event.is_any() ? 0.5 * n : 0.25 * n;
    double lead = top;
    while (n * lead > 16 && counter.count(at(event, lead)).event > most) lead *= std::exp(-grid_step);
    return lead;
  }

  double lead_ = 0;
  double corner_chance_ = 0;
  Array<double> caps_;
};

}  // namespace betatail::detail
