// The questions in the data's units and in years: each joins the margins and episodes to the dependence.
#pragma once

#include <betatail/detail/joint/questions.hpp>
#include <betatail/detail/levels/curve.hpp>
#include <betatail/detail/levels/level_doubts.hpp>

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

namespace betatail::detail {

/// `ranks` and `record` must outlive this.
class LevelQuestions {
 public:
  LevelQuestions(const JointRecord& ranks, const Record& record, Involved involved, double z)
      : ranks_(&ranks), record_(&record), involved_(std::move(involved)), z_(z) {
    check_involved(ranks, involved_);
    // An event lists its conditions last.
    asked_columns_ = involved_.columns;
    std::stable_partition(involved_.columns.begin(), involved_.columns.end(), [&](Index j) {
      return std::count(involved_.given.begin(), involved_.given.end(), j) == 0;
    });
  }

  /// Each row of `levels` is a question, and so below.
  [[nodiscard]] Answers probabilities(Stated stated, const Points& levels) const {
    return ask(stated, levels, false);
  }

  [[nodiscard]] Answers periods(Stated stated, const Points& levels) const {
    require(involved_.given.empty(), "a conditional event has no return period; leave out given");
    return ask(stated, levels, true);
  }

  /// The chance that the event would have if its variables were independent.
  [[nodiscard]] double if_independent(Stated stated, const Points& levels) const {
    const LevelEvent event = joint_event();
    return event.independent_chance(EventAt(event, stated, row_of(levels, 0)).p());
  }

  /// Each variable by itself, on all its values. The answers have the shape of `rarities`.
  [[nodiscard]] Answers levels(Stated stated, const Points& rarities) const {
    require(stated != Stated::values, "a return level is stated by its period or its chance");
    check_width(rarities);
    if (stated == Stated::chances) check_chances(rarities.data(), rarities.size());
    Answers answers{Array<Chance>(rarities.size()), {}};
    LevelDoubts doubts;
    for (Index j = 0; j < rarities.cols(); ++j) {
      const LevelEvent alone(*record_, {asked_columns_[static_cast<std::size_t>(j)]}, 1, 0, {});
      for (Index i = 0; i < rarities.rows(); ++i) {
        checkpoint();
        const bool in_years = stated == Stated::periods;
        const double p = in_years ? chance_once_in(alone, 0, "period", rarities(i, j)) : rarities(i, j);
        const Answer level = level_at(alone, p, in_years ? alone.own_episodes(0)->extension_error(p) : 0, z_);
        if (in_years) doubts.of_period(alone, rarities(i, j));
        if (!in_years) doubts.of_rarity(alone, p);
        doubts.of_margin(alone, 0, level.range.estimate, level.range.high);
        answers.chances[i * rarities.cols() + j] =
            flat({in_units(level.range, alone.sign(0)), level.observed, level.possible});
      }
    }
    answers.doubts = doubts.all();
    return answers;
  }

  /// Two answers for each point.
  [[nodiscard]] Answers curve(Stated stated, double rarity) const {
    require(involved_.columns.size() == 2, "a return curve takes two columns, got ",
            involved_.columns.size());
    require(involved_.given.empty(), "a return curve has no condition; leave out given");
    require(stated != Stated::values, "a return curve is stated by its period or its probability");
    const bool in_years = stated == Stated::periods;
    require_domain(in_years || (rarity >= 1e-20 && rarity < 1),
                   "probability must be between 1e-20 and 1, got ", rarity);
    const LevelEvent pair = joint_event();
    for (Index j = 0; in_years && j < 2; ++j) chance_once_in(pair, j, "period", rarity);
    const Array<CurvePoint> points =
        ReturnCurve(pair, in_years ? record_->rate_of("period", rarity) : rarity, in_years, z_).points();
    Answers answers;
    LevelDoubts doubts;
    if (in_years) doubts.of_period(pair, rarity);
    if (!in_years) doubts.of_rarity(pair, rarity);
    for (const CurvePoint& point : points) {
      for (Index j = 0; j < 2; ++j) {
        const Bounded& level = point.levels[static_cast<std::size_t>(j)];
        doubts.of_margin(pair, j, level.estimate, level.high);
        answers.chances.push_back(
            flat({in_units(level, pair.sign(j)), point.seen.episodes, point.seen.possible}));
      }
    }
    for (Doubt& doubt : doubts_of_ranks({}, stated)) doubts.add(std::move(doubt));
    answers.doubts = doubts.all();
    return answers;
  }

 private:
  static Chance flat(const Answer& answer) {
    return {answer.range.estimate, answer.range.low, answer.range.high, answer.observed, answer.possible};
  }

  [[nodiscard]] Index size() const { return static_cast<Index>(asked_columns_.size()); }

  void check_width(const Points& levels) const {
    require(levels.cols() == size(), "levels must have ", size(), " entries, one for each variable, got ",
            levels.cols());
  }

  /// In the order of the event's columns.
  [[nodiscard]] Array<double> row_of(const Points& levels, Index i) const {
    Array<double> row;
    for (const Index j : involved_.columns) {
      row.push_back(
          levels(i, std::find(asked_columns_.begin(), asked_columns_.end(), j) - asked_columns_.begin()));
    }
    return row;
  }

  [[nodiscard]] LevelEvent joint_event() const {
    const auto given = static_cast<Index>(involved_.given.size());
    JointChance joint;
    if (size() > 1) {
      joint = [this, sample = ranks_->sample(involved_.columns)](const Array<double>& p, double z) {
        checkpoint();
        const Chance chance = chance_of(*sample, involved_.at(p.data()), z);
        return Bounded{chance.estimate, chance.low, chance.high};
      };
    }
    return {*record_, involved_.columns, involved_.at_least.value_or(size() - given), given,
            std::move(joint)};
  }

  [[nodiscard]] std::vector<Doubt> doubts_of_ranks(const std::vector<EventAt>& events, Stated stated) const {
    if (size() == 1) return {};
    const auto sample = ranks_->sample(involved_.columns);
    JointDoubts found;
    found.check_rows(*ranks_, involved_.columns, *sample);
    for (const EventAt& event : events) found.check_levels(involved_.columns, *sample, event.p());
    std::vector<Doubt> doubts = found.all();
    // A level in the data's units splits no tie.
    const auto moot = [&](const Doubt& doubt) { return stated == Stated::values && doubt.kind == "tied"; };
    doubts.erase(std::remove_if(doubts.begin(), doubts.end(), moot), doubts.end());
    return doubts;
  }

  [[nodiscard]] Answers ask(Stated stated, const Points& levels, bool period) const {
    check_width(levels);
    if (stated == Stated::chances) check_chances(levels.data(), levels.size());
    const LevelEvent event = joint_event();
    std::vector<EventAt> events;
    events.reserve(static_cast<std::size_t>(levels.rows()));
    for (Index i = 0; i < levels.rows(); ++i) events.emplace_back(event, stated, row_of(levels, i));
    Array<Answer> found(levels.rows());
    parallel_each(levels.rows(), 1e6, [&](Index i) {
      const EventAt& at = events[static_cast<std::size_t>(i)];
      found[i] = period ? at.period(z_) : at.probability(z_);
    });

    Answers answers;
    LevelDoubts doubts;
    for (Index i = 0; i < levels.rows(); ++i) {
      const EventAt& at = events[static_cast<std::size_t>(i)];
      for (Index j = 0; stated == Stated::values && j < size(); ++j) {
        doubts.of_margin(event, j, at.level(j), at.level(j));
        doubts.of_rounding(event, j, at.level(j));
      }
      if (size() == 1 && !period && stated == Stated::values) doubts.of_rarity(event, at.p()[0]);
      const Bounded& range = found[i].range;
      if (period) doubts.of_period(event, std::isfinite(range.estimate) ? range.estimate : range.low);
      if (stated == Stated::periods) doubts.of_period(event, levels.row(i).maxCoeff());
      doubts.of_bounds(range, period);
      answers.chances.push_back(flat(found[i]));
    }
    for (Doubt& doubt : doubts_of_ranks(events, stated)) doubts.add(std::move(doubt));
    answers.doubts = doubts.all();
    return answers;
  }

  const JointRecord* ranks_;
  const Record* record_;
  Involved involved_;
  std::vector<Index> asked_columns_;
  double z_;
};

/// The peaks of a variable's episodes, in its units, from the most extreme to the commonest with a period.
/// Without `per_year` they are its rows, down to the fifth of them.
inline Array<double> observed_peaks(const Record& record, Index j) {
  const auto rows = record.complete({j});
  const auto sorted = rows->sorted(j);
  const Index gap = record.per_year() ? record.episode_gap() : 0;
  const auto episodes = rows->episodes(j, record.episode_gap());
  const double share = gap > 0 ? std::min(0.2, episodes->merging_chance()) : 0.2;
  Array<Row> order = sorted->rows;
  order.resize(std::max<Index>(1, rows_in_share(share, rows->n())));
  const Array<double> counts = episodes_by_depth(order, rows->places(), gap);
  const double most = gap > 0 ? episodes->rate(share) * number(rows->n()) : counts.back();
  Array<double> peaks;
  for (Index i = 0; i < order.size(); ++i) {
    if (i == 0 || (counts[i] > number(peaks.size()) && counts[i] < most))
      peaks.push_back(record.series(j).sign * sorted->values[i]);
  }
  return peaks;
}

}  // namespace betatail::detail
