// Whole replicates, as estimators that a caller's function may ask anything.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>
#include <betatail/detail/resampler/job.hpp>

#include <memory>
#include <optional>
#include <utility>

namespace betatail::detail {

class Replicator {
 public:
  Replicator(Empirical original, const Scheme& scheme) : original_(std::move(original)), scheme_(scheme) {
    const Array<Index> everything(original_.d(), original_.estimator.n);
    source_ = std::make_unique<const RankedTail>(original_.sample().cut(everything, scheme.block_length > 1));
    if (scheme.resampler == Resampler::beta) beta_.emplace(*source_, everything);
  }

  Empirical operator()(Index replicate) const {
    const Ranking& sample = original_.sample();
    const bool gaps = sample.has_gaps();
    Empirical made = original_;
    made.resampled = true;
    if (beta_) {
      BetaResampler::Draw draw;
      beta_->draw(scheme_.random(replicate), draw);
      const Array<Row> origins = gaps ? draw.origins() : Array<Row>();
      made.estimator.noisier = true;
      made.rankings[0] = sample.with_ranks(std::move(draw.tail), origins);
      return made;
    }
    const MultiplierResampler resampler(*source_, scheme_.block_length);
    MultiplierResampler::Draw draw;
    resampler.draw(scheme_.random(replicate), draw);
    made.rankings.push_back(
        sample.with_ranks(std::move(draw.half), gaps ? draw.kept_rows().list() : Array<Row>()));
    made.rankings.push_back(sample);
    if (resampler.breaks_ties()) {
      made.rankings[2] = sample.with_ranks(std::move(draw.untied), RowSet::all(gaps ? sample.n() : 0).list());
    }
    return made;
  }

 private:
  Empirical original_;
  Scheme scheme_;
  std::unique_ptr<const RankedTail> source_;  // stays in place when the replicator moves
  std::optional<BetaResampler> beta_;
};

}  // namespace betatail::detail
