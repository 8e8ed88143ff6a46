// A direct-sampling contour (Huseby, Vanem and Natvig 2013): the intersection of the half-planes that are
// each left once in a period. The directions are even where the pair is uncorrelated and of unit spread.
#pragma once

#include <betatail/detail/simulation/response_questions.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

namespace betatail::detail {

class Contours {
 public:
  static constexpr Index points = 181;  // the last repeats the first

  /// `model` has two variables, and must outlive this.
  Contours(const RowModel& model, Array<double> periods, std::uint64_t seed)
      : model_(&model), periods_(std::move(periods)), ensemble_(model, {}, seed, replicate_count) {
    const Eigen::MatrixXd filled = filled_rows(model);
    choose_directions(filled);
    Eigen::MatrixXd recorded = model.law().recorded();
    model.law().to_units(recorded);
    Array<WeightedRows> clouds(replicate_count + 1);
    parallel_each(clouds.size(), 1e6, [&](Index b) { clouds[b] = ensemble_.extreme_rows(b); });
    parallel_each(planes_.size(), 1e7, [&](Index i) { place(planes_[i], filled, recorded, clouds); });
  }

  /// For each period and point, an answer for each variable. Limits lie on the same ray from the centre, so
  /// `low` is the inner contour and `high` the outer. `observed` counts the episodes beyond the point's
  /// half-plane.
  [[nodiscard]] Answers answers(double z) const {
    Answers found;
    for (Index period = 0; period < periods_.size(); ++period) {
      Array<Bounded> distances;
      for (const Plane& plane : planes_) {
        const Array<double>& own = plane.distances[period];
        Array<double> others;
        others.insert(others.end(), own.begin() + 1, own.end());
        distances.push_back(limits_from(own[0], others, z, false));
      }
      for (Index point = 0; point < points; ++point) {
        const Eigen::Vector2d ray = shape_ * unit(number(point % (points - 1)) / (points - 1));
        Index nearest = 0;
        const auto reach = [&](double Bounded::* value) {
          double least = std::numeric_limits<double>::infinity();
          for (Index i = 0; i < planes_.size(); ++i) {
            const double slope = planes_[i].normal.dot(ray);
            if (slope < 1e-9 || std::max(0.0, distances[i].*value) / slope >= least) continue;
            least = std::max(0.0, distances[i].*value) / slope;
            nearest = i;
          }
          return least;
        };
        const double low = reach(&Bounded::low);
        const double high = reach(&Bounded::high);
        const double estimate = reach(&Bounded::estimate);
        for (Index j = 0; j < 2; ++j) {
          const auto at = [&](double distance) { return centre_[j] + distance * ray[j]; };
          found.values.push_back({{at(estimate), at(low), at(high)}, planes_[nearest].observed[period]});
        }
      }
    }
    if (periods_.empty()) return found;
    const double longest = *std::max_element(periods_.begin(), periods_.end());
    doubt_variables(found.doubts, *model_, rate_of(model_->rows(), "period", longest), longest);
    return found;
  }

 private:
  static constexpr Index replicate_count = 60;
  static constexpr Index directions = 60;

  struct Plane {
    Eigen::Vector2d normal;
    Array<Array<double>> distances = {};  // from the centre, for each period and replicate
    Array<Observed> observed = {};
  };

  static Eigen::Vector2d unit(double turns) {
    constexpr double turn = 6.283185307179586;
    return {std::cos(turn * turns), std::sin(turn * turns)};
  }

  /// The axes are added, so that the contour keeps to each variable's own bounds and return level.
  void choose_directions(const Eigen::MatrixXd& rows) {
    centre_ = {mean_of(rows.col(0)), mean_of(rows.col(1))};
    const Eigen::MatrixXd centred = rows.rowwise() - centre_.transpose();
    const auto moment = [&](Index i, Index j) {
      return dot(centred.col(i), centred.col(j)) / number(rows.rows());
    };
    const double first = std::sqrt(moment(0, 0));
    const double shared = moment(0, 1) / first;
    const double second = std::sqrt(std::max(moment(1, 1) - shared * shared, 1e-6 * moment(1, 1)));
    require_domain(first > 0 && second > 0 && std::isfinite(first + second),
                   "a contour needs two variables that vary on the rows that they share");
    shape_ << first, 0, shared, second;
    for (Index i = 0; i < directions; ++i) {
      const Eigen::Vector2d even = unit(number(i) / directions);
      planes_.push_back({{(even[0] - even[1] * shared / second) / first, even[1] / second}});
    }
    for (const double sign : {1.0, -1.0}) planes_.push_back({{0, sign / std::sqrt(moment(1, 1))}});
  }

  void place(Plane& plane, const Eigen::MatrixXd& filled, const Eigen::MatrixXd& recorded,
             const Array<WeightedRows>& clouds) const {
    const auto along = [&](const Eigen::MatrixXd& rows, Index i) {
      return plane.normal[0] * (rows(i, 0) - centre_[0]) + plane.normal[1] * (rows(i, 1) - centre_[1]);
    };
    const History history(
        *model_, {}, Eigen::VectorXd::NullaryExpr(filled.rows(), [&](Index i) { return along(filled, i); }));
    Array<double> chances;
    for (const double period : periods_) chances.push_back(history.chance_once_in(period));
    require_domain(chances.empty() || *std::min_element(chances.begin(), chances.end()) >= 1e-11,
                   "period is too long to simulate; ask for less");
    // Of the calm rows, only the outermost can matter. The rest keep their weight, at the bottom.
    const double n = number(recorded.rows());
    Array<double> calm;
    for (Index i = 0; i < recorded.rows(); ++i) {
      if (model_->law().simulator.is_calm(i)) calm.push_back(along(recorded, i));
    }
    const double most = chances.empty() ? 0 : *std::max_element(chances.begin(), chances.end());
    const Index kept = std::min(calm.size(), static_cast<Index>(10 * most * n) + 2);
    const double rest = number(calm.size() - kept) / n;
    std::nth_element(calm.begin(), calm.begin() + kept, calm.end(), std::greater<>());
    calm.resize(kept);

    plane.distances.assign(periods_.size(), {});
    for (Index b = 0; b < clouds.size(); ++b) {
      checkpoint();
      Array<double> values = calm;
      Array<double> weights(kept, 1 / n);
      for (Index i = 0; i < clouds[b].weights.size(); ++i) values.push_back(along(clouds[b].values, i));
      weights.insert(weights.end(), clouds[b].weights.begin(), clouds[b].weights.end());
      values.push_back(-1e300);
      weights.push_back(rest);
      const WeightedLaw law(values, weights, descending(values));
      for (Index k = 0; k < chances.size(); ++k) {
        const double error = episode_error(history.episodes(), chances[k]) * ensemble_.size_error(b);
        plane.distances[k].push_back(law.level(chances[k] * std::exp(error)));
      }
    }
    for (const Array<double>& distances : plane.distances)
      plane.observed.push_back(history.observed(distances[0], true));
  }

  const RowModel* model_;
  Array<double> periods_;
  Ensemble ensemble_;
  Eigen::Vector2d centre_;
  Eigen::Matrix2d shape_;  // takes the unit circle to the ellipse of one standard deviation
  Array<Plane> planes_;
};

}  // namespace betatail::detail
