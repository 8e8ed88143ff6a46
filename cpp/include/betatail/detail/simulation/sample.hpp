// Independent rows, by rejection. Each stretch of rows has its own generator, so threads change no bit.
#pragma once

#include <betatail/detail/simulation/row_model.hpp>

#include <algorithm>
#include <memory>

namespace betatail::detail {

/// Proposes the rows that may pass a test: the calm ones that do, and the extreme ones whose leader is far
/// enough out. `law` must outlive this.
class Proposals {
 public:
  /// No row passes unless some variable j has a score beyond `least[j]`.
  template <class Test>
  Proposals(const RowLaw& law, const Array<double>& least, const Test& passes)
      : law_(&law), pilot_(law.pilot()) {
    const Simulator& simulator = law.simulator;
    const Eigen::MatrixXd recorded = law.recorded();
    Array<Index> kept;
    interruptible_for(simulator.n(), [&](Index i) {
      if (simulator.is_calm(i) && passes(recorded.row(i))) kept.push_back(i);
    });
    calm_ = recorded(kept, Eigen::seqN(0, simulator.d()));
    double score = top_score;
    for (Index j = 0; j < least.size(); ++j) {
      const bool leads = simulator.leads().leads(end_of(j, 1));
      if (least[j] < top_score) score = std::min(score, leads ? pilot_->to_even[j].inverse(least[j]) : 0);
    }
    lead_chance_ = normal_tail(std::max(score, simulator.leads().threshold()));
    const double calm = number(kept.size()) / number(simulator.n());
    chance_ = calm + number(simulator.leads().ends().size()) * lead_chance_ * simulator.extreme_chance() /
                         pilot_->drawn_chance;
    calm_share_ = calm / chance_;
  }

  /// The number of proposals that stand for one row of the record.
  [[nodiscard]] double chance() const { return chance_; }

  /// Whether it gave a row. `noise` is room for d numbers.
  bool propose(Random& random, double* row, double* noise) const {
    const Index d = calm_.cols();
    if (random.uniform() < calm_share_) {
      std::copy_n(&calm_(random.below(static_cast<Row>(calm_.rows())), 0), d, row);
      return true;
    }
    const Leads& leads = law_->simulator.leads();
    const Index end = leads.ends()[random.below(static_cast<Row>(leads.ends().size()))];
    const double x = normal_score(lead_chance_ * random.uniform());
    if (!leads.draw(end, x, normal_variate(random), 0, random, row, noise)) return false;
    for (Index j = 0; j < d; ++j) row[j] = law_->quantiles[j](pilot_->to_even[j](row[j]));
    return true;
  }

 private:
  const RowLaw* law_;
  std::shared_ptr<const Cloud> pilot_;
  Points calm_;
  double lead_chance_ = 0;
  double chance_ = 0;
  double calm_share_ = 0;
};

inline Eigen::MatrixXd sample_rows(const RowModel& model, Index n, const Given& given, std::uint64_t seed) {
  constexpr Index stretch = 1024;
  constexpr Index most_tries = 1'000'000;  // for one row
  const Index d = model.d();
  require_domain(n >= 0, "n must be at least 0, got ", n);
  require_memory(16 * number(n) * number(d), "a sample of ", n, " rows");
  Array<double> least(d, top_score);
  const Focus focus = focus_of(model.law(), given).value_or(Focus{0, -top_score});
  least[focus.variable] = focus.score;
  const auto passes = [&](const auto& row) { return meets(given, row); };
  const Proposals proposals(model.law(), least, passes);
  const char* too_rare =
      "the given levels are passed together too seldom to simulate; choose less extreme ones";
  require_domain(proposals.chance() > 0, too_rare);

  Eigen::MatrixXd rows(n, d);
  parallel_each((n + stretch - 1) / stretch, 30 * number(stretch * d), [&](Index part) {
    Random random(seed, Purpose::sample, part);
    Array<double> row(d);
    Array<double> noise(d);
    Index tries = 0;
    Index last = 0;
    for (Index i = part * stretch; i < std::min(n, (part + 1) * stretch);) {
      if (++tries % 4096 == 0) {
        checkpoint();
        require_domain(tries - last < most_tries, too_rare);
      }
      if (!proposals.propose(random, row.data(), noise.data()) || !passes(row)) continue;
      for (Index j = 0; j < d; ++j) rows(i, j) = row[j];
      last = tries;
      ++i;
    }
  });
  model.law().to_units(rows);
  return rows;
}

}  // namespace betatail::detail
