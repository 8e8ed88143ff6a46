// The posterior of a generalised Pareto law's parameters, as quadrature nodes.
//
// Given the ratio shape / scale, the excesses are exponential after a change of variable, so the posterior of
// their rate is a gamma law. Only that ratio is left for the quadrature.
#pragma once

#include <betatail/detail/margins/constants.hpp>
#include <betatail/detail/margins/pareto.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace betatail::detail {

/// To draw a law, pick a node by its weight. Then divide its scale and shape by one gamma variate, with the
/// shape `size - 1` and the rate `size`.
struct ParetoPosterior {
  struct Node {
    double weight;
    Pareto law;  // the likeliest with its ratio of shape to scale
  };

  Array<Node> nodes;
  double size = 0;  // the effective number of excesses
  double mean_bend = 0;

  ParetoPosterior() = default;

  /// The likelihood is raised to the power that makes it that of `effective_size` excesses, and of three at
  /// least.
  ParetoPosterior(const ParetoLikelihood& likelihood, double effective_size, bool flat_prior)
      : size(std::max(effective_size, 3.0)) {
    // Equation 2 of docs/margins.md. The bend is the logarithm of the Jacobian from itself to shape / scale.
    const auto log_density = [&](const ParetoFit& fit) {
      const double t = flat_prior ? 0 : (fit.law.shape - shape_centre) / shape_spread;
      return fit.log_likelihood * size / likelihood.uncensored() + std::log(fit.law.scale) + fit.bend -
             (shape_degrees + 1) / 2 * std::log1p(t * t / shape_degrees);
    };
    const ParetoFit mode = likelihood.highest(log_density);
    const double top = log_density(mode);
    const auto fall_at = [&](double bend) { return top - log_density(likelihood.at(bend)); };
    const double curvature = (fall_at(mode.bend - 0.02) + fall_at(mode.bend + 0.02)) / (0.02 * 0.02);
    const double spacing = 0.2 / std::sqrt(std::max(curvature, 0.04));

    // Five nodes a standard deviation, and fewer far out. They go on beyond the reach of any confidence
    // level.
    nodes.push_back({spacing, mode.law});
    double total = spacing;
    double moment = spacing * mode.bend;
    for (const double direction : {-1.0, 1.0}) {
      double fall = 0;
      double stride = spacing;
      for (double bend = mode.bend + direction * stride;
           fall < 45 && bend > ParetoLikelihood::least_bend && bend < ParetoLikelihood::most_bend;
           bend += direction * stride) {
        const ParetoFit fit = likelihood.at(bend);
        fall = top - log_density(fit);
        const double before = std::exchange(stride, stride * (1 + std::clamp(fall - 5, 0.0, 10.0) / 50));
        nodes.push_back({(before + stride) / 2 * std::exp(-fall), fit.law});
        total += nodes.back().weight;
        moment += nodes.back().weight * bend;
      }
    }
    for (Node& node : nodes) node.weight /= total;
    mean_bend = moment / total;
  }
};

}  // namespace betatail::detail
