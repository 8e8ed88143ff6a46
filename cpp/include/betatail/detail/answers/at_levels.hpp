// Chances, return periods and return levels, each with its interval and its count in the record.
#pragma once

#include <betatail/detail/answers/uncertainty.hpp>
#include <betatail/stated.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace betatail::detail {

inline void require_apart(const EpisodeRate& episodes, double chance, const std::string& what) {
  require_domain(chance <= episodes.merging_chance(), what, " is so common (", digits(100 * chance, 3),
                 "% of rows) that its episodes merge, so it has no return period; ask for its probability");
}

/// The chance a row of the level that one variable passes once in `years`.
inline double chance_once_in(const EventModel& model, Index j, const char* name, double years) {
  const auto episodes = model.own_episodes(j);
  const double rate = rate_of(model.own_rows(j), name, years);
  const double most = episodes->rate(episodes->merging_chance());
  require_domain(rate <= most, name, " must be at least ", digits(1.05 * years * rate / most, 2),
                 " years for ", model.series(j).label(), ", whose episodes merge at commoner levels, got ",
                 years, "; ask by probability instead");
  return episodes->chance(rate);
}

inline double episode_error(const EpisodeRate& episodes, double chance) {
  return std::hypot(episodes.counting_error(chance), episodes.extension_error(chance));
}

/// An event at stated levels.
class EventAt {
 public:
  /// `model` must outlive this.
  EventAt(const EventModel& model, Stated stated, Array<double> values)
      : model_(&model), stated_(stated), values_(std::move(values)), p_(values_) {
    for (Index j = 0; j < p_.size(); ++j) {
      const std::string& label = model.series(j).label();
      if (stated == Stated::periods) p_[j] = chance_once_in(model, j, "marginal_period", values_[j]);
      if (stated != Stated::values) continue;
      require_domain(std::isfinite(values_[j]), "levels must be finite, got ", values_[j], " for ", label);
      values_[j] = model.series(j).level(values_[j]);
      p_[j] = model.margin(j)->chance(values_[j]);
      require_domain(p_[j] > 0 || !model.is_given(j), "the given level of ", label,
                     " lies beyond the end of its fitted tail, so nothing can be said given it; choose a "
                     "less extreme one");
    }
  }

  [[nodiscard]] const Array<double>& p() const { return p_; }
  /// Times the variable's sign. Only for `Stated::values`.
  [[nodiscard]] double level(Index j) const { return values_[j]; }

  /// The event as the record is counted for it.
  [[nodiscard]] Event in_record(bool of_episodes) const {
    return stated_ == Stated::values ? model_->beyond(values_, of_episodes) : model_->at(p_);
  }

  [[nodiscard]] Answer probability(double z) const {
    const Bounded found = chance(z);
    const double factor = model_->rows_per_window(p_);
    const auto of_rows = [&](double value) { return std::min(1.0, factor * value); };
    return {{of_rows(found.estimate), of_rows(found.low), of_rows(found.high)},
            model_->observed_rows(in_record(false))};
  }

  /// In years.
  [[nodiscard]] Answer period(double z) const {
    const double per_year = rows_a_year(model_->rows());
    const Bounded chances = stated_ == Stated::values ? chance(z) : model_->chance(p_, z);
    const auto episodes = model_->episodes(p_, chances.high);
    require_apart(*episodes, chances.estimate, "this event");
    const double rate = model_->rate(*episodes, p_, chances.estimate);
    const Observed seen = model_->observed_episodes(in_record(true));
    if (rate <= 0) {
      constexpr double never = std::numeric_limits<double>::infinity();
      return {{never, std::min(1e300, 1 / (episodes->rate(chances.high) * per_year)), never}, seen};
    }
    const double error = z * size_error(*episodes, chances.estimate);
    const auto factor = [&](double limit) {
      return std::exp(std::hypot(std::log(episodes->rate(limit) / episodes->rate(chances.estimate)), error));
    };
    const double years = 1 / (rate * per_year);
    return {{years, years / factor(chances.high), years * factor(chances.low)}, seen};
  }

 private:
  [[nodiscard]] Bounded chance(double z) const {
    if (stated_ == Stated::chances || (stated_ == Stated::periods && model_->episode_gap().ticks == 0)) {
      return model_->chance(p_, z);
    }
    const auto own = [&](Index j, double own_z) {
      if (stated_ == Stated::values) return model_->margin(j)->chance(values_[j], own_z);
      return std::min(1.0, p_[j] * std::exp(own_z * episode_error(*model_->own_episodes(j), p_[j])));
    };
    return chance_with_margins(*model_, own, z);
  }

  /// The standard error that the log size of an episode adds to a period.
  [[nodiscard]] double size_error(const EpisodeRate& episodes, double chance) const {
    // A margin's interval already holds the noise in the sizes of the episodes seen.
    if (stated_ == Stated::values) return episodes.extension_error(chance);
    if (stated_ == Stated::chances) return episode_error(episodes, chance);
    // A marginal period became a chance through the size of the variable's own episodes, and the event's
    // chance becomes a period through the size of its episodes. As far as those are the same, the errors
    // cancel.
    Array<double> own = model_->at(p_).p;
    std::sort(own.rbegin(), own.rend());
    const double ratio = chance / own[model_->event().at_least - 1];
    return episode_error(episodes, chance) * std::sqrt(2 * (1 - std::min(ratio, 1 / ratio)));
  }

  const EventModel* model_;
  Stated stated_;
  Array<double> values_;
  Array<double> p_;
};

/// `first` and `second` are limits of `estimate` on one side, from two independent errors. This is the limit
/// from both.
inline double moved_by_both(double estimate, double first, double second, double side) {
  return estimate + side * std::hypot(first - estimate, second - estimate);
}

/// A range of values times `sign`, in the data's units.
inline Bounded in_units(const Bounded& range, double sign) {
  return sign > 0 ? range : Bounded{0 - range.estimate, 0 - range.high, 0 - range.low};
}

/// The level of an event of one variable, times its sign, at a chance p whose log has standard error `error`.
inline Answer level_at(const EventModel& alone, double p, double error, double z) {
  const auto margin = alone.margin(0);
  const double level = margin->level(p);
  const auto limit = [&](double side) {
    const double other_p = std::min(1.0, p * std::exp(-side * z * error));
    return moved_by_both(level, margin->level(p, side * z), margin->level(other_p), side);
  };
  return {{level, limit(-1), limit(1)}, alone.observed_episodes(alone.beyond(Array<double>(1, level), true))};
}

}  // namespace betatail::detail
