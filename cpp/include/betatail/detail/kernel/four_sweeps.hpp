// The smoothed `Sweep` of a pair of columns, on four replicates at once. What is left of each position does
// not depend on the rows, so the four share it. Each gets the bits that it would get alone.
#pragma once

#include <betatail/detail/base/four.hpp>
#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/kernel/fronts.hpp>

#include <Eigen/Core>
#include <optional>

namespace betatail::detail {

class FourSweeps {
 public:
  /// A column for each of four beta replicates, where x has two positive coordinates whose columns list all
  /// the rows. Nothing for more coordinates, or if `scales` has kept no passes for them.
  static std::optional<Eigen::ArrayX4d> counts(const RankedTail* tails, const double* x, double k,
                                               const Scales& scales) {
    Array<Index> columns;
    for (Index j = 0; j < tails->columns.size(); ++j) {
      if (x[j] > 0) columns.push_back(j);
    }
    if (columns.size() != 2) return std::nullopt;
    Lane first(tails, columns[0], columns[1], k * x[columns[0]], scales);
    Lane second(tails, columns[1], columns[0], k * x[columns[1]], scales);
    if (first.script == nullptr || second.script == nullptr) return std::nullopt;

    Eigen::ArrayX4d counts(scales.steps(), 4);
    vectorised([&] {
      Doubles count;
      for (Index step = 0; step < counts.rows(); ++step) {
        const Doubles gain = first.advance(step, second);
        count = count + (gain + second.advance(step, first));
        counts.row(step) << count[0], count[1], count[2], count[3];
      }
    });
    return counts;
  }

 private:
  struct Lane {
    const Scales::Script* script;
    Fronts fronts;
    Array<double> left;   // by position
    Array<Row> partners;  // by position and replicate: the position of that row in the other column

    Lane(const RankedTail* tails, Index own, Index other, double level, const Scales& scales)
        : script(scales.script(tails->n, level, tails->n)), fronts(tails->n, level, true) {
      if (script == nullptr) return;
      const Index n = tails->n;
      left.assign(n, 1.0);
      partners.resize(4 * n);
      Array<Row> position(n);
      for (Index b = 0; b < 4; ++b) {
        for (Index p = 0; p < n; ++p) position[tails[b].columns[other].rows[p]] = static_cast<Row>(p);
        for (Index p = 0; p < n; ++p) partners[4 * p + b] = position[tails[b].columns[own].rows[p]];
      }
    }

    Doubles advance(Index step, const Lane& other) {
      return block_sum(
          script->starts[step + 1] - script->starts[step],
          [passes = script->passes.data() + script->starts[step], chances = fronts.chances().data(),
           own = left.data(), all = partners.data(), theirs = other.left.data()](Index i) {
            const double chance = chances[passes[i].front];
            const Row* at = all + Index{4} * passes[i].position;
            own[passes[i].position] -= chance;
            return chance * Doubles(theirs[at[0]], theirs[at[1]], theirs[at[2]], theirs[at[3]]);
          });
    }
  };
};

}  // namespace betatail::detail
