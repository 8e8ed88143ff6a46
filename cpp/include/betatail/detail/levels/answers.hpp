// Chances, return periods and return levels, each with its interval and its count in the record.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/levels/uncertainty.hpp>
#include <betatail/stated.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace betatail::detail {

struct Answer {
  Bounded range;
  double observed = 0;
  double possible = 0;
};

inline void require_apart(const EpisodeRate& episodes, double chance, const std::string& what) {
  require_domain(chance <= episodes.merging_chance(), what, " is so common (", digits(100 * chance, 3),
                 "% of rows) that its episodes merge, so it has no return period; ask for its probability");
}

/// The chance a row of the level that one variable passes once in `years`.
inline double chance_once_in(const LevelEvent& event, Index j, const char* name, double years) {
  const auto episodes = event.own_episodes(j);
  const double rate = event.record().rate_of(name, years);
  const double most = episodes->rate(episodes->merging_chance());
  require_domain(rate <= most, name, " must be at least ", digits(1.05 * years * rate / most, 2),
                 " years for ", event.record().series(event.column(j)).label,
                 ", whose episodes merge at commoner levels, got ", years, "; ask by probability instead");
  return episodes->chance(rate);
}

inline double episode_error(const EpisodeRate& episodes, double chance) {
  return std::hypot(episodes.counting_error(chance), episodes.extension_error(chance));
}

/// An event at stated levels.
class EventAt {
 public:
  /// `event` must outlive this.
  EventAt(const LevelEvent& event, Stated scale, Array<double> values)
      : event_(&event), scale_(scale), values_(std::move(values)), p_(values_) {
    for (Index j = 0; j < p_.size(); ++j) {
      const std::string& label = event.record().series(event.column(j)).label;
      if (scale == Stated::periods) p_[j] = chance_once_in(event, j, "marginal_period", values_[j]);
      if (scale != Stated::values) continue;
      require_domain(std::isfinite(values_[j]), "levels must be finite, got ", values_[j], " for ", label);
      values_[j] = event.record().series(event.column(j)).level(values_[j]);
      p_[j] = event.margin(j)->chance(values_[j]);
      require_domain(p_[j] > 0 || !event.is_given(j), "the given level of ", label,
                     " lies beyond the end of its fitted tail, so nothing can be said given it; choose a "
                     "less extreme one");
    }
  }

  [[nodiscard]] const Array<double>& p() const { return p_; }
  /// Times the variable's sign. Only for `Stated::values`.
  [[nodiscard]] double level(Index j) const { return values_[j]; }

  [[nodiscard]] Answer probability(double z) const {
    const LevelEvent::Count seen = count(0);
    return {chance(z), seen.rows, seen.possible};
  }

  /// In years.
  [[nodiscard]] Answer period(double z) const {
    const double per_year = event_->record().rows_a_year();
    const Bounded chances = scale_ == Stated::values ? chance(z) : event_->chance(p_, z);
    const auto episodes = event_->episodes(p_, chances.high);
    require_apart(*episodes, chances.estimate, "this event");
    const double rate = event_->rate(*episodes, p_, chances.estimate);
    const LevelEvent::Count seen = count(event_->record().episode_gap());
    if (rate <= 0) {
      constexpr double never = std::numeric_limits<double>::infinity();
      return {{never, std::min(1e300, 1 / (episodes->rate(chances.high) * per_year)), never},
              seen.episodes,
              seen.possible};
    }
    const double error = z * size_error(*episodes, chances.estimate);
    const auto factor = [&](double limit) {
      return std::exp(std::hypot(std::log(episodes->rate(limit) / episodes->rate(chances.estimate)), error));
    };
    const double years = 1 / (rate * per_year);
    return {{years, years / factor(chances.high), years * factor(chances.low)}, seen.episodes, seen.possible};
  }

 private:
  [[nodiscard]] Bounded chance(double z) const {
    if (scale_ == Stated::chances || (scale_ == Stated::periods && event_->record().episode_gap() == 0)) {
      return event_->chance(p_, z);
    }
    const auto own = [&](Index j, double own_z) {
      if (scale_ == Stated::values) return event_->margin(j)->chance(values_[j], own_z);
      return std::min(1.0, p_[j] * std::exp(own_z * episode_error(*event_->own_episodes(j), p_[j])));
    };
    return chance_with_margins(*event_, own, z);
  }

  /// The standard error that the log size of an episode adds to a period.
  [[nodiscard]] double size_error(const EpisodeRate& episodes, double chance) const {
    // A margin's interval already holds the noise in the sizes of the episodes seen.
    if (scale_ == Stated::values) return episodes.extension_error(chance);
    if (scale_ == Stated::chances) return episode_error(episodes, chance);
    // The variables' own sizes went into p. As far as they share the event's episodes, the errors cancel.
    Array<double> own = p_;
    std::sort(own.rbegin(), own.rend());
    const double ratio = chance / own[event_->at_least() - 1];
    return episode_error(episodes, chance) * std::sqrt(2 * (1 - std::min(ratio, 1 / ratio)));
  }

  [[nodiscard]] LevelEvent::Count count(Index gap) const {
    return scale_ == Stated::values ? event_->count_beyond(values_, gap) : event_->count_among(p_, gap);
  }

  const LevelEvent* event_;
  Stated scale_;
  Array<double> values_;
  Array<double> p_;
};

/// `estimate`, moved by two independent errors on the same side.
inline double moved_by_both(double estimate, double first, double second, double side) {
  return estimate + side * std::hypot(first - estimate, second - estimate);
}

/// A range of values times `sign`, in the data's units.
inline Bounded in_units(const Bounded& range, double sign) {
  return sign > 0 ? range : Bounded{0 - range.estimate, 0 - range.high, 0 - range.low};
}

/// The level of an event of one variable, times its sign, at a chance p whose log has standard error `error`.
inline Answer level_at(const LevelEvent& alone, double p, double error, double z) {
  const auto margin = alone.margin(0);
  const double level = margin->level(p);
  const auto limit = [&](double side) {
    const double other_p = std::min(1.0, p * std::exp(-side * z * error));
    return moved_by_both(level, margin->level(p, side * z), margin->level(other_p), side);
  };
  const LevelEvent::Count seen = alone.count_beyond(Array<double>(1, level), alone.record().episode_gap());
  return {{level, limit(-1), limit(1)}, seen.episodes, seen.possible};
}

}  // namespace betatail::detail
