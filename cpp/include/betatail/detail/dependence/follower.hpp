// The law of one variable's normal score, given the score x of the variable that leads the row.
//
// It is the conditional model of Heffernan and Tawn (2004), with its location and scale taken from the pair's
// correlation at that level, so that it carries on beyond the record as `probability` does. The equations are
// those of docs/simulation.md.
#pragma once

#include <betatail/detail/dependence/pair.hpp>
#include <betatail/detail/dependence/residual_law.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace betatail::detail {

/// No leader goes beyond this score, whose chance is 3e-13.
inline constexpr double top_score = 7.2;

/// Even steps over the leader's score.
struct LeadGrid {
  static constexpr Index size = 11;
  double threshold;

  [[nodiscard]] double step() const { return (top_score - threshold) / (size - 1); }
  [[nodiscard]] double score(Index knot) const { return threshold + step() * number(knot); }

  /// The knot below a score, and the share of the way to the next.
  [[nodiscard]] std::pair<Index, double> place(double x) const {
    const double position = std::max(0.0, x - threshold) / step();
    const Index knot = std::min(static_cast<Index>(position), size - 2);
    return {knot, position - number(knot)};
  }
};

/// What the dependence step says of a pair at each knot.
struct PairCurve {
  Array<double> z{LeadGrid::size, 0.0};
  Array<Bounded> chi{LeadGrid::size};  // with limits at two standard errors
  double dispersion = 1;

  PairCurve(const Sample& pair, const LeadGrid& grid) {
    if (pair.can_answer()) dispersion = PairModel(pair).dispersion();
    for (Index i = 0; i < LeadGrid::size; ++i) {
      const double p = normal_tail(grid.score(i));
      chi[i] = {p, p, 1};
      if (!pair.can_answer()) continue;
      const Bounded found = PairModel(pair).correlation(two(p, p), 2);
      const NormalPair normal(p, p);
      const double modelled = normal.both(found.estimate);
      const double held = Counted(pair, Event::all(two(p, p))).hold(modelled, dispersion);
      z[i] = found.estimate;
      chi[i] = {held / p, normal.both(found.low) / modelled * held / p,
                std::min(1.0, normal.both(found.high) / modelled * held / p)};
    }
  }
};

class Follower {
 public:
  Follower() = default;

  /// The rows beyond the leader's threshold have its scores `x`, and this variable's `y`, which are NaN in a
  /// gap. `y` is replaced by the normal scores of the residuals.
  Follower(const PairCurve& curve, const LeadGrid& grid, const Eigen::VectorXd& x, Eigen::VectorXd& y)
      : grid_(grid), knots_(LeadGrid::size), laws_(LeadGrid::size) {
    // Equation 1.
    for (Index i = 0; i < knots_.size(); ++i) {
      const auto latent = [&](double chi) { return normal_score(std::clamp(chi / 2, 1e-30, 0.5)); };
      const Bounded& chi = curve.chi[i];
      knots_[i] = {grid.score(i) * std::tanh(curve.z[i]), 1 / std::cosh(curve.z[i])};
      knots_[i].error_up = (latent(chi.estimate) - latent(chi.high)) / 2;
      knots_[i].error_down = std::min(ramp, (latent(chi.low) - latent(chi.estimate)) / 2);
    }
    Array<Index> known;
    for (Index r = 0; r < y.size(); ++r) {
      const Knot here = at(x[r]);
      y[r] = (y[r] - here.location) / here.scale;
      if (!std::isnan(y[r])) known.push_back(r);
    }
    remove_trend(x, y, known, curve.dispersion);
    for (Index i = 0; i < knots_.size(); ++i) {
      Array<double> residuals;
      for (const Index r : known) {
        if (x[r] > grid.score(i) - grid.step() / 2) residuals.push_back(y[r]);
      }
      // Few rows hardly move the law, so its error stops growing with them.
      const double size = std::max(number(residuals.size()), fewest_for_error * curve.dispersion);
      knots_[i].error = std::hypot(knots_[i].error, std::sqrt(curve.dispersion / size));
      laws_[i] = (i > 0 ? laws_[i - 1] : ResidualLaw()).updated(std::move(residuals), curve.dispersion);
      knots_[i].crossing = laws_[i].score_of((grid.score(i) - knots_[i].location) / knots_[i].scale);
    }
    y = normal_scores(y, 0);
  }

  /// The score that goes with a standard normal t. The pair's dependence is so many `errors` stronger.
  [[nodiscard]] double score(std::pair<Index, double> place, double t, double errors) const {
    const Knot here = at(place);
    if (errors != 0) {
      const double far = errors * (errors > 0 ? here.error_up : here.error_down);
      const double near = errors * here.error;
      t += near + (far - near) * std::clamp((t - here.bend().second + far) / ramp + 1, 0.0, 1.0);
    }
    const auto [start, end] = here.bend();
    t += here.warp * std::clamp((t - start) / (end - start), 0.0, 1.0);
    const double near = laws_[place.first].quantile(t);
    return here.location +
           here.scale * (near + std::min(place.second, 1.0) * (laws_[place.first + 1].quantile(t) - near));
  }

  /// Equation 4: bends both laws of a pair near the diagonal, until together they give the pair's chi.
  static void agree(Follower& first, Follower& second, const PairCurve& curve) {
    for (Index i = 0; i < LeadGrid::size; ++i) {
      const double x = first.grid_.score(i);
      const Array<double> leads = beyond(x);
      const auto miss = [&](double warp) {
        const auto [one, one_leads] = first.shares(x, leads, warp);
        const auto [other, other_leads] = second.shares(x, leads, warp);
        const double chi = (one + other) / std::sqrt((one_leads + other) * (other_leads + one) + 1e-300);
        return normal_score(std::max(curve.chi[i].estimate, 1e-30) / 2) - normal_score(chi / 2);
      };
      const double start = i > 0 ? first.knots_[i - 1].warp : 0;
      first.knots_[i].warp = second.knots_[i].warp = rising_root(miss, start, -most_warp, most_warp, 0.005);
    }
  }

 private:
  static constexpr double ramp = 1.5;  // the span of t over which a change near the diagonal sets in
  /// A row counts towards chi if the follower is a little short of the leader. A change holds in full there.
  static constexpr double near_diagonal = 1;
  static constexpr double fewest_for_error = 20;
  static constexpr double most_warp = 3;
  /// The weights of Gauss and Laguerre's rule with five nodes.
  static constexpr std::array<double, 5> weights{0.521756, 0.398667, 0.0759424, 0.00361176, 2.337e-5};

  struct Knot {
    double location = 0;
    double scale = 1;
    double crossing = 0;  // the t at which the follower would equal the leader, before any warp
    double warp = 0;
    /// Standard errors in t: of the bulk of the law, and near the diagonal on either side.
    double error = 0;
    double error_up = 0;
    double error_down = 0;

    /// The span of t over which the warp sets in.
    [[nodiscard]] std::pair<double, double> bend() const {
      return {crossing - near_diagonal - std::max(warp, 0.0) - ramp, crossing - near_diagonal - warp};
    }
  };

  [[nodiscard]] Knot at(double x) const { return at(grid_.place(x)); }
  [[nodiscard]] Knot at(std::pair<Index, double> place) const {
    const Knot& a = knots_[place.first];
    const Knot& b = knots_[place.first + 1];
    const double part = std::min(place.second, 1.0);
    const auto mixed = [&](double Knot::* value) { return a.*value + part * (b.*value - a.*value); };
    return {a.location + place.second * (b.location - a.location),
            mixed(&Knot::scale),
            mixed(&Knot::crossing),
            mixed(&Knot::warp),
            mixed(&Knot::error),
            mixed(&Knot::error_up),
            mixed(&Knot::error_down)};
  }

  /// Equation 2: the residuals' mean and log spread may go on changing with the leader. Both slopes have a
  /// normal prior about 0.
  void remove_trend(const Eigen::VectorXd& x, Eigen::VectorXd& y, const Array<Index>& known,
                    double dispersion) {
    const auto mean = [&](const auto& term) {
      return block_sum(known.size(), [&](Index i) { return term(known[i]); }) /
             std::max(1.0, number(known.size()));
    };
    const double size = std::max(1.0, number(known.size()) / dispersion);
    const double centre = known.empty() ? grid_.threshold : mean([&](Index r) { return x[r]; });
    const auto ahead = [&](double score) { return centre * std::log(score / centre); };
    const double middle = mean([&](Index r) { return y[r]; });
    const double spread = std::sqrt(mean([&](Index r) { return std::pow(y[r] - middle, 2); })) + 1e-9;
    const double information = size * mean([&](Index r) { return std::pow(ahead(x[r]), 2); });
    const double precision = information + 1 / (drift_spread * drift_spread);
    const double drift = size * mean([&](Index r) { return ahead(x[r]) * (y[r] - middle); }) / precision;
    const auto surprise = [&](Index r) { return ahead(x[r]) * (std::abs(y[r] - middle) / spread - 0.8); };
    const double widening =
        2.2 * size * mean(surprise) / (1.75 * information + 1 / (widening_spread * widening_spread));
    for (const Index r : known)
      y[r] = middle + (y[r] - middle - drift * ahead(x[r])) * std::exp(-widening * ahead(x[r]));
    for (Index i = 0; i < knots_.size(); ++i) {
      const double distance = ahead(grid_.score(i));
      const double stretch = std::exp(widening * distance);
      knots_[i].location += knots_[i].scale * (middle * (1 - stretch) + drift * distance);
      knots_[i].scale *= stretch;
      knots_[i].error = std::abs(distance) / std::sqrt(precision);
    }
  }

  /// The leader's scores at the nodes of that rule, given that it is beyond x.
  static Array<double> beyond(double x) {
    Array<double> scores;
    for (const double node : {0.26356, 1.4134, 3.59643, 7.08581, 12.6408})
      scores.push_back(normal_score(normal_tail(x) * std::exp(-node)));
    return scores;
  }

  /// Given that the leader is beyond x, the chances that it leads with this variable beyond x too, and at
  /// all.
  [[nodiscard]] std::pair<double, double> shares(double x, const Array<double>& leads, double warp) const {
    double both = 0;
    double led = 0;
    for (Index node = 0; node < leads.size(); ++node) {
      Knot here = at(leads[node]);
      here.warp = warp;
      const auto [knot, part] = grid_.place(leads[node]);
      const ResidualLaw law = laws_[knot].mixed(laws_[knot + 1], std::min(part, 1.0));
      const auto above = [&](double y) {
        const auto [start, end] = here.bend();
        const double t = law.score_of((y - here.location) / here.scale);
        return normal_tail(t - warp * std::clamp((t - start) / (end + warp - start), 0.0, 1.0));
      };
      const double overtaken = above(leads[node]);
      both += weights[static_cast<std::size_t>(node)] * (above(x) - overtaken);
      led += weights[static_cast<std::size_t>(node)] * (1 - overtaken);
    }
    return {both, led};
  }

  LeadGrid grid_{0};
  Array<Knot> knots_;
  Array<ResidualLaw> laws_;  // at the knots
};

}  // namespace betatail::detail
