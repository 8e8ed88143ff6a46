// Simulated rows, on the scale of normal scores. Calm rows are those of the record, and extreme ones are
// drawn.
//
// The laws of different leaders need not fit together exactly, which would leave the margins a little off.
// So each variable's drawn scores are mapped, in order, to those that make its margin even.
#pragma once

#include <betatail/detail/dependence/leads.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

namespace betatail::detail {

/// A rising function of a score: straight between even nodes, and of slope 1 beyond them.
class ScoreMap {
 public:
  ScoreMap() = default;

  /// The identity. The margins of extreme rows have a kink at the `threshold`, so that is a node.
  explicit ScoreMap(double threshold)
      : step_(threshold / std::round(8 * threshold)), half_(static_cast<Index>((top_score + 0.5) / step_)) {
    for (Index i = 0; i <= 2 * half_; ++i) values.push_back(node(i));
  }

  [[nodiscard]] double node(Index i) const { return step_ * number(i - half_); }

  /// The number of nodes at or below x.
  [[nodiscard]] Index cell(double x) const {
    return static_cast<Index>(std::clamp(x / step_ + number(half_ + 1), 0.0, number(values.size())));
  }

  [[nodiscard]] double operator()(double x) const {
    const Index above = cell(x);
    const Index i = std::max<Index>(above - 1, 0);
    if (above == 0 || above == values.size()) return values[i] + x - node(i);
    return values[i] + (x - node(i)) / step_ * (values[i + 1] - values[i]);
  }

  /// The first x at which it reaches y.
  [[nodiscard]] double inverse(double y) const {
    const Index above = std::lower_bound(values.begin(), values.end(), y) - values.begin();
    const Index i = std::max<Index>(above - 1, 0);
    if (above == 0 || above == values.size()) return node(i) + y - values[i];
    return node(i) + step_ * (y - values[i]) / (values[i + 1] - values[i]);
  }

  /// Becomes the normal score of each node's share, from the `masses` of the cells. Both ends are summed from
  /// outside, to keep their digits. Where there is no mass left, it goes on with the slope 1.
  void rank(const Array<double>& masses) {
    const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
    Array<double> above(values.size());
    std::partial_sum(masses.rbegin(), masses.rend() - 1, above.rbegin());
    double below = 0;
    Index first = 0;
    for (Index i = 0; i < values.size(); ++i) {
      below += masses[i];
      if (below == 0) first = i + 1;
      values[i] = above[i] == 0 && i > first ? values[i - 1] + step_
                  : below < above[i]         ? -normal_score(below / total)
                                             : normal_score(above[i] / total);
      if (i > first) values[i] = std::max(values[i], values[i - 1]);
    }
    for (Index i = std::min(first, values.size() - 1) - 1; i >= 0; --i) values[i] = values[i + 1] - step_;
  }

  Array<double> values;

 private:
  double step_ = 1;
  Index half_ = 0;
};

/// Extreme rows, of which the rare ones are far too many, each with the chance that it stands for.
struct Cloud {
  Points scores;  // as drawn
  Array<double> weights;
  Array<ScoreMap> to_even;    // for each variable
  double drawn_chance = 0;    // of all extreme rows, before the weights were scaled to the record's
  Array<Index> leaders = {};  // the end that leads each row
};

/// A variable's upper end, and the score beyond which its rows are wanted most.
struct Focus {
  Index variable;
  double score;
};

class Simulator {
 public:
  /// Large values of `table` are the extreme ones, and with `both_ends` small ones too. Its gaps are NaN.
  Simulator(const Eigen::MatrixXd& table, std::optional<Index> block, bool both_ends)
      : scores_(complete_scores(table)), leads_(table, scores_, block, both_ends), calm_(table.rows(), 1) {
    for (const Index end : leads_.ends()) {
      for (const Row row : leads_.rows(end)) calm_[row] = 0;
    }
    extreme_chance_ = number(std::count(calm_.begin(), calm_.end(), 0)) / number(n());
    for (Index j = 0; j < d() && extreme_chance_ > 0; ++j) wanted_.push_back(wanted_margin(j));
  }

  [[nodiscard]] Index n() const { return scores_.rows(); }
  [[nodiscard]] Index d() const { return scores_.cols(); }
  [[nodiscard]] const Eigen::MatrixXd& scores() const { return scores_; }
  [[nodiscard]] const Leads& leads() const { return leads_; }
  [[nodiscard]] bool is_calm(Index row) const { return calm_[row] != 0; }
  [[nodiscard]] double extreme_chance() const { return extreme_chance_; }

  /// From about so many `tries`, and with a `focus` up to twice as many again. The leader's scores are spread
  /// evenly over a triangular law.
  [[nodiscard]] Cloud cloud(Index tries, std::uint64_t seed, double errors,
                            std::optional<Focus> focus) const {
    const Array<Index>& ends = leads_.ends();
    if (ends.empty()) return {Points(0, d()), {}, Array<ScoreMap>(d(), ScoreMap(leads_.threshold())), 1};
    const Index each = tries / ends.size() + 1;
    Array<Array<double>> parts(ends.size());  // a row's scores, and then its weight
    parallel_each(ends.size(), 30 * number(each * d()), [&](Index e) {
      Array<std::pair<double, Index>> batches(1, {leads_.threshold(), each});
      if (focus) {
        batches.emplace_back(std::clamp(focus->score, leads_.threshold(), top_score - 1),
                             each + (ends[e] == end_of(focus->variable, 1) ? tries : 0));
      }
      Random random(seed, Purpose::simulation, e);
      parts[e] = weighted_rows(ends[e], batches, errors, random);
    });
    Cloud cloud;
    Index size = 0;
    for (const Array<double>& part : parts) size += part.size() / (d() + 1);
    cloud.scores.resize(size, d());
    for (Index e = 0; e < ends.size(); ++e) {
      const Array<double>& part = parts[e];
      for (Index at = 0; at < part.size(); at += d() + 1) {
        std::copy_n(&part[at], d(), &cloud.scores(cloud.weights.size(), 0));
        cloud.weights.push_back(part[at + d()]);
        cloud.leaders.push_back(ends[e]);
      }
    }
    cloud.drawn_chance = block_sum(size, [&](Index i) { return cloud.weights[i]; });
    for (double& weight : cloud.weights) weight *= extreme_chance_ / cloud.drawn_chance;
    even_out(cloud);
    return cloud;
  }

 private:
  /// Each batch has its least score and its number of tries. A row's weight is its density over that of all
  /// the batches together.
  [[nodiscard]] Array<double> weighted_rows(Index end, const Array<std::pair<double, Index>>& batches,
                                            double errors, Random& random) const {
    Array<double> rows;
    Array<double> row(d() + 1);
    Array<double> noise(d());
    // Steps of the golden ratio spread the first follower evenly too, which takes most of a pair's noise
    // away.
    constexpr double golden = 0.6180339887498949;
    double spot = random.uniform();
    for (const auto& batch : batches) {
      for (Index i = 0; i < batch.second; ++i) {
        if (i % 4096 == 4095) checkpoint();
        const double share = (number(i) + random.uniform()) / number(batch.second);
        spot += spot < 1 - golden ? golden : golden - 1;
        const double x = top_score - (top_score - batch.first) * std::sqrt(share);
        if (!leads_.draw(end, x, normal_score(spot), errors, random, row.data(), noise.data())) continue;
        double density = 0;
        for (const auto& [least, tries] : batches) {
          if (x >= least)
            density += 2 * number(tries) * (top_score - x) / ((top_score - least) * (top_score - least));
        }
        row[d()] = normal_density(x) / density;
        rows.insert(rows.end(), row.begin(), row.end());
      }
    }
    return rows;
  }

  /// What the extreme rows must have, if the margin is to be even with the calm rows as they are.
  [[nodiscard]] ScoreMap wanted_margin(Index j) const {
    ScoreMap map(leads_.threshold());
    Array<double> masses(map.values.size() + 1, 0.0);
    interruptible_for(n(), [&](Index i) {
      const double x = scores_(i, j);
      const bool is_led = std::abs(x) > leads_.threshold() && leads_.leads(end_of(j, x));
      if (!is_calm(i) && !is_led) masses[map.cell(x)] += 1 / number(n());
    });
    for (Index i = map.cell(leads_.threshold() + 1e-9); i < masses.size(); ++i) {
      const double mass =
          normal_tail(map.node(i - 1)) - (i + 1 < masses.size() ? normal_tail(map.node(i)) : 0);
      if (leads_.leads(end_of(j, 1))) masses[i] = mass;
      if (leads_.leads(end_of(j, -1))) masses[masses.size() - 1 - i] = mass;
    }
    map.rank(masses);
    return map;
  }

  void even_out(Cloud& cloud) const {
    const ScoreMap identity(leads_.threshold());
    cloud.to_even.assign(d(), identity);
    Array<Array<double>> masses(d(), Array<double>(identity.values.size() + 1, 0.0));
    interruptible_for(cloud.weights.size(), [&](Index i) {
      for (Index j = 0; j < d(); ++j) masses[j][identity.cell(cloud.scores(i, j))] += cloud.weights[i];
    });
    for (Index j = 0; j < d(); ++j) {
      cloud.to_even[j].rank(masses[j]);
      for (double& value : cloud.to_even[j].values) value = wanted_[j].inverse(value);
    }
  }

  Eigen::MatrixXd scores_;
  Leads leads_;
  Array<char> calm_;
  double extreme_chance_ = 0;
  Array<ScoreMap> wanted_;
};

}  // namespace betatail::detail
