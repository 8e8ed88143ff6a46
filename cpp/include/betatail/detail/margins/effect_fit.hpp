// Fits a form of effect by the generalised method of moments: equation 2 of docs/conditions.md.
//
// Once the effect is taken out, how far a value gets through each layer of the tail is unrelated to the
// drivers. That assumes no law, and a ramp through a layer has a slope without an estimate of the density.
// A step costs one pass over the rows.
#pragma once

#include <betatail/detail/margins/drivers.hpp>
#include <betatail/detail/margins/effect_form.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

namespace betatail::detail {

/// A variable's rows as the fit sees them. Matrices have a column for each row.
struct EffectRows {
  Array<double> values;  // without ties, and infinite in a pile at either end
  Eigen::MatrixXd points;
  Eigen::MatrixXd instruments;  // the points, with times counted within their own season
  Array<Index> block;           // of each row, rising from 0
  Array<Index> depths;          // how many rows lie beyond each edge of the layers, falling
};

class EffectFit {
 public:
  /// `rows` must outlive this.
  explicit EffectFit(const EffectRows& rows)
      : rows_(&rows),
        layers_(rows.depths.size() - 1),
        drivers_(rows.points.rows()),
        blocks_(rows.block.back() + 1),
        block_instruments_(Eigen::MatrixXd::Zero(drivers_, blocks_)),
        deviations_(Eigen::MatrixXd::Ones(layers_, drivers_)) {
    interruptible_for(n(),
                      [&](Index i) { block_instruments_.col(rows.block[i]) += rows.instruments.col(i); });
    // A ramp is 1 wherever a higher one is above 0. Values are taken to lie evenly within a layer.
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(layers_, layers_);
    for (Index k = 0; k < layers_; ++k) {
      for (Index lower = 0; lower <= k; ++lower) covariance(lower, k) = mean_ramp(k) * (1 - mean_ramp(lower));
      covariance(k, k) -= number(rows.depths[k] - rows.depths[k + 1]) / number(6 * n());
    }
    whitening_ = Whitening(covariance * number(n()));
  }

  /// The edges of the layers once a form's effect is taken out, rising.
  [[nodiscard]] Array<double> edges(const Form& form) const { return moments(form).edges; }

  /// From now on, each moment counts for less by the variance that clustering adds to it under this form.
  void weigh_by(const Form& form) {
    const Moments found = moments(form);
    for (Index a = 0; a < drivers_; ++a) {
      Eigen::VectorXd squares = Eigen::VectorXd::Zero(layers_);
      for (Index b = 0; b < blocks_; ++b) squares += whitening_(found.of_blocks[a].col(b)).cwiseAbs2();
      deviations_.col(a) = squares.cwiseMax(1).cwiseSqrt();
    }
    // A cluster crosses several layers, and so adds more to a contrast between them than to each.
    const Step step = newton_step(form);
    for (Index a = 0; a < drivers_; ++a) deviations_.col(a) *= std::sqrt(std::max(1.0, step.dispersion[a]));
  }

  /// Solves for the form's coefficients, from those that it has, and returns the chi-squared that is left.
  double solve(Form& form) const {
    constexpr int most_steps = 60;
    constexpr double settled = 1e-3;  // of a step's chi-squared, which makes it 3% of a standard error
    double damping = 1;
    double last = std::numeric_limits<double>::infinity();
    for (int turn = 1;; ++turn) {
      const Step step = newton_step(form);
      if (step.gain >= last) damping /= 2;
      last = step.gain;
      if (damping * step.gain < settled || damping < 0.1 || turn == most_steps) {
        // The coefficients have used up some of the blocks' freedom.
        const double widening =
            std::sqrt(number(blocks_) / number(std::max<Index>(1, blocks_ - 2 - drivers_)));
        form.shift_errors = widening * step.shift;
        form.stretch_errors = widening * step.stretch;
        return step.misfit;
      }
      for (Index a = 0; a < drivers_; ++a) {
        form.shift[a] += damping * sum_of(step.shift.row(a));
        form.stretch[a] += damping * std::clamp(sum_of(step.stretch.row(a)), -0.5, 0.5);
      }
    }
  }

 private:
  struct Moments {
    Array<double> edges;
    Array<Eigen::MatrixXd> of_blocks;  // for each driver, by layer and block
    Eigen::VectorXd by_shift;          // how fast each layer's moment falls with a coefficient
    Eigen::VectorXd by_stretch;
  };

  /// The changes in the coefficients that each block asks for, by driver and block.
  struct Step {
    Eigen::MatrixXd shift;
    Eigen::MatrixXd stretch;
    Eigen::VectorXd dispersion;  // the variance of each driver's stretch, over what the weights expect
    double misfit = 0;
    double gain = 0;
  };

  [[nodiscard]] Index n() const { return rows_->values.size(); }
  [[nodiscard]] double mean_ramp(Index k) const {
    return number(rows_->depths[k] + rows_->depths[k + 1]) / number(2 * n());
  }

  [[nodiscard]] Moments moments(const Form& form) const {
    Array<double> levels = rows_->values;
    interruptible_for(n(), [&](Index i) {
      if (std::isfinite(levels[i])) levels[i] = form.back(levels[i], rows_->points.col(i));
    });
    Moments found{{},
                  Array<Eigen::MatrixXd>(drivers_, Eigen::MatrixXd::Zero(layers_, blocks_)),
                  Eigen::VectorXd::Zero(layers_),
                  Eigen::VectorXd::Zero(layers_)};
    Array<double> top = levels;
    for (const Index depth : rows_->depths) {
      std::nth_element(top.begin(), top.begin() + depth, top.end(), std::greater<>());
      found.edges.push_back(top[depth]);
      top.resize(depth);
    }
    const Array<double>& edges = found.edges;
    interruptible_for(n(), [&](Index i) {
      for (Index k = 0; k < layers_ && levels[i] > edges[k]; ++k) {
        const bool inside = levels[i] <= edges[k + 1];
        const double width = edges[k + 1] - edges[k];
        const double ramp = inside ? (levels[i] - edges[k]) / width : 1;
        for (Index a = 0; a < drivers_; ++a)
          found.of_blocks[a](k, rows_->block[i]) += ramp * rows_->instruments(a, i);
        if (!inside) continue;
        found.by_shift[k] += form.shifts ? 1 / width : 0;
        found.by_stretch[k] += form.arm(levels[i]) / width;
      }
    });
    for (Index a = 0; a < drivers_; ++a) {
      for (Index k = 0; k < layers_; ++k)
        found.of_blocks[a].row(k) -= mean_ramp(k) * block_instruments_.row(a);
    }
    return found;
  }

  /// Each layer's width over what it would be if the widths grew by a steady factor, as a Pareto tail's do.
  [[nodiscard]] Eigen::VectorXd roughness(const Array<double>& edges) const {
    Eigen::VectorXd logs(layers_);
    Eigen::VectorXd weights(layers_);
    Eigen::VectorXd places(layers_);
    for (Index k = 0; k < layers_; ++k) {
      const double halvings = std::log(number(rows_->depths[k]) / number(rows_->depths[k + 1]));
      logs[k] = std::log((edges[k + 1] - edges[k]) / halvings);
      weights[k] = std::sqrt(mean_ramp(k));
      places[k] = std::log(mean_ramp(k));
    }
    if (!logs.allFinite()) return Eigen::VectorXd::Ones(layers_);
    logs.array() -= dot(weights, logs) / sum_of(weights);
    places.array() -= dot(weights, places) / sum_of(weights);
    const Eigen::VectorXd weighted = weights.cwiseProduct(places);
    logs -= dot(weighted, logs) / dot(weighted, places) * places;
    return logs.unaryExpr([](double value) { return std::exp(value); });
  }

  /// The drivers are uncorrelated, so each has equations of its own, in two unknowns at most. They weigh the
  /// moments by smoothed slopes: the noise in the widths of thin layers would pass for information.
  [[nodiscard]] Step newton_step(const Form& form) const {
    const Moments found = moments(form);
    const Eigen::VectorXd rough = roughness(found.edges);
    Step step{Eigen::MatrixXd(drivers_, blocks_), Eigen::MatrixXd(drivers_, blocks_),
              Eigen::VectorXd(drivers_)};
    const auto ratio = [](double top, double bottom) { return bottom > 0 ? top / bottom : 0; };
    for (Index a = 0; a < drivers_; ++a) {
      const auto standard = [&](const Eigen::VectorXd& moment) -> Eigen::VectorXd {
        return whitening_(moment).cwiseQuotient(deviations_.col(a));
      };
      const Eigen::VectorXd by_shift = standard(found.by_shift);
      const Eigen::VectorXd by_stretch = standard(found.by_stretch);
      const Eigen::VectorXd for_shift = standard(found.by_shift.cwiseProduct(rough));
      Eigen::VectorXd for_stretch = standard(found.by_stretch.cwiseProduct(rough));
      for_stretch -= ratio(dot(for_stretch, by_shift), dot(for_shift, by_shift)) * for_shift;
      Eigen::VectorXd total = Eigen::VectorXd::Zero(layers_);
      double squares = 0;
      for (Index b = 0; b < blocks_; ++b) {
        const Eigen::VectorXd moment = standard(found.of_blocks[a].col(b));
        step.stretch(a, b) = ratio(dot(for_stretch, moment), dot(for_stretch, by_stretch));
        step.shift(a, b) = ratio(dot(for_shift, moment) - dot(for_shift, by_stretch) * step.stretch(a, b),
                                 dot(for_shift, by_shift));
        squares += std::pow(dot(for_stretch, moment), 2);
        total += moment;
      }
      step.dispersion[a] = ratio(squares, dot(for_stretch, for_stretch));
      step.misfit += dot(total, total);
      step.gain += ratio(std::pow(dot(for_shift, total), 2), dot(for_shift, for_shift)) +
                   ratio(std::pow(dot(for_stretch, total), 2), dot(for_stretch, for_stretch));
    }
    return step;
  }

  const EffectRows* rows_;
  Index layers_;
  Index drivers_;
  Index blocks_;
  Eigen::MatrixXd block_instruments_;
  Whitening whitening_;
  Eigen::MatrixXd deviations_;  // by layer and driver
};

}  // namespace betatail::detail
