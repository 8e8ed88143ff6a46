// The law of a response of the variables, under the model and under each of its replicates. The response is
// worked out once, on a few large batches of rows. After that a question only looks its laws up.
#pragma once

#include <betatail/detail/simulation/ensemble.hpp>
#include <betatail/detail/simulation/history.hpp>
#include <betatail/detail/simulation/weighted_law.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

namespace betatail::detail {

using RowFunction = std::function<Eigen::VectorXd(const Eigen::MatrixXd&)>;

inline void check_responses(const RowModel& model, const Eigen::MatrixXd& rows,
                            const Eigen::VectorXd& found) {
  require(found.size() == rows.rows(), "the response must give one number for each of the ", rows.rows(),
          " rows, got ", found.size());
  const Index wrong =
      std::find_if(found.begin(), found.end(), [](double value) { return !std::isfinite(value); }) -
      found.begin();
  if (wrong == found.size()) return;
  std::string place;
  for (Index j = 0; j < std::min<Index>(model.d(), 6); ++j)
    place += text(j > 0 ? ", " : "", model.alone(j).series(0).label(), " is ", digits(rows(wrong, j)));
  throw std::domain_error(text("the response is ", std::isnan(found[wrong]) ? "NaN" : "infinite", " where ",
                               place,
                               "; it must be finite for simulated rows too, which go far beyond the record"));
}

/// The means of the variables and of the response, in bands of the log odds of the response's chance.
class Bands {
 public:
  Bands() = default;
  explicit Bands(Index d) : sums_(Points::Zero(size, d + 2)) {}

  template <class Values>
  void add(double chance, double weight, double response, const Values& row) {
    auto band = sums_.row(static_cast<Index>(std::clamp(position(chance), 0.0, size - 1.0)));
    band[0] += weight;
    band[1] += weight * response;
    band.tail(row.size()) += weight * row;
  }

  /// The variables' means where the response is at `level`, whose chance is p: a line through the nearby
  /// bands.
  [[nodiscard]] Eigen::VectorXd at(double p, double level) const {
    Eigen::VectorXd weights(size);
    Points means = sums_;
    for (Index i = 0; i < size; ++i) {
      const double distance = (number(i) + 0.5 - position(p)) * width;
      weights[i] =
          sums_(i, 0) > 0 ? std::exp(-2 * distance * distance) + 1e-200 / (1 + distance * distance) : 0;
      if (sums_(i, 0) > 0) means.row(i) /= sums_(i, 0);
    }
    weights /= sum_of(weights);
    const auto mean = [&](const auto& term) {
      return block_sum(size, [&](Index i) { return weights[i] * term(i); });
    };
    const double centre = mean([&](Index i) { return means(i, 1); });
    const double variance = mean([&](Index i) { return std::pow(means(i, 1) - centre, 2); });
    const double ahead = level - centre;
    const double lever =
        variance > 1e-20 * centre * centre && ahead * ahead < 9 * variance ? ahead / variance : 0;
    Eigen::VectorXd found(sums_.cols() - 2);
    for (Index j = 0; j < found.size(); ++j)
      found[j] = mean([&](Index i) { return means(i, j + 2) * (1 + lever * (means(i, 1) - centre)); });
    return found;
  }

 private:
  static constexpr Index size = 72;
  static constexpr double width = 0.5;

  static double position(double p) { return (8 + std::log(std::max(1 - p, 1e-9) / p)) / width; }

  Points sums_;
};

class ResponseModel {
 public:
  static constexpr Index replicate_count = 120;

  /// `function` gives the response times its sign.
  ResponseModel(std::shared_ptr<const RowModel> rows, RowFunction function, const Given& given,
                std::uint64_t seed)
      : model_(std::move(rows)),
        function_(std::move(function)),
        ensemble_(*model_, given, seed, replicate_count),
        history_(*model_, given, function_(filled_rows(*model_))),
        laws_(replicate_count + 1),
        bands_(replicate_count + 1) {
    constexpr double batch_values = 2e7;
    const Calm calm(*this);
    const double each = number(ensemble_.tries(1) * model_->d() * (given.empty() ? 1 : 3));
    const auto batch = static_cast<Index>(1 + batch_values / each);
    simulate(0, 1, calm);
    for (Index first = 1; first <= replicate_count; first += batch)
      simulate(first, std::min(batch, replicate_count + 1 - first), calm);
    const auto empty =
        std::count_if(laws_.begin(), laws_.end(), [](const WeightedLaw& law) { return law.empty(); });
    require_domain(!law(0).empty() && law(0).count(-std::numeric_limits<double>::infinity()) >= 30 &&
                       2 * empty < replicate_count,
                   "the given levels are passed together too seldom to simulate; choose less extreme ones");
  }

  [[nodiscard]] const RowModel& rows() const { return *model_; }
  [[nodiscard]] const RowFunction& function() const { return function_; }
  [[nodiscard]] const Ensemble& ensemble() const { return ensemble_; }
  [[nodiscard]] const History& history() const { return history_; }
  [[nodiscard]] const WeightedLaw& law(Index replicate) const { return laws_[replicate]; }
  [[nodiscard]] const Bands& bands(Index replicate) const { return bands_[replicate]; }

  /// `value(replicate)` of each one in which the conditions can be met.
  template <class Value>
  [[nodiscard]] Array<double> over_replicates(const Value& value) const {
    Array<double> values;
    for (Index replicate = 1; replicate <= replicate_count; ++replicate) {
      if (!law(replicate).empty()) values.push_back(value(replicate));
    }
    return values;
  }

 private:
  /// The calm rows that meet the conditions, from the greatest response. For the replicates they are pooled,
  /// in groups of 2% of the rows before, so that a long record costs little.
  struct Calm {
    Array<Index> rows;
    Array<Index> pool_of;
    Eigen::MatrixXd values;  // of all the record's rows, with the response in a last column
    Eigen::MatrixXd pools;   // the means of the same

    explicit Calm(const ResponseModel& response) : values(response.rows().law().recorded()) {
      const RowLaw& law = response.rows().law();
      Array<Index> kept;
      interruptible_for(values.rows(), [&](Index i) {
        if (law.simulator.is_calm(i) && meets(response.ensemble().given(), values.row(i))) kept.push_back(i);
      });
      law.to_units(values);
      const Eigen::VectorXd found = response.function()(values);
      values.conservativeResize(Eigen::NoChange, values.cols() + 1);
      values.rightCols(1) = found;
      Array<double> own;
      for (const Index row : kept) own.push_back(found[row]);
      for (const Row i : descending(own)) rows.push_back(kept[i]);
      Array<Index> starts;
      for (Index i = 0; i < rows.size(); ++i) {
        if (i == 0 || 50 * (i - starts.back()) > std::min(i, rows.size() - i)) starts.push_back(i);
        pool_of.push_back(starts.size() - 1);
      }
      starts.push_back(rows.size());
      pools = Eigen::MatrixXd::Zero(starts.size() - 1, values.cols());
      // A running mean keeps a tie exact.
      for (Index i = 0; i < rows.size(); ++i)
        pools.row(pool_of[i]) +=
            (values.row(rows[i]) - pools.row(pool_of[i])) / number(i - starts[pool_of[i]] + 1);
    }
  };

  void simulate(Index first, Index count, const Calm& calm) {
    const Index d = model_->d();
    Array<WeightedRows> parts(count);
    parallel_each(count, 1e6, [&](Index i) { parts[i] = ensemble_.extreme_rows(first + i); });
    Array<Index> starts(1, 0);
    for (const WeightedRows& part : parts) starts.push_back(starts.back() + part.weights.size());
    Eigen::MatrixXd rows(starts.back(), d);
    for (Index i = 0; i < count; ++i)
      rows.middleRows(starts[i], starts[i + 1] - starts[i]) = std::exchange(parts[i].values, {});
    const Eigen::VectorXd responses = rows.rows() > 0 ? function_(rows) : Eigen::VectorXd();

    parallel_each(count, 1e6, [&](Index i) {
      const Index replicate = first + i;
      Array<double>& weights = parts[i].weights;
      const Index drawn = weights.size();
      const bool pooled = replicate > 0;
      const auto calm_row = [&](Index k) {
        return pooled ? calm.pools.row(k) : calm.values.row(calm.rows[k]);
      };
      weights.resize(drawn + (pooled ? calm.pools.rows() : calm.rows.size()), 0);
      const Array<double> recorded = ensemble_.row_weights(replicate);
      for (Index k = 0; k < calm.rows.size(); ++k)
        weights[drawn + (pooled ? calm.pool_of[k] : k)] += recorded[calm.rows[k]];
      Array<double> values(weights.size());
      for (Index k = 0; k < values.size(); ++k)
        values[k] = k < drawn ? responses[starts[i] + k] : calm_row(k - drawn)[d];

      const Array<Row> order = descending(values);
      laws_[replicate] = WeightedLaw(values, weights, order);
      if (!pooled && ensemble_.given().empty()) history_.follow_leaders(order, weights, parts[i].leaders);
      Bands& bands = bands_[replicate] = Bands(d);
      double reached = 0;
      for (const Row k : order) {
        const double chance = (reached + weights[k] / 2) / laws_[replicate].total();
        if (k < drawn) bands.add(chance, weights[k], values[k], rows.row(starts[i] + k));
        if (k >= drawn) bands.add(chance, weights[k], values[k], calm_row(k - drawn).head(d));
        reached += weights[k];
      }
    });
  }

  std::shared_ptr<const RowModel> model_;
  RowFunction function_;
  Ensemble ensemble_;
  History history_;
  Array<WeightedLaw> laws_;
  Array<Bands> bands_;
};

}  // namespace betatail::detail
