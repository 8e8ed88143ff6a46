// A joint event in a season. As with a margin, the seasons' own models say which share of the year's rows and
// episodes each has at the same levels, so their dependence may differ and they still add up.
#pragma once

#include <betatail/detail/margins/season.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

namespace betatail::detail {

/// `Model` is `EventModel`, which holds one of these. `estimate(model, p)` is a model's chance by itself.
template <class Model>
class SeasonShare {
 public:
  SeasonShare(const Year& year, const JointEvent& asked) : year_(year.whole(), asked) {
    for (std::size_t i = 1; i < year.seasons().size(); ++i) {
      try {
        others_.emplace_back(*year.seasons()[i], asked);
      } catch (const std::invalid_argument&) {
        continue;  // A season with too few rows, or in which a variable never moves, has no share.
      }
    }
  }

  [[nodiscard]] const Model& year() const { return year_; }

  /// From what the season's `own` model `found` at p. Neither that model nor the year's is sure to be the
  /// better, so the limits allow for both.
  template <class Estimate>
  [[nodiscard]] Bounded chance(const Model& own, const Array<double>& p, const Bounded& found,
                               const Estimate& estimate) const {
    const double factor = factor_of_rows(parts(own, p, estimate));
    const Range bounds = own.at(p).bounds();
    const auto moved = [&](double value) { return bounds.cut(value * factor); };
    if (found.low == found.high) return {moved(found.estimate), moved(found.estimate), moved(found.estimate)};
    return {moved(found.estimate), std::min(found.low, moved(found.low)),
            std::max(found.high, moved(found.high))};
  }

  /// From the season's own `episodes` along the ray through p.
  template <class Estimate>
  [[nodiscard]] EpisodeRate episodes(const Model& own, const Array<double>& p, const EpisodeRate& episodes,
                                     const Estimate& estimate) const {
    const std::vector<Part> all = parts(own, p, estimate);
    if (all.empty()) return episodes;
    const Part& whole = all[0];
    const auto of_year = year_.episodes(whole.p, whole.chance);
    double sum = 0;
    for (std::size_t i = 1; i < all.size(); ++i) {
      const double shared = all[i].chance * factor_of_rows(all);
      sum += all[i].share *
             (i == 1 ? episodes.rate(shared) : all[i].model->episodes(all[i].p, shared)->rate(shared));
    }
    if (whole.chance > of_year->merging_chance() || !(sum > 0 && whole.chance > 0)) return episodes;
    return episodes.times(year_.rate(*of_year, whole.p, whole.chance) / sum);
  }

 private:
  struct Part {
    const Model* model;
    Array<double> p;
    double chance;
    double share;  // of the year's rows
  };

  /// The year, the season and the others, at the levels that p stands for in the season. None without levels.
  template <class Estimate>
  [[nodiscard]] std::vector<Part> parts(const Model& own, const Array<double>& p,
                                        const Estimate& estimate) const {
    Array<double> levels(p.size());
    for (Index j = 0; j < p.size(); ++j) {
      if (!(p[j] > 0 && year_.has_margin(j) && own.margin(j)->has_level(p[j]))) return {};
      levels[j] = own.margin(j)->level(p[j]);
    }
    std::vector<Part> all;
    const auto add = [&](const Model& model) {
      Array<double> there(p.size());
      for (Index j = 0; j < p.size(); ++j) there[j] = model.margin(j)->chance_or_none(levels[j]);
      all.push_back({&model, there, estimate(model, there), share_of_year(model.rows(), year_.rows())});
    };
    add(year_);
    add(own);
    for (const Model& other : others_) add(other);
    return all;
  }

  static double factor_of_rows(const std::vector<Part>& all) {
    double sum = 0;
    for (std::size_t i = 1; i < all.size(); ++i) sum += all[i].share * all[i].chance;
    return sum > 0 && all[0].chance > 0 ? all[0].chance / sum : 1;
  }

  Model year_;
  std::vector<Model> others_;
};

}  // namespace betatail::detail
