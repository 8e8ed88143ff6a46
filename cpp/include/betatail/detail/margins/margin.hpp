// One variable's law: the data's own up to a threshold, and a generalised Pareto tail beyond it.
// Large values are extreme here. Each method gives the estimate at z = 0, and else the limit on z's side.
#pragma once

#include <betatail/detail/base/checks.hpp>
#include <betatail/detail/margins/pareto_tail.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

namespace betatail::detail {

class Margin {
 public:
  /// `block` rows hold a cluster. `label` names the variable in errors.
  Margin(SortedValues sorted, std::optional<double> threshold, Index block, std::string label)
      : sorted_(std::move(sorted)), block_(block), capped_(capped_count(sorted_)), label_(std::move(label)) {
    const Array<double>& values = sorted_.values;
    require_domain(std::isfinite(values.front() - values.back()), label_,
                   " has infinite values, so it has no levels in its own units; replace them, or ask by p");
    std::optional<Excesses> excesses;
    if (threshold) {
      require_domain(std::isfinite(values.front() - *threshold), "the threshold of ", label_,
                     " must be finite");
      const Index count = sorted_.count_above(*threshold);
      require_domain(can_fit(sorted_, count, 0), "the threshold of ", label_, " has ", count,
                     " values beyond it, and a tail needs ", least_excesses, ", of ", least_distinct_excesses,
                     " different sizes; give a less extreme threshold, or none");
      excesses = plain_excesses(sorted_, *threshold, block);
      excesses->misfit = !follows_one_law(sorted_, *excesses);
    } else {
      excesses = automatic_excesses(sorted_, block);
    }
    threshold_ = excesses ? excesses->threshold : values[0];
    if (!excesses) return;
    count_ = excesses->sizes.size();
    misfit_ = excesses->misfit;
    censored_ = excesses->censored > 0;
    tail_.emplace(*excesses, n(), sorted_.count_inflation(count_, block), !threshold);
    // A tail fitted to rounded values may end inside the last step, though a value was recorded there.
    if (excesses->step == 0 || censored_) return;
    const double last_step = tail_->chance(std::max(0.0, values[0] - excesses->step - threshold_), 0);
    if (10 * tail_->chance(values[0] - threshold_, 0) > last_step) return;
    const double seen = static_cast<double>(sorted_.count_from(values[0])) / static_cast<double>(n());
    top_chance_ = last_step > 0 ? std::min(seen, last_step) : seen;
  }

  [[nodiscard]] Index n() const { return sorted_.n(); }
  [[nodiscard]] const SortedValues& sorted() const { return sorted_; }
  [[nodiscard]] double threshold() const { return threshold_; }
  [[nodiscard]] Index exceedances() const { return count_; }
  [[nodiscard]] Index capped() const { return capped_; }
  [[nodiscard]] bool misfit() const { return misfit_; }
  [[nodiscard]] bool has_tail() const { return tail_.has_value(); }

  [[nodiscard]] const ParetoTail& tail() const {
    if (tail_) return *tail_;
    const bool constant = sorted_.values.front() == sorted_.values.back();
    throw std::domain_error(
        text(label_, constant ? " is constant" : " has too few different values at its extreme end", " (in ",
             n(), " rows), so it has no tail to follow beyond the data; ask about a level within them"));
  }

  /// Whether the chance of this level is the data's own share.
  [[nodiscard]] bool is_counted(double level) const {
    return level < threshold_ || (!tail_ && capped_ > 0) || (has_high_pile() && level < sorted_.values[0]);
  }

  /// The chance a row of a value strictly above `level`.
  [[nodiscard]] double chance(double level, double z = 0) const {
    if (is_counted(level)) {
      const Index count = sorted_.count_above(level);
      const double share = static_cast<double>(count) / static_cast<double>(n());
      return z == 0 ? share : wilson_limit(share, independent_rows(count), z);
    }
    if (censored_ && z <= 0 && level >= sorted_.values[0]) return 0;
    return std::max(tail().chance(level - threshold_, z),
                    z >= 0 && level < sorted_.values[0] ? top_chance_ : 0);
  }

  /// The least level whose chance is at most `chance`.
  [[nodiscard]] double level(double chance, double z = 0) const {
    const auto size = static_cast<double>(n());
    const auto fitted = static_cast<double>(has_high_pile() ? capped_ : count_);
    if (chance * size < fitted || (!tail_ && capped_ == 0 && depth_of(chance) == 0)) {
      const double found = threshold_ + tail().excess(chance, z);
      if (has_high_pile()) return z > 0 ? std::max(found, sorted_.values[0]) : sorted_.values[0];
      if (z >= 0 && chance < top_chance_) return std::max(found, sorted_.values[0]);
      return censored_ && z <= 0 ? std::min(found, sorted_.values[0]) : found;
    }
    if (z != 0) {
      const double spread = std::sqrt(chance * (1 - chance) / independent_rows(depth_of(chance)));
      return level(std::clamp(chance - z * spread, std::min(chance, 1 / size), 1.0));
    }
    return sorted_.values[depth_of(chance)];
  }

 private:
  /// With so many values at the cap, every level short of it has enough beyond it to be counted.
  [[nodiscard]] bool has_high_pile() const { return censored_ && capped_ >= 50; }

  [[nodiscard]] Index depth_of(double chance) const { return std::min(n() - 1, rows_in_share(chance, n())); }

  [[nodiscard]] double independent_rows(Index count) const {
    return static_cast<double>(n()) / sorted_.count_inflation(count, block_);
  }

  SortedValues sorted_;
  Index block_;
  Index capped_;
  std::string label_;
  double threshold_ = 0;
  double top_chance_ = 0;  // of the largest value, where the tail ends within its step of rounding
  Index count_ = 0;
  bool misfit_ = false;
  bool censored_ = false;
  std::optional<ParetoTail> tail_;
};

}  // namespace betatail::detail
