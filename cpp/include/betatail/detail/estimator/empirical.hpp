// An estimator with its sample: what EmpiricalTail and EmpiricalCopula are, in every language.
#pragma once

#include <betatail/detail/base/refusal.hpp>
#include <betatail/detail/estimator/evaluate.hpp>
#include <betatail/detail/estimator/make_formula.hpp>
#include <betatail/detail/estimator/pieces.hpp>
#include <betatail/detail/estimator/sparse_points.hpp>
#include <betatail/detail/ranks/ranking.hpp>
#include <betatail/detail/tables/gaps.hpp>
#include <betatail/detail/tables/value_doubts.hpp>

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

struct Empirical {
  Estimator estimator;
  /// The sample. A multiplier replicate adds the rows that it kept, and all rows with ties broken as there.
  Array<Ranking> rankings;
  /// What was seen in the table itself, of which the ranks keep nothing.
  std::vector<Doubt> about_data = {};
  bool resampled = false;

  static Empirical tail(const Data& data, std::optional<double> k, const TailOptions& options) {
    check_options(options);
    Empirical made = ranked(data, options, false);
    made.about_data = value_doubts(data);
    if (auto lost = rows_lost(data, made.estimator.n)) made.about_data.push_back(std::move(*lost));
    Estimator& chosen = made.estimator;
    chosen.picked_correction = options.correction == Correction::automatic;
    chosen.picked_k = !k;
    if (!k) pick_k(chosen);
    measure_room(made.sample(), chosen);
    if (k) made = made.with_k(*k);
    check_k(made.estimator);
    if (const auto doubt = k_like_a_share(made.estimator)) warn(*doubt);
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
    Empirical made = ranked(data, options, true);
    made.estimator.copula = true;
    made.estimator.k = static_cast<double>(made.estimator.n);
    return made;
  }

  [[nodiscard]] const Ranking& sample() const { return rankings[0]; }
  [[nodiscard]] Index d() const { return sample().d(); }
  [[nodiscard]] bool is_multiplier_replicate() const { return rankings.size() > 1; }
  /// Under NanPolicy::pairwise. Then `sample()` ranks the missing values last, and values come from `part`s.
  [[nodiscard]] bool has_gaps() const { return sample().has_gaps(); }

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
    Empirical view{estimator.select(columns), {}, doubts_about(about_data, columns), resampled};
    for (const Ranking& ranking : rankings) view.rankings.push_back(ranking.select(columns));
    return view;
  }

  /// The estimator of the rows that are complete in `columns`: with the same share of them extreme, or with
  /// its own automatic k. Nothing if they are too few, or if a variable is constant in them.
  [[nodiscard]] std::optional<Empirical> try_part(const std::vector<Index>& columns) const {
    Empirical made;
    for (const Ranking& ranking : rankings)
      made.rankings.push_back(ranking.complete(columns, estimator.options.seed));
    const Index rows = made.sample().n();
    if (rows < (resampled ? 2 : fewest_shared_rows) || constant_column(made.sample())) return std::nullopt;
    if (is_multiplier_replicate() && made.rankings[1].n() == 0) made.rankings[1] = made.rankings[2];
    made.estimator = estimator.select(columns).resized(rows);
    if (estimator.picked_k) pick_k(made.estimator);
    if (!resampled) measure_room(made.sample(), made.estimator);
    if (resampled) made.estimator.make_room_for_k_rho();
    if (!made.estimator.has_room_for_k_rho()) return std::nullopt;
    return made;
  }

  [[nodiscard]] Empirical part(const std::vector<Index>& columns) const {
    if (auto made = try_part(columns)) return std::move(*made);
    throw Refusal(no_overlap(columns, sample().complete_rows(columns).size()));
  }

  [[nodiscard]] Query query(Statistic statistic, Points points) const {
    return make_query(estimator, d(), statistic, std::move(points));
  }

  [[nodiscard]] Eigen::VectorXd evaluate(const Query& query) const {
    Evaluation result = has_gaps() ? evaluate_pieces(query) : evaluate_whole(query);
    if (result.fallbacks > 0) {
      const Index asked = query.quantity == Quantity::chi ? d() * (d() - 1) / 2 : query.items();
      warn(rho_fallback(result.fallbacks, asked));
    }
    if (estimator.variant == Variant::reported && !resampled) {
      if (const auto doubt = beyond_the_rows(estimator, query)) warn(*doubt);
    }
    return std::move(result.values);
  }

 private:
  [[nodiscard]] Evaluation evaluate_whole(const Query& query) const {
    const auto formula = make_formula(estimator, query);
    Evaluation result = evaluate_on(*formula, sample());
    if (is_multiplier_replicate()) {
      const auto counts = make_formula(estimator.counting(), query);
      const double share = static_cast<double>(rankings[1].n()) / static_cast<double>(estimator.n);
      result.values +=
          evaluate_on(*counts, rankings[1], share).values - evaluate_on(*counts, rankings[2]).values;
    }
    formula->finish(result.values.data());
    return result;
  }

  [[nodiscard]] Evaluation evaluate_pieces(const Query& query) const {
    const Pieces pieces(query);
    Evaluation result{pieces.known};
    std::atomic<Index> fallbacks{0};
    Array<Index> rows(pieces.list.size(), 0);  // of the pieces that have a value
    parallel_each(rows.size(), 20 * number(estimator.n), [&](Index i) {
      const Piece& piece = pieces.list[i];
      const std::optional<Empirical> own = try_part(piece.columns);
      if (!own) return;
      check_points(own->estimator, piece.query.points, own->d(), "x");
      const Evaluation found = own->evaluate_whole(piece.query);
      piece.scatter(found.values.data(), result.values.data());
      fallbacks += found.fallbacks;
      rows[i] = own->estimator.n;
    });
    result.fallbacks = fallbacks;
    if (!rows.empty()) {
      const Index least = std::min_element(rows.begin(), rows.end()) - rows.begin();
      report_overlap(pieces.list[least], rows[least], std::count(rows.begin(), rows.end(), 0));
    }
    return result;
  }

  /// For the piece with the fewest `rows`, which are 0 for each of those `lacking` a value.
  void report_overlap(const Piece& piece, Index rows, Index lacking) const {
    const bool pairs = piece.query.quantity == Quantity::chi;
    const bool first_time = estimator.variant == Variant::reported && !resampled;
    if (lacking > 0) {
      const Index shared = sample().complete_rows(piece.columns).size();
      if (!pairs) throw Refusal(no_overlap(piece.columns, shared));
      Doubt doubt = no_overlap(piece.columns, shared, lacking - 1);
      doubt.remedy = "such a pair has no chi";
      if (first_time) warn(doubt);
    } else if (first_time && piece.columns.size() > 2 && rows < 100) {  // a review covers the pairs
      warn(little_overlap(piece.columns, rows));
    }
  }

  static std::optional<Index> constant_column(const Ranking& ranking) {
    for (Index j = 0; j < ranking.d(); ++j) {
      const Column& column = ranking.column(j);
      Index first = 0;
      while (first < ranking.n() && !column.has(first)) ++first;
      Index other = first;
      while (other < ranking.n() && (!column.has(other) || column.keys()[other] == column.keys()[first]))
        ++other;
      if (other == ranking.n()) return j;
    }
    return std::nullopt;
  }

  static Empirical ranked(const Data& data, const TailOptions& options, bool copula) {
    const auto d = static_cast<Index>(data.columns().size());
    check_shape(data.rows(), d);
    require(d >= 2,
            "data must have at least 2 columns, got 1; dependence is between variables, one a column");
    Empirical made;
    const RankOptions how{options.ties, options.nan_policy, options.seed};
    made.rankings.push_back(copula ? Ranking::ascending(data, how) : Ranking::of(data, options.side, how));
    made.estimator.n = made.sample().n();
    made.estimator.options = options;
    require(made.estimator.n >= 2, "data must have at least 2 complete rows, got 1; observations go in rows");
    if (const auto j = constant_column(made.sample())) {
      const bool empty = made.sample().complete_rows({*j}).size() == 0;
      require(false, empty ? "data has no values in " : "data is constant in ", column_label(data, *j),
              ", which thus has no extremes; drop it");
    }
    return made;
  }
};

}  // namespace betatail::detail
