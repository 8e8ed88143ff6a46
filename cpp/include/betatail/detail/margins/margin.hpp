// One variable's law: the data's own up to a threshold, and beyond it a generalised Pareto law of the peaks
// of its episodes. The rate of the peaks becomes a chance a row through the mean size of the episodes at that
// level.
//
// Large values are extreme here. Each method gives the estimate at z = 0, and else the limit on z's side.
#pragma once

#include <betatail/detail/margins/pareto_tail.hpp>
#include <betatail/detail/margins/threshold.hpp>
#include <betatail/detail/record/episode_rate.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace betatail::detail {

/// How a variable's extremes cluster. By default they do not.
struct Declustering {
  Lag gap;
  std::shared_ptr<const EpisodeRate> episodes = std::make_shared<const EpisodeRate>();
  /// If the rows were thinned, the values of all of them, to which `gap` then refers.
  std::optional<SortedValues> unthinned = std::nullopt;
};

class Margin {
 public:
  /// Of a level or a chance, and z.
  using Function = std::function<double(double, double)>;

  /// `block` rows hold a cluster. `label` names the variable in errors.
  Margin(SortedValues sorted, std::optional<double> threshold, const Declustering& declustering, Index block,
         std::string label)
      : sorted_(std::move(sorted)), block_(block), capped_(sorted_.capped_count()), label_(std::move(label)) {
    const Array<double>& values = sorted_.values;
    require_domain(std::isfinite(values.front() - values.back()), label_,
                   " has infinite values, so it has no levels in its own units; replace them, or ask by p");
    const std::optional<Excesses> excesses =
        threshold ? plain_excesses(*threshold) : chosen_excesses(declustering);
    threshold_ = excesses ? excesses->threshold : values[0];
    if (!excesses) return;
    count_ = sorted_.count_above(threshold_);
    misfit_ = excesses->misfit;
    censored_ = excesses->censored > 0;
    lattice_ = excesses->lattice;
    tail_.emplace(*excesses, episodes_->rate(number(count_) / number(n())), threshold.has_value());
  }

  /// For values that were moved to other conditions: the standard error that this gives to a level, if any.
  void allow_for(Function level_error) { level_error_ = std::move(level_error); }

  /// For a season: the map from its own chances to its share of the year's, and the chances and levels that
  /// it would have if all the year's events fell in it.
  void hold_to(LogMap shared, Function most_chance, Function most_level) {
    shared_ = std::move(shared);
    most_chance_ = std::move(most_chance);
    most_level_ = std::move(most_level);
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

  /// The law of all the exceedances, and not of their peaks alone.
  [[nodiscard]] Pareto law_of_exceedances() const {
    const auto all = declustered_ ? Peaks(sorted_, {}, block_).cleaned_over(threshold_) : std::nullopt;
    return all ? ParetoTail(*all, 1, false).law() : tail().law();
  }

  /// Whether the chance of this level is the data's own share.
  [[nodiscard]] bool is_counted(double level) const {
    return level < threshold_ || (!tail_ && capped_ > 0) || (has_high_pile() && level < sorted_.values[0]);
  }

  /// Whether the limits at this chance are those of the peaks' rate, and so lack the error in the size of
  /// episodes.
  [[nodiscard]] bool rests_on_peaks(double chance) const { return declustered_ && is_fitted(chance); }

  /// Whether being beyond this level means reaching the cap.
  [[nodiscard]] bool is_just_short_of_cap(double level) const {
    return capped_ > 0 && level < sorted_.values[0] &&
           std::nextafter(level, sorted_.values[0]) == sorted_.values[0];
  }

  /// Whether some level has this chance, which a variable without a tail cannot say beyond its data.
  [[nodiscard]] bool has_level(double chance) const { return tail_ || capped_ > 0 || depth_of(chance) > 0; }

  /// The chance a row of a value strictly above `level`.
  [[nodiscard]] double chance(double level, double z = 0) const {
    const double found = widest(
        z, [&](double own_z, double moved_z) { return own_chance(level - moved(level, moved_z), own_z); });
    return most_chance_ ? std::min(shared_(found), most_chance_(level, z)) : found;
  }

  /// The estimate, which is 0 beyond the data of a variable without a tail.
  [[nodiscard]] double chance_or_none(double level) const {
    return tail_ || is_counted(level) ? chance(level) : 0;
  }

  /// The least level whose chance is at most `chance`.
  [[nodiscard]] double level(double chance, double z = 0) const {
    const double found = widest(z, [&](double own_z, double moved_z) {
      const double own = own_level(shared_.inverse(chance), own_z);
      return own + moved(own, moved_z);
    });
    return most_level_ ? std::min(found, most_level_(chance, z)) : found;
  }

  /// The chance below which levels come from the fitted tail.
  [[nodiscard]] double fitted_share() const {
    return tail_ && !has_high_pile() ? number(count_) / number(n()) : 0;
  }

  /// `level` before rounding and caps, and what those make of it.
  [[nodiscard]] double unrounded_level(double chance) const {
    if (!(chance <= fitted_share())) return level(chance);
    return threshold_ + tail().excess(episodes_->rate(shared_.inverse(chance)), 0);
  }
  [[nodiscard]] double recordable(double level) const {
    return censored_ ? std::min(lattice_.ceil(level), sorted_.values[0]) : lattice_.ceil(level);
  }

  /// The level of this chance has a posterior. This is the estimated chance of its quantile at z standard
  /// errors.
  [[nodiscard]] double chance_at_quantile(double chance, double z) const {
    return shared_(-widest(z, [&](double own_z, double moved_z) {
      const double own = own_chance_at_quantile(shared_.inverse(chance), own_z);
      const double level = moved_z != 0 && tail_ && own > 0 ? own_level(own, 0) : 0;
      const double distance = tail_ && own > 0 ? moved(level, moved_z) : 0;
      return -(distance == 0 ? own : own_chance(level + distance, 0));
    }));
  }

  /// The chance of `level(chance)`. It is less than `chance` where the data are rounded, tied or counted.
  [[nodiscard]] double attainable(double chance) const {
    const bool smooth = is_fitted(chance) && !lattice_.is_rounded() && !censored_ && !most_level_;
    return smooth ? chance : this->chance(level(chance));
  }

 private:
  /// How far z standard errors of the effect move a level.
  [[nodiscard]] double moved(double level, double z) const {
    return z == 0 || !std::isfinite(level) ? 0 : z * level_error_(level, z);
  }

  /// The furthest that `limit` gets when z standard errors are split, in squares, between the fit and the
  /// effect that moved the values.
  template <class Limit>
  [[nodiscard]] double widest(double z, const Limit& limit) const {
    double found = limit(z, 0);
    if (z == 0 || !level_error_) return found;
    for (const double share : {0.38, 0.71, 0.92, 1.0}) {
      const double other = limit(z * std::sqrt(1 - share * share), z * share);
      found = z > 0 ? std::max(found, other) : std::min(found, other);
    }
    return found;
  }

  // ---- By these values alone ----

  [[nodiscard]] double own_chance(double level, double z) const {
    if (is_counted(level)) {
      const Index count = sorted_.count_above(level);
      const double share = number(count) / number(n());
      return z == 0 ? share : wilson_limit(share, independent_rows(count), z);
    }
    if (censored_ && z <= 0 && level >= sorted_.values[0]) return 0;
    const double rate = tail().rate(lattice_.floor(level) - threshold_, z);
    return rate > 0 ? std::min(1.0, episodes_->chance(rate)) : 0;
  }

  [[nodiscard]] double own_level(double chance, double z) const {
    if (is_fitted(chance) || !has_level(chance)) {
      const double found = lattice_.ceil(threshold_ + tail().excess(episodes_->rate(chance), z));
      if (has_high_pile()) return z > 0 ? std::max(found, sorted_.values[0]) : sorted_.values[0];
      return censored_ && z <= 0 ? std::min(found, sorted_.values[0]) : found;
    }
    return z != 0 ? own_level(own_chance_at_quantile(chance, z), 0) : sorted_.values[depth_of(chance)];
  }

  [[nodiscard]] double own_chance_at_quantile(double chance, double z) const {
    if (chance < fitted_share() && is_fitted(chance)) {
      const double rate = tail().rate(tail().quantile(episodes_->rate(chance), z), 0);
      return rate > 0 ? std::min(1.0, episodes_->chance(rate)) : 0;
    }
    const double spread = std::sqrt(chance * (1 - chance) / independent_rows(depth_of(chance)));
    return std::clamp(chance - z * spread, std::min(chance, 1 / number(n())), 1.0);
  }

  [[nodiscard]] Excesses plain_excesses(double threshold) const {
    require_domain(std::isfinite(sorted_.values[0] - threshold), "the threshold of ", label_,
                   " must be finite");
    std::optional<Excesses> found = Peaks(sorted_, {}, block_).over(threshold);
    if (!found) {
      throw std::domain_error(text("the threshold of ", label_, " has ", sorted_.count_above(threshold),
                                   " values beyond it, and a tail needs ", least_excesses, ", of ",
                                   least_distinct_excesses,
                                   " different sizes; give a less extreme threshold, or none"));
    }
    found->misfit = !follows_one_law(*found);
    return *found;
  }

  /// A record with too few episodes falls back on all its exceedances, whose clusters then widen the
  /// interval.
  std::optional<Excesses> chosen_excesses(const Declustering& declustering) {
    if (declustering.gap.ticks > 0) {
      const SortedValues& all = declustering.unthinned ? *declustering.unthinned : sorted_;
      // The upper limit of the rate at the threshold needs some room below the level at which episodes merge.
      const double merging = declustering.episodes->merging_chance();
      const Index deepest = all.count_above(sorted_.values[depth_of(0.7 * merging)]);
      std::optional<Excesses> found = automatic_excesses(Peaks(all, declustering.gap, block_), deepest);
      const Index beyond = found ? sorted_.count_above(found->threshold) : 0;
      declustered_ = beyond > 0 && number(beyond) <= merging * number(n());
      if (declustered_) {
        episodes_ = declustering.episodes;
        return found;
      }
    }
    return automatic_excesses(Peaks(sorted_, {}, block_), n());
  }

  /// With so many values at the cap, every level short of it has enough beyond it to be counted.
  [[nodiscard]] bool has_high_pile() const { return censored_ && capped_ >= 50; }

  [[nodiscard]] bool is_fitted(double chance) const {
    return chance * number(n()) * (1 + 1e-12) < number(has_high_pile() ? capped_ : count_);
  }

  [[nodiscard]] Index depth_of(double chance) const { return std::min(n() - 1, rows_in_share(chance, n())); }

  [[nodiscard]] double independent_rows(Index count) const {
    return number(n()) / count_inflation(sorted_.ranked->rows.data(), count, n(), block_);
  }

  SortedValues sorted_;
  Index block_;
  Index capped_;
  std::string label_;
  std::shared_ptr<const EpisodeRate> episodes_ = std::make_shared<const EpisodeRate>();
  Lattice lattice_;
  double threshold_ = 0;
  Index count_ = 0;
  bool declustered_ = false;
  bool misfit_ = false;
  bool censored_ = false;
  std::optional<ParetoTail> tail_;
  Function level_error_;
  LogMap shared_;
  Function most_chance_;
  Function most_level_;
};

}  // namespace betatail::detail
