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
  const double chance = episodes->chance(rate);
  if (model.year() == nullptr || !model.has_margin(j) || !model.margin(j)->has_tail()) return chance;
  // A season's level is at most the year's.
  const auto of_year = model.year()->own_episodes(j);
  const double year_chance = of_year->chance(rate_of(model.year()->own_rows(j), name, years));
  if (year_chance >= 0.99 * of_year->merging_chance() || !model.year()->margin(j)->has_tail()) return chance;
  return std::max(chance, model.margin(j)->chance(model.year()->margin(j)->level(year_chance)));
}

inline double episode_error(const EpisodeRate& episodes, double chance) {
  return std::hypot(episodes.counting_error(chance), episodes.extension_error(chance));
}

/// An event at stated levels.
class EventAt {
 public:
  /// `model` must outlive this.
  EventAt(const EventModel& model, Stated stated, Array<double> values)
      : model_(&model),
        stated_(stated),
        values_(std::move(values)),
        p_(values_),
        margin_error_(values_.size(), stated == Stated::values ? 1.0 : 0.0),
        has_levels_(stated != Stated::chances) {
    for (Index j = 0; j < p_.size(); ++j) {
      const std::string& label = model.series(j).label();
      if (stated == Stated::periods) find_level(j);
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
  /// Whether the levels are known in the data's units, and one of them times the variable's sign.
  [[nodiscard]] bool has_levels() const { return has_levels_; }
  [[nodiscard]] double level(Index j) const { return values_[j]; }

  /// The event as the record is counted for it.
  [[nodiscard]] Event in_record(bool of_episodes) const {
    return has_levels_ ? model_->beyond(values_, of_episodes) : model_->at(p_);
  }

  [[nodiscard]] Answer probability(double z) const {
    const Bounded found = chance(z, true);
    const double factor = model_->rows_per_window(p_);
    const auto of_rows = [&](double value) { return std::min(1.0, factor * value); };
    return {{of_rows(found.estimate), of_rows(found.low), of_rows(found.high)},
            model_->observed_rows(in_record(false))};
  }

  /// In years.
  [[nodiscard]] Answer period(double z) const {
    const double per_year = rows_a_year(model_->rows());
    const Bounded chances = chance(z, false);
    const auto episodes = model_->episodes(p_, chances.high);
    require_apart(*episodes, chances.estimate, "this event");
    const double rate = std::min(model_->rate(*episodes, p_, chances.estimate), rate_of_year());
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
  /// The most episodes a row that a season can have, which are all those of the year. Its chance is a share
  /// of the year's, but the size of its episodes has noise of its own.
  [[nodiscard]] double rate_of_year() const {
    constexpr double any = std::numeric_limits<double>::infinity();
    const EventModel* year = model_->year();
    if (year == nullptr || !has_levels_) return any;
    Array<double> p(p_.size());
    for (Index j = 0; j < p.size(); ++j) p[j] = year->margin(j)->chance_or_none(values_[j]);
    const double chance = year->chance(p, 0).estimate;
    const auto episodes = year->episodes(p, chance);
    if (chance > episodes->merging_chance()) return any;
    return year->rate(*episodes, p, chance) / share_of_year(model_->rows(), year->rows());
  }

  /// Turns a marginal period into the event that its return level stands for. At a cap no level is passed
  /// that seldom, and the event is then to reach the cap.
  void find_level(Index j) {
    const EventModel alone(model_->record(), {{model_->column(j)}, {}, {}});
    const double years = values_[j];
    p_[j] = chance_once_in(alone, 0, "marginal_period", years);
    margin_error_[j] = 0;
    if (!alone.has_margin(0) || !alone.margin(0)->has_level(p_[j])) {
      has_levels_ = false;
      p_[j] = chance_once_in(*model_, j, "marginal_period", years);
      return;
    }
    const auto own = alone.margin(0);
    values_[j] = own->level(p_[j]);
    p_[j] = own->attainable(p_[j]);
    if (p_[j] == 0) {
      values_[j] = std::nextafter(values_[j], -std::numeric_limits<double>::infinity());
      p_[j] = own->chance(values_[j]);
    }
    // The level comes from all the variable's values, and its chance from the question's rows. Their errors
    // cancel as far as those are the same rows.
    const double shared = number(model_->own_rows(j).n()) / number(alone.rows().n());
    if (shared == 1) return;
    p_[j] = model_->margin(j)->chance(values_[j]);
    margin_error_[j] = std::sqrt(std::max(0.0, 1 - shared));
  }

  /// The standard error of variable j's log chance that comes from the size of its episodes.
  [[nodiscard]] double own_size_error(Index j) const {
    const bool converted = stated_ == Stated::periods || model_->margin(j)->rests_on_peaks(p_[j]);
    return converted ? episode_error(*model_->own_episodes(j), p_[j]) : 0;
  }

  /// A chance a row has the errors in the sizes of the variables' episodes. For a period they are left out
  /// here, since they largely cancel.
  [[nodiscard]] Bounded chance(double z, bool with_sizes) const {
    const bool no_sizes = !with_sizes || stated_ == Stated::chances || model_->episode_gap().ticks == 0;
    const bool no_margins = *std::max_element(margin_error_.begin(), margin_error_.end()) == 0;
    if (no_sizes && no_margins) return model_->chance(p_, z);
    const auto own = [&](Index j, double own_z) {
      const double limit =
          margin_error_[j] > 0 ? model_->margin(j)->chance(values_[j], own_z * margin_error_[j]) : p_[j];
      const double error = with_sizes ? own_z * own_size_error(j) : 0;
      if (error == 0 || limit == 0 || p_[j] == 0) return limit;
      return std::min(1.0,
                      p_[j] * std::exp(std::copysign(std::hypot(std::log(limit / p_[j]), error), own_z)));
    };
    return chance_with_margins(*model_, own, z);
  }

  /// The standard error that the log size of an episode adds to a period.
  [[nodiscard]] double size_error(const EpisodeRate& episodes, double chance) const {
    if (stated_ == Stated::chances) return episode_error(episodes, chance);
    // A count of rows, or a fit to all of them, already holds the noise in the sizes of the episodes seen.
    const Index rarest = std::min_element(p_.begin(), p_.end()) - p_.begin();
    if (own_size_error(rarest) == 0) return episodes.extension_error(chance);
    // A variable's rate became a chance through the size of its own episodes, and the event's chance becomes
    // a period through the size of its episodes. As far as those are the same, the errors cancel.
    Array<double> own = model_->at(p_).p;
    std::sort(own.rbegin(), own.rend());
    const double ratio = chance / own[model_->event().at_least - 1];
    return episode_error(episodes, chance) * std::sqrt(2 * (1 - std::min(ratio, 1 / ratio)));
  }

  const EventModel* model_;
  Stated stated_;
  Array<double> values_;
  Array<double> p_;
  Array<double> margin_error_;  // the share of each margin's standard error that its own chance has
  bool has_levels_;
};

/// `first` and `second` are limits of `estimate` on one side, from two independent errors. This is the limit
/// from both.
inline double moved_by_both(double estimate, double first, double second, double side) {
  if (std::isinf(estimate)) return first;
  return estimate + side * std::hypot(first - estimate, second - estimate);
}

/// A range of values times `sign`, in the data's units.
inline Bounded in_units(const Bounded& range, double sign) {
  return sign > 0 ? range : Bounded{0 - range.estimate, 0 - range.high, 0 - range.low};
}

/// The level of an event of one variable, times its sign, at a chance p that may have come `from_period`.
inline Answer level_at(const EventModel& alone, double p, bool from_period, double z) {
  const auto margin = alone.margin(0);
  const double level = margin->level(p);
  // The size of episodes is uncertain where it stands between what was fitted and what is asked.
  const bool of_peaks = margin->rests_on_peaks(p);
  double error = 0;
  if (of_peaks && !from_period) error = episode_error(*alone.own_episodes(0), p);
  if (!of_peaks && from_period) error = alone.own_episodes(0)->extension_error(p);
  const auto limit = [&](double side) {
    const double other_p = std::min(1.0, p * std::exp(-side * z * error));
    return moved_by_both(level, margin->level(p, side * z), margin->level(other_p), side);
  };
  return {{level, limit(-1), limit(1)}, alone.observed_episodes(alone.beyond(Array<double>(1, level), true))};
}

}  // namespace betatail::detail
