// Blocks of consecutive rows, long enough to hold a cluster of extremes. The variance of sums over blocks
// shows how much clustering reduces the effective sample size.
#pragma once

#include <betatail/detail/record/variable.hpp>
#include <betatail/detail/resampler/block_length.hpp>

#include <algorithm>
#include <memory>

namespace betatail::detail {

using Variables = Array<std::shared_ptr<const Variable>>;

/// The rows that are extreme in every variable. They cluster if the dependence comes and goes, even where no
/// variable's own extremes do.
inline Array<Row> joint_extremes(const Variables& variables) {
  const auto depth = static_cast<double>(variables[0]->clustering_depth());
  const auto first = variables[0]->ranks(depth);
  Array<Row> kept;
  kept.insert(kept.end(), first->top->rows.begin(), first->top->rows.begin() + first->reach(depth));
  for (const auto& variable : variables) {
    const auto ranks = variable->ranks(depth);
    const auto ordinary = [&](Row row) { return Ranks::weight(ranks->by_row[row], depth) < 0.5; };
    kept.erase(std::remove_if(kept.begin(), kept.end(), ordinary), kept.end());
  }
  return in_time_order(kept, kept.size());
}

/// It is 1 unless a test at the 5% level finds clusters, so that independent rows mostly give the same answer
/// in any order.
inline Index automatic_block_length(const Variables& variables) {
  const Index n = variables[0]->n();
  Array<Clustering> series;
  for (const auto& variable : variables) series.push_back(variable->clustering());
  if (variables.size() > 1) series.push_back(clustering_of(joint_extremes(variables), n, 1));
  const auto level = 0.05 / static_cast<double>(series.size());
  const bool clustered =
      std::any_of(series.begin(), series.end(), [&](const Clustering& one) { return one.p_value < level; });
  return clustered ? block_length_for(series, n) : 1;
}

/// The factor, at least 1, by which clustering multiplies the variance of a sum over n rows. Row rows[i] adds
/// term(i), for i < count, and the other rows add nothing. It costs O(count + n / block).
template <class Term>
double block_inflation(const Row* rows, Index count, Index n, Index block, const Term& term) {
  constexpr Index shifts = 4;
  block = std::min(block, n / 4);
  if (block <= 1) return 1;
  double mean = 0;
  double squares = 0;
  Array<double> terms(count);
  interruptible_for(count, [&](Index i) {
    terms[i] = term(i);
    mean += terms[i] / static_cast<double>(n);
    squares += terms[i] * terms[i];
  });
  squares -= static_cast<double>(n) * mean * mean;
  double block_squares = 0;
  for (Index s = 0; s < shifts; ++s) {
    const Index shift = s * block / shifts;
    Array<double> sums((n - 1 + shift) / block + 1, 0);
    interruptible_for(count, [&](Index i) { sums[(rows[i] + shift) / block] += terms[i]; });
    interruptible_for(sums.size(), [&](Index b) {
      const Index size = std::min(n, (b + 1) * block - shift) - std::max<Index>(0, b * block - shift);
      const double deviation = sums[b] - static_cast<double>(size) * mean;
      block_squares += deviation * deviation / shifts;
    });
  }
  const double centring = 1 - static_cast<double>(block) / static_cast<double>(n);
  return squares > 1e-9 ? std::max(1.0, block_squares / centring / squares) : 1;
}

}  // namespace betatail::detail
