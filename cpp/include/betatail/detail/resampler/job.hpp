// The replicates of a named statistic. A job holds all that they depend on and no more of the sample than its
// tail, so any range of them can be computed anywhere.
#pragma once

#include <betatail/detail/estimator/evaluate.hpp>
#include <betatail/detail/estimator/make_formula.hpp>
#include <betatail/detail/resampler/beta_resampler.hpp>
#include <betatail/detail/resampler/multiplier_resampler.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

namespace betatail::detail {

/// Replicate b depends on these, b and the tail.
struct Scheme {
  Resampler resampler = Resampler::beta;
  Index block_length = 1;
  std::uint64_t seed = 0;

  [[nodiscard]] Random random(Index replicate) const { return {seed, Purpose::replicate, replicate}; }
};

struct Job {
  Estimator estimator;
  Query query;
  Scheme scheme;
  RankedTail source;

  static Job prepare(const Ranking& ranking, const Estimator& estimator, Query query, const Scheme& scheme) {
    Array<Index> depths = make_formula(estimator, query)->depths();
    RankedTail source =
        scheme.resampler == Resampler::beta
            ? BetaResampler::cut_source(ranking, std::move(depths))
            : MultiplierResampler::cut_source(ranking, std::move(depths), scheme.block_length);
    return {estimator, std::move(query), scheme, std::move(source)};
  }

  /// A second statistic of the same beta replicates. It must need no deeper columns.
  struct Rider {
    const Query* query;
    double* out;
  };

  /// Writes replicates first, ..., first + count - 1, one after another, each of `query.size()` values.
  void run(Index first, Index count, double* out, std::optional<Rider> rider = std::nullopt) const {
    const bool beta = scheme.resampler == Resampler::beta;  // multipliers perturb the sample's own estimate
    const auto formula = make_formula(beta ? estimator.of_replicate() : estimator, query);
    const Array<Index> depths = formula->depths();
    const double item_cost = formula->item_nanoseconds(depths);
    double cost = item_cost * static_cast<double>(query.items());
    for (const RankedColumn& column : source.columns) cost += 12 * static_cast<double>(column.rows.size());

    Call& call = *Call::current();
    call.expect(count);
    // `make_drawer` gives a function that writes `size` replicates, from number b on.
    const auto each_batch = [&](Index batch, const auto& make_drawer) {
      parallel_for((count + batch - 1) / batch, cost * static_cast<double>(batch), [&] {
        return [&, draw = make_drawer()](Index part) mutable {
          const Index size = std::min(batch, count - part * batch);
          double* values = out + part * batch * query.size();
          draw(first + part * batch, size, values);
          for (Index b = 0; b < size; ++b) formula->finish(values + b * query.size());
          call.advance(size);
        };
      });
    };
    if (beta) {
      const BetaResampler resampler(source, depths);
      const auto second = rider ? make_formula(estimator.of_replicate(), *rider->query) : nullptr;
      each_batch(batch_size(*formula, count), [&] {
        return [&, kernel = Kernel(true), draw = BetaResampler::Draw(), tails = Array<RankedTail>()](
                   Index b, Index size, double* values) mutable {
          tails.resize(size);
          for (Index i = 0; i < size; ++i) {
            resampler.draw(scheme.random(b + i), draw);
            std::swap(tails[i], draw.tail);
          }
          evaluate_all(*formula, item_cost, kernel, tails.data(), size, values);
          for (Index i = 0; rider && i < size; ++i) {
            double* own = rider->out + (b - first + i) * rider->query->size();
            evaluate_all(*second, item_cost, kernel, &tails[i], 1, own);
            second->finish(own);
          }
        };
      });
    } else {
      const Perturbation perturbation(*this, *formula, depths);
      each_batch(1, [&] {
        return [&, state = Perturbation::State()](Index b, Index /*size*/, double* values) mutable {
          perturbation.draw(scheme.random(b), item_cost, state, values);
        };
      });
    }
    call.report();
  }

 private:
  [[nodiscard]] Index batch_size(const Formula& formula, Index count) const {
    const bool repays = query.quantity != Quantity::chi && formula.gains_by_batches() &&
                        source.rows * source.columns.size() < (1 << 18);
    return repays ? std::min<Index>(8, 1 + count / 16) : 1;
  }

  /// Several `tails` must be beta replicates, which have no ties.
  static void evaluate_all(const Formula& formula, double item_cost, Kernel& kernel, const RankedTail* tails,
                           Index count, double* values) {
    kernel.bind(tails[0]);
    const Query& asked = formula.query();
    const auto between_checks = static_cast<Index>(1 + 1e6 / item_cost / static_cast<double>(count));
    for (Index item = 0, since = 0; item < asked.items(); ++item) {
      formula.evaluate_each(kernel, tails, count, item, values + item * asked.width());
      if (++since == between_checks) {
        since = 0;
        checkpoint();
      }
    }
  }

  /// A multiplier replicate is the estimate, plus the weighted counts, less the unweighted ones.
  class Perturbation {
   public:
    struct State {
      Kernel kernel{false};
      MultiplierResampler::Draw draw;
      Eigen::VectorXd unweighted;
    };

    Perturbation(const Job& job, const Formula& formula, const Array<Index>& depths)
        : resampler_(job.source, job.scheme.block_length),
          counts_(make_formula(job.estimator.counting(), job.query)),
          estimate_(evaluate_on(formula, job.source, depths).values),
          unweighted_(evaluate_on(*counts_, job.source, depths).values) {}

    void draw(Random random, double item_cost, State& state, double* values) const {
      resampler_.draw(random, state.draw);
      Eigen::Map<Eigen::VectorXd> replicate(values, estimate_.size());
      replicate.setZero();  // the half of chi that formulas leave alone
      evaluate_all(*counts_, item_cost, state.kernel, &state.draw.half, 1, values);
      if (resampler_.breaks_ties()) {
        state.unweighted.setZero(estimate_.size());
        evaluate_all(*counts_, item_cost, state.kernel, &state.draw.untied, 1, state.unweighted.data());
      }
      replicate = estimate_ + (replicate - (resampler_.breaks_ties() ? state.unweighted : unweighted_));
    }

   private:
    MultiplierResampler resampler_;
    std::unique_ptr<Formula> counts_;
    Eigen::VectorXd estimate_;
    Eigen::VectorXd unweighted_;
  };
};

}  // namespace betatail::detail
