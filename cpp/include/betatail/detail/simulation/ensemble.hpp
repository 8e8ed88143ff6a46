// The model's weighted rows, and those of other models that the record allows.
//
// In a replicate, each margin is at a quantile of its posterior, the dependence is stronger or weaker by a
// multiple of its standard error, and blocks of the record have random weights. Each error takes evenly
// spaced quantiles over the replicates, which keeps the noise of the limits low.
#pragma once

#include <betatail/detail/simulation/row_model.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace betatail::detail {

struct WeightedRows {
  Eigen::MatrixXd values;  // in the data's units
  Array<double> weights;
  Array<Index> leaders;
};

/// How far an end's scores move if its margin is so many standard errors out.
class MarginErrors {
 public:
  MarginErrors() = default;

  MarginErrors(const Margin& margin, double threshold)
      : grid_{threshold}, moves_(LeadGrid::size, 2 * reach + 1) {
    for (Index i = 0; i < moves_.rows(); ++i) {
      for (Index z = -reach; z <= reach; ++z) {
        const double chance = margin.chance_at_quantile(normal_tail(grid_.score(i)), number(z));
        moves_(i, z + reach) = std::min(normal_score(chance), top_score + 2) - grid_.score(i);
      }
    }
  }

  /// Inside the threshold the move dies away, since the calm rows' weights hold that error.
  [[nodiscard]] double move(double score, double errors) const {
    if (moves_.size() == 0) return 0;
    const auto [knot, part] = grid_.place(score);
    const auto z = static_cast<Index>(std::clamp(errors + reach, 0.0, 2 * reach - 1.0));
    const auto at = [&](Index i) {
      return moves_(i, z) + (errors + reach - number(z)) * (moves_(i, z + 1) - moves_(i, z));
    };
    return (at(knot) + part * (at(knot + 1) - at(knot))) * std::min(1.0, score / grid_.threshold);
  }

 private:
  static constexpr Index reach = 2;

  LeadGrid grid_{1};
  Eigen::MatrixXd moves_;
};

/// Number 0 is the model itself. `model` must outlive this.
class Ensemble {
 public:
  Ensemble(const RowModel& model, Given given, std::uint64_t seed, Index count)
      : model_(&model),
        given_(std::move(given)),
        focus_(focus_of(model.law(), given_)),
        seed_(seed),
        count_(count) {
    if (focus_) focus_->score -= 0.5;  // In some replicates the given level is commoner.
    const Leads& leads = simulator().leads();
    margins_ = model.law().memo.get({}, [&] {
      Array<MarginErrors> made(2 * model.d());
      parallel_each(leads.ends().size(), 5e6, [&](Index i) {
        made[leads.ends()[i]] = MarginErrors(model.margin_of_end(leads.ends()[i]), leads.threshold());
      });
      return made;
    });
    for (Index j = 0; j < model.d(); ++j) {
      const EventModel alone = model.alone(j);
      block_ =
          std::max(block_, std::llround(number(alone.sample().block_length) *
                                        alone.rows().timeline().stride() / model.rows().timeline().stride()));
    }
    draw_errors();
  }

  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] const Given& given() const { return given_; }
  /// Standard normal, for the size of episodes.
  [[nodiscard]] double size_error(Index number) const {
    return number == 0 ? 0 : errors_(number - 1, errors_.cols() - 1);
  }
  [[nodiscard]] Index tries(Index number) const {
    return std::min<Index>(2000 + 500 * model_->d(), 20'000) * (number == 0 ? 30 : 1);
  }

  /// The chance for which each recorded row stands.
  [[nodiscard]] Array<double> row_weights(Index replicate) const {
    const Index n = simulator().n();
    Array<double> weights(n, 1);
    Random random(seed_, Purpose::replicate, replicate);
    const Index shift = random.below(static_cast<Row>(block_));
    double weight = 1;
    interruptible_for(replicate > 0 ? n : 0, [&](Index i) {
      if (i == 0 || (i + shift) % block_ == 0) weight = -std::log(random.uniform());
      weights[i] = weight;
    });
    const double total = block_sum(n, [&](Index i) { return weights[i]; });
    for (double& one : weights) one /= total;
    return weights;
  }

  /// Those that meet the conditions. Their weights are chances a row, without conditions.
  [[nodiscard]] WeightedRows extreme_rows(Index replicate) const {
    const Index d = model_->d();
    const double errors = replicate == 0 ? 0 : errors_(replicate - 1, 2 * d);
    Cloud cloud = simulator().cloud(tries(replicate), hash(seed_, static_cast<std::uint64_t>(replicate)),
                                    errors, focus_);
    for (Index j = 0; j < d && replicate > 0; ++j) {
      for (double& score : cloud.to_even[j].values) {
        const Index end = end_of(j, score);
        score += sign_of_end(end) * (*margins_)[end].move(std::abs(score), errors_(replicate - 1, end));
      }
    }
    const Array<double> recorded = row_weights(replicate);
    const double chance =
        block_sum(recorded.size(), [&](Index i) { return simulator().is_calm(i) ? 0 : recorded[i]; });
    parallel_each(cloud.scores.rows(), 30 * number(d), [&](Index i) {
      for (Index j = 0; j < d; ++j)
        cloud.scores(i, j) = model_->law().quantiles[j](cloud.to_even[j](cloud.scores(i, j)));
    });
    WeightedRows rows;
    Array<Index> kept;
    for (Index i = 0; i < cloud.scores.rows(); ++i) {
      if (!meets(given_, cloud.scores.row(i))) continue;
      kept.push_back(i);
      rows.leaders.push_back(cloud.leaders[i]);
      rows.weights.push_back(cloud.weights[i] * chance / simulator().extreme_chance());
    }
    rows.values = cloud.scores(kept, Eigen::seqN(0, d));
    model_->law().to_units(rows.values);
    return rows;
  }

 private:
  [[nodiscard]] const Simulator& simulator() const { return model_->law().simulator; }

  /// A margin's error is a sum over its extreme rows, so ends that share their storms err together.
  void draw_errors() {
    const Index d = model_->d();
    const Leads& leads = simulator().leads();
    errors_ = Eigen::MatrixXd::Zero(count_, 2 * d + 2);
    for (Index replicate = 0; replicate < count_; ++replicate) {
      const std::uint64_t own = stream_seed(seed_, Purpose::selection, replicate);
      Random random(own, Purpose::selection, 0);
      double together = 0;
      for (const Index end : leads.ends()) {
        double& sum = errors_(replicate, end);
        for (const Row row : leads.rows(end)) sum += (hash(own, row) & 1U) != 0 ? 1 : -1;
        sum /= std::sqrt(number(leads.rows(end).size()));
        if (end % 2 == 0) together += sum / std::sqrt(number(d));
      }
      // A record that lacks its share of storms understates the margins and the dependence at once.
      errors_(replicate, 2 * d) = joint_error * together + normal_variate(random);
      errors_(replicate, 2 * d + 1) = normal_variate(random);
    }
    for (Index j = 0; j < errors_.cols(); ++j) errors_.col(j) = normal_scores(errors_.col(j), j);
    errors_.col(2 * d) *= common_share_of_errors(std::max<Index>(d, 2));
  }

  const RowModel* model_;
  Given given_;
  std::optional<Focus> focus_;
  std::uint64_t seed_;
  Index count_;
  long long block_ = 1;
  std::shared_ptr<const Array<MarginErrors>> margins_;
  Eigen::MatrixXd errors_;  // a row for each replicate: the ends, the dependence, the size of episodes
};

/// The limit at z standard errors, which may be negative, from a value of each replicate. Beyond two, where
/// the replicates end, the distance from their median grows in proportion: on a log scale if `positive`.
inline double limit_from(Array<double> values, double z, bool positive) {
  std::sort(values.begin(), values.end());
  const auto quantile = [&](double errors) {
    const double position =
        std::clamp(normal_tail(-errors) * number(values.size()) - 0.5, 0.0, number(values.size() - 1) - 1e-9);
    const auto i = static_cast<Index>(position);
    const double gap = values[i + 1] - values[i];
    return std::isfinite(gap) ? values[i] + (position - number(i)) * gap : values[errors > 0 ? i + 1 : i];
  };
  const double near = quantile(std::clamp(z, -2.0, 2.0));
  const double middle = quantile(0);
  const double factor = std::abs(z) / 2;
  if (factor <= 1 || !std::isfinite(near - middle) || (positive && middle == 0)) return near;
  return positive ? middle * std::pow(near / middle, factor) : middle + (near - middle) * factor;
}

inline Bounded limits_from(double estimate, const Array<double>& values, double z, bool positive) {
  return {estimate, std::min(limit_from(values, -z, positive), estimate),
          std::max(limit_from(values, z, positive), estimate)};
}

}  // namespace betatail::detail
