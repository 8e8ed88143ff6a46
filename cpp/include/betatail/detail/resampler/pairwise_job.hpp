// The replicates of a named statistic of a sample with gaps. Each draws all n rows once, gaps and all, and
// every set of columns reads its complete rows from that draw, so values of different sets keep their
// covariance. A replicate thus costs O(n d), where a `Job` looks at the tail alone.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>
#include <betatail/detail/resampler/job.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <variant>

namespace betatail::detail {

/// The top of `column` among `rows`, down to `depth` or the end of the tie that it falls in.
inline void keep_rows(const RankedColumn& column, const RowSet& rows, Index depth, RankedColumn& kept) {
  kept.rows.resize(column.rows.size() + 1);
  kept.ties.clear();
  kept.mirrored = column.mirrored;
  Index size = 0;
  Index position = 0;
  const auto take = [&, from = column.rows.data(), to = kept.rows.data()](Index end, Index enough) {
    for (; position < end && size < enough; ++position) {
      to[size] = from[position];
      size += rows.has(from[position]) ? 1 : 0;
    }
  };
  for (const Tie tie : column.ties) {
    take(tie.begin, depth);
    if (size >= depth) break;
    const Index begin = size;
    take(tie.end, column.rows.size());
    if (size - begin > 1) kept.ties.push_back({static_cast<Row>(begin), static_cast<Row>(size)});
  }
  take(column.rows.size(), depth);
  kept.rows.resize(size);
}

struct PairwiseJob {
  Empirical empirical;
  Query query;
  Scheme scheme;

  /// As `Job::run`.
  void run(Index first, Index count, double* out) const {
    const Pieces pieces(query);
    const Array<Index> everything(empirical.d(), empirical.estimator.n);
    const RankedTail source = empirical.sample().cut(everything, scheme.block_length > 1);
    const Array<Set> sets = prepare(pieces);
    const double cost = number(source.n) * (30 * number(empirical.d()) + 5 * number(sets.size()));

    Call& call = *Call::current();
    call.expect(count);
    const auto each_replicate = [&](const auto& resampler, auto draw) {
      parallel_for(count, cost, [&] {
        return [&, draw, space = Space()](Index b) mutable {
          double* values = out + b * query.size();
          std::copy_n(pieces.known.data(), query.size(), values);
          resampler.draw(scheme.random(first + b), draw);
          evaluate(resampler, draw, sets, space, values);
          call.advance(1);
        };
      });
    };
    if (scheme.resampler == Resampler::beta) {
      each_replicate(BetaResampler(source, everything), BetaResampler::Draw());
    } else {
      each_replicate(MultiplierResampler(source, scheme.block_length), MultiplierResampler::Draw());
    }
    call.report();
  }

 private:
  /// A piece that has a value, with what the sample gives for it before any cut.
  struct Set {
    const Piece* piece = nullptr;
    Estimator estimator;
    Eigen::VectorXd estimate;
    Eigen::VectorXd counts;  // for the multiplier
  };

  /// One thread's arrays.
  struct Space {
    Kernel kernel{false};
    RankedTail tail;
  };

  [[nodiscard]] Array<Set> prepare(const Pieces& pieces) const {
    Array<Set> sets(pieces.list.size(), Set());
    parallel_each(sets.size(), 20 * number(empirical.estimator.n), [&](Index i) {
      const Piece& piece = pieces.list[i];
      const std::optional<Empirical> part =
          query.quantity == Quantity::chi ? empirical.try_part(piece.columns) : empirical.part(piece.columns);
      if (!part) return;
      const auto values = [&](const Estimator& estimator) {
        return evaluate_on(*make_formula(estimator, piece.query), part->sample()).values;
      };
      sets[i] = {&piece, part->estimator, values(part->estimator), {}};
      if (scheme.resampler == Resampler::multiplier) sets[i].counts = values(part->estimator.counting());
    });
    sets.erase(std::remove_if(sets.begin(), sets.end(), [](const Set& set) { return set.piece == nullptr; }),
               sets.end());
    return sets;
  }

  /// `formula` on those `rows` of `drawn`, of which there are `size`.
  static Eigen::VectorXd on_rows(const Formula& formula, const Piece& piece, const RankedTail& drawn,
                                 const RowSet& rows, Index size, Space& space) {
    checkpoint();
    RankedTail& tail = space.tail;
    tail.n = size;
    tail.rows = drawn.rows;
    tail.rule = drawn.rule;
    tail.share = number(size) / number(formula.estimator().n);
    tail.columns.resize(piece.query.d());
    for (Index j = 0; j < piece.query.d(); ++j) {
      const RankedColumn& column = drawn.columns[piece.columns[static_cast<std::size_t>(j)]];
      // Under the other rules a tie at the top moves the window: see `weigh_deep_top`.
      keep_rows(column, rows, drawn.rule == TieDepth::spread ? formula.depth(j) : size, tail.columns[j]);
    }
    space.kernel.bind(tail);
    Eigen::VectorXd values = Eigen::VectorXd::Zero(piece.query.size());
    for (Index item = 0; item < piece.query.items(); ++item) {
      if (item % 64 == 63) checkpoint();
      formula.evaluate(space.kernel, item, values.data() + item * piece.query.width());
    }
    return values;
  }

  void evaluate(const BetaResampler& /*resampler*/, const BetaResampler::Draw& draw, const Array<Set>& sets,
                Space& space, double* out) const {
    const Array<Row> origins = draw.origins();
    Array<std::optional<RowSet>> present;
    for (Index j = 0; j < empirical.d(); ++j) present.push_back(empirical.sample().present_among(j, origins));
    for (const Set& set : sets) {
      RowSet rows = RowSet::all(origins.size());
      for (const Index j : set.piece->columns) {
        if (const auto& own = present[j]) rows.intersect(*own);
      }
      const Index size = rows.size();
      Estimator estimator = set.estimator.of_replicate().resized(std::max<Index>(size, 2));
      estimator.make_room_for_k_rho();
      const auto formula = make_formula(estimator, set.piece->query);
      Eigen::VectorXd values =
          size < 2 ? set.estimate : on_rows(*formula, *set.piece, draw.tail, rows, size, space);
      if (!values.allFinite()) values = set.estimate;  // a second order from a handful of rows
      formula->finish(values.data());
      set.piece->scatter(values.data(), out);
    }
  }

  void evaluate(const MultiplierResampler& resampler, const MultiplierResampler::Draw& draw,
                const Array<Set>& sets, Space& space, double* out) const {
    const RowSet kept = draw.kept_rows();
    for (const Set& set : sets) {
      const RowSet rows = empirical.sample().complete_rows(set.piece->columns);
      RowSet half = rows;
      half.intersect(kept);
      const auto counts = make_formula(set.estimator.counting(), set.piece->query);
      Eigen::VectorXd values = set.estimate;
      if (const Index size = half.size(); size > 0) {
        values +=
            on_rows(*counts, *set.piece, draw.half, half, size, space) -
            (resampler.breaks_ties() ? on_rows(*counts, *set.piece, draw.untied, rows, set.estimator.n, space)
                                     : set.counts);
      }
      counts->finish(values.data());
      set.piece->scatter(values.data(), out);
    }
  }
};

/// The job for any estimator. Where one set of columns gives the whole answer and rows are drawn one by one,
/// it is that set's own, and as quick.
inline std::variant<Job, PairwiseJob> prepare_job(const Empirical& empirical, Query query,
                                                  const Scheme& scheme) {
  if (!empirical.has_gaps())
    return Job::prepare(empirical.sample(), empirical.estimator, std::move(query), scheme);
  if (scheme.block_length == 1 && (query.quantity != Quantity::chi || query.d() == 2)) {
    const Pieces pieces(query);
    if (pieces.list.size() == 1 && pieces.list[0].query.size() == query.size()) {
      if (const auto part = empirical.try_part(pieces.list[0].columns)) {
        return Job::prepare(part->sample(), part->estimator, pieces.list[0].query, scheme);
      }
    }
  }
  return PairwiseJob{empirical, std::move(query), scheme};
}

}  // namespace betatail::detail
