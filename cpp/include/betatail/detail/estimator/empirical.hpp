// An estimator with its sample: what EmpiricalTail and EmpiricalCopula are, in every language.
#pragma once

#include <betatail/detail/estimator/evaluate.hpp>
#include <betatail/detail/estimator/make_formula.hpp>
#include <betatail/detail/ranks/ranking.hpp>

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

struct Empirical {
  Estimator estimator;
  /// The sample. A multiplier replicate adds the rows that it kept, and all rows with ties broken as there.
  Array<Ranking> rankings;

  static Empirical tail(const Data& data, std::optional<double> k, const TailOptions& options) {
    check_options(options);
    Empirical made = rank(data, options);
    Estimator& chosen = made.estimator;
    chosen.picked_correction = options.correction == Correction::automatic;
    if (k) return made.with_k(*k);
    chosen.picked_k = true;
    pick_k(made.sample(), chosen);
    check_k(chosen);
    return made;
  }

  static Empirical copula(const Data& data, const CopulaOptions& given) {
    TailOptions options;
    options.side = Side::lower;
    options.smoothing = given.smoothing;
    options.correction = Correction::none;
    options.ties = given.ties;
    options.nan_policy = given.nan_policy;
    options.seed = given.seed;
    Empirical made = rank(data, options);
    made.estimator.copula = true;
    made.estimator.k = static_cast<double>(made.estimator.n);
    return made;
  }

  [[nodiscard]] const Ranking& sample() const { return rankings[0]; }
  [[nodiscard]] Index d() const { return sample().d(); }
  [[nodiscard]] bool is_multiplier_replicate() const { return rankings.size() > 1; }

  [[nodiscard]] Empirical with_k(double k) const {
    Empirical view = *this;
    view.estimator.k = k;
    view.estimator.picked_k = false;
    if (estimator.picked_correction) view.estimator.options.correction = Correction::none;
    check_k(view.estimator);
    return view;
  }

  [[nodiscard]] Empirical select(const std::vector<Index>& columns) const {
    require(columns.size() >= 2, "columns must name at least 2 variables, got ", columns.size());
    Array<char> taken(d(), 0);
    for (const Index j : columns) {
      require(j >= 0 && j < d(), "columns must be from 0 to ", d() - 1, ", got ", j);
      require(std::exchange(taken[j], 1) == 0, "columns has variable ", j, " twice; name each once");
    }
    Empirical view{estimator, {}};
    for (const Ranking& ranking : rankings) view.rankings.push_back(ranking.select(columns));
    return view;
  }

  [[nodiscard]] Query query(Statistic statistic, Points points) const {
    return make_query(estimator, d(), statistic, std::move(points));
  }

  [[nodiscard]] Eigen::VectorXd evaluate(const Query& query) const {
    const auto formula = make_formula(estimator, query);
    Evaluation result = evaluate_on(*formula, sample());
    if (is_multiplier_replicate()) {
      const auto counts = make_formula(estimator.counting(), query);
      const double share = static_cast<double>(rankings[1].n()) / static_cast<double>(estimator.n);
      result.values +=
          evaluate_on(*counts, rankings[1], share).values - evaluate_on(*counts, rankings[2]).values;
    }
    formula->finish(result.values.data());
    if (result.fallbacks > 0) {
      const Index asked = query.quantity == Quantity::chi ? d() * (d() - 1) / 2 : query.items();
      Call::current()->warn(rho_fallback(result.fallbacks, asked));
    }
    return std::move(result.values);
  }

 private:
  static Empirical rank(const Data& data, const TailOptions& options) {
    const auto d = static_cast<Index>(data.columns().size());
    check_shape(data.rows(), d);
    require(d >= 2,
            "data must have at least 2 columns, got 1; dependence is between variables, one a column");
    Empirical made;
    made.rankings.push_back(
        Ranking::of(data, options.side, {options.ties, options.nan_policy, options.seed}));
    made.estimator.n = made.sample().n();
    made.estimator.options = options;
    require(made.estimator.n >= 2, "data must have at least 2 complete rows, got 1; observations go in rows");
    for (Index j = 0; j < d; ++j) {
      const Array<Key>& keys = made.sample().column(j).keys();
      if (std::adjacent_find(keys.begin(), keys.end(), std::not_equal_to<>()) != keys.end()) continue;
      require(false, "data is constant in ", column_label(data, j), ", which thus has no extremes; drop it");
    }
    return made;
  }
};

}  // namespace betatail::detail
