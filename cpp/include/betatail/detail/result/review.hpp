// An estimator, screened once, which then gives its doubts for any use. One with gaps is screened pair by
// pair.
#pragma once

#include <betatail/detail/resampler/pairwise_blocks.hpp>
#include <betatail/detail/result/tail_doubts.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace betatail::detail {

class Review {
 public:
  explicit Review(const Empirical& empirical) : about_data_(empirical.about_data), d_(empirical.d()) {
    if (!empirical.has_gaps()) {
      screened_.push_back({{}, empirical.estimator, screen(empirical.sample(), empirical.estimator), 1});
      return;
    }
    auto pairs = pairs_to_screen(d_);
    const std::vector<Index> sparsest = sparsest_pair(empirical.sample());
    if (!sparsest.empty() && !std::binary_search(pairs.begin(), pairs.end(), sparsest))
      pairs.push_back(sparsest);
    screened_.resize(pairs.size(), Screened());
    parallel_each(pairs.size(), 20 * number(empirical.estimator.n), [&](Index i) {
      const auto part = empirical.try_part(pairs[i]);
      if (!part) return;
      const Index stretch = std::max<Index>(1, part->estimator.n / 50);
      const Index span = typical_span(empirical.sample().complete_rows(pairs[i]).list(), stretch);
      screened_[i] = {pairs[i], part->estimator,
                      screen(part->sample(), part->estimator, 1 / number(pairs.size())),
                      number(stretch) / number(span)};
    });
    // The sparsest pair speaks first.
    std::stable_sort(screened_.begin(), screened_.end(),
                     [](const auto& a, const auto& b) { return a.estimator.n < b.estimator.n; });
  }

  [[nodiscard]] std::vector<Doubt> doubts(const Use& use) const {
    require_domain(use.block_length.value_or(1) >= 1, "block_length must be at least 1, got ",
                   use.block_length.value_or(1));
    std::vector<Doubt> all = about_data_;
    for (const Screened& one : screened_) {
      if (one.estimator.n == 0) continue;
      for (Doubt& doubt : doubts_of(one, use)) {
        const auto alike = [&](const Doubt& other) { return other.kind == doubt.kind; };
        if (one.pair.empty() || std::none_of(all.begin(), all.end(), alike)) all.push_back(std::move(doubt));
      }
    }
    return all;
  }

 private:
  struct Screened {
    std::vector<Index> pair;  // empty for the whole sample
    Estimator estimator;      // with no rows if the pair has no value
    Screening found;
    double density = 1;  // the share of rows that the pair has, where it has any
  };

  /// Among those that have a value.
  static std::vector<Index> sparsest_pair(const Ranking& ranking) {
    std::vector<Index> sparsest;
    Index least = ranking.n();
    for (Index i = 0; i < ranking.d(); ++i) {
      checkpoint();
      for (Index j = i + 1; j < ranking.d(); ++j) {
        const Index rows = ranking.complete_rows({i, j}).size();
        if (rows < fewest_shared_rows || rows >= least) continue;
        least = rows;
        sparsest = {i, j};
      }
    }
    return sparsest;
  }

  [[nodiscard]] std::vector<Doubt> doubts_of(const Screened& one, Use use) const {
    if (one.pair.empty()) return TailDoubts(one.found, one.estimator, d_, use).all();
    if (const Index length = use.block_length.value_or(1); length > 1) {
      use.block_length = std::max<Index>(2, std::llround(number(length) * one.density));
    }
    std::vector<Doubt> doubts = TailDoubts(one.found, one.estimator, 2, use).all();
    for (Doubt& doubt : doubts) {
      for (Index& j : doubt.columns) j = one.pair[static_cast<std::size_t>(j)];
      if (!doubt.columns.empty()) continue;
      doubt.columns = one.pair;
      doubt.finding += " (in the rows that {columns} share)";
      // Another pair may need blocks of this length.
      if (doubt.kind == "blocks")
        doubt.remedy = "leave out the variable with the most gaps, or use a longer series";
    }
    return doubts;
  }

  std::vector<Doubt> about_data_;
  Index d_;
  Array<Screened> screened_;
};

}  // namespace betatail::detail
