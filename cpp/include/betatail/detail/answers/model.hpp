// The model of one event: the record's rows for its variables, their margins, their dependence and its
// episodes. Levels are stated by their own chances a row, p, in the order of the event's columns.
#pragma once

#include <betatail/detail/dependence/chance.hpp>
#include <betatail/detail/margins/margin.hpp>
#include <betatail/detail/record/record.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

namespace betatail::detail {

/// A caller's event, whose levels come later. `asked.columns` lists the variables.
inline Event checked_event(const Record& record, const JointEvent& asked) {
  const Index d = record.d();
  Array<char> role(d, 0);
  for (const Index j : asked.columns) {
    require(j >= 0 && j < d, "columns must be from 0 to ", d - 1, ", got ", j);
    require(std::exchange(role[j], 1) == 0, "the event has ", record.series(j).label(),
            " twice; name each once");
  }
  for (const Index j : asked.given) {
    require(j >= 0 && j < d, "given must be from 0 to ", d - 1, ", got ", j);
    require(role[j] != 0, "given names ", record.series(j).label(), ", which has no level; give it one");
    require(std::exchange(role[j], 2) == 1, "given names ", record.series(j).label(),
            " twice; name each once");
  }
  const auto others = static_cast<Index>(asked.columns.size() - asked.given.size());
  require(others > 0,
          "given names every variable of the event, which leaves nothing to ask; add another variable");
  Event event{
      Array<double>(static_cast<Index>(asked.columns.size()), 1.0), {}, asked.at_least.value_or(others)};
  require_domain(event.at_least >= 1 && event.at_least <= others, "at_least must be from 1 to ", others,
                 ", the number of variables in the event", asked.given.empty() ? "" : " that are not given",
                 ", got ", event.at_least);
  for (const Index j : asked.columns) event.given.push_back(role[j] == 2 ? 1 : 0);
  return event;
}

/// The most that the chances or rates of single variables allow for those of at least `least` of them.
inline double most_for_at_least(Array<double> own, Index least) {
  std::sort(own.begin(), own.end());
  return std::accumulate(own.begin(), own.end() - (least - 1), 0.0);
}

/// What the record itself shows of an event.
struct Observed {
  double count = 0;     // of rows or of episodes
  double possible = 0;  // the rows that meet its condition
};

/// `record` must outlive this.
class EventModel {
 public:
  EventModel(const Record& record, const JointEvent& asked)
      : record_(&record),
        columns_(asked.columns),
        event_(checked_event(record, asked)),
        rows_(record.complete(columns_)),
        sample_(rows_->sample(columns_)) {
    if (size() > 1) record.require_answerable(*sample_, columns_);
  }

  [[nodiscard]] const Record& record() const { return *record_; }
  [[nodiscard]] const Subrecord& rows() const { return *rows_; }
  [[nodiscard]] const Sample& sample() const { return *sample_; }
  [[nodiscard]] const Event& event() const { return event_; }
  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] Index size() const { return event_.d(); }
  [[nodiscard]] Index column(Index j) const { return columns_[static_cast<std::size_t>(j)]; }
  [[nodiscard]] bool is_given(Index j) const { return event_.given[j] != 0; }
  [[nodiscard]] const Series& series(Index j) const { return record_->series(column(j)); }
  [[nodiscard]] Index episode_gap() const { return record_->episode_gap(); }

  /// The rate a row of one episode in `years`, which the caller gave as the argument `name`.
  [[nodiscard]] double rate_of(const char* name, double years) const {
    require_domain(years > 0 && years <= 1e15, name,
                   " must be a positive number of years, at most 1e15, got ", years);
    return 1 / (years * record_->rows_a_year());
  }

  // ---- Each variable by itself ----

  [[nodiscard]] std::shared_ptr<const Margin> margin(Index j) const {
    return rows_->memo().get({column(j)}, [&] {
      const JointOptions& options = record_->options();
      const auto place = static_cast<std::size_t>(column(j));
      std::optional<double> threshold =
          place < options.thresholds.size() ? options.thresholds[place] : std::nullopt;
      if (threshold) threshold = series(j).level(*threshold);
      const Variable& variable = *sample_->variables[j];
      const Index n = variable.n();
      const Index block = options.block_length.value_or(
          record_->is_unordered()
              ? 1
              : block_length_for(
                    Array<Clustering>(1, clustering_of(variable.extremes(episode_depth(n)), n, 1)), n));
      return Margin(SortedValues(variable, [&](Key key) { return series(j).value(key); }), threshold, block,
                    series(j).label());
    });
  }

  [[nodiscard]] std::shared_ptr<const EpisodeRate> own_episodes(Index j) const {
    return rows_->episodes(column(j), episode_gap());
  }

  /// The share of the rows beyond each of `levels`, which are times the variables' signs.
  [[nodiscard]] Array<double> shares_beyond(Array<double> levels) const {
    for (Index j = 0; j < size(); ++j)
      levels[j] = number(margin(j)->sorted().count_above(levels[j])) / number(rows_->n());
    return levels;
  }

  // ---- Together ----

  /// Here p may also be 0, beyond a fitted end, or 1, below all the data. The limits are at z >= 0.
  [[nodiscard]] Bounded chance(const Array<double>& p, double z) const {
    if (size() == 1) return {p[0], p[0], p[0]};
    checkpoint();
    Event inside = event_.at(p);
    const Array<double> others = inside.others();
    if (others[event_.at_least - 1] == 1) return {1, 1, 1};
    if (others[event_.at_least - 1] == 0) return {0, 0, 0};
    for (double& own : inside.p) own = own == 0 ? 1e-30 : std::min(own, 1 - 1e-12);
    const Bounded found = chance_of(*sample_, inside, z);
    const double most = event_.conditions() > 0 ? 1 : most_for_at_least(p, event_.at_least);
    return {std::min(found.estimate, most), std::min(found.low, most), std::min(found.high, most)};
  }

  [[nodiscard]] double independent_chance(const Array<double>& p) const {
    return chance_of_at_least(event_.at(p).others(), event_.at_least);
  }

  /// The episodes of the events on the ray through p, far enough for chances of up to `most`.
  [[nodiscard]] std::shared_ptr<const EpisodeRate> episodes(const Array<double>& p, double most) const {
    if (size() == 1 || episode_gap() == 0) return own_episodes(0);
    const Index n = rows_->n();
    const Index depth = std::min(n / 2, std::max<Index>(30'000, std::llround(4 * most * number(n))));
    return std::make_shared<const EpisodeRate>(rows_along_ray(*sample_, event_.at(p), depth), rows_->steps(),
                                               episode_gap());
  }

  /// Episodes a row, from the event's chance at p. Noise must not make an event of all variables recur more
  /// often than one of them does, nor an event of any variable less often.
  [[nodiscard]] double rate(const EpisodeRate& episodes, const Array<double>& p, double chance) const {
    Array<double> own(size());
    for (Index j = 0; j < size(); ++j) {
      const auto alone = own_episodes(j);
      own[j] = p[j] > alone->merging_chance() ? p[j] : alone->rate(p[j]);
    }
    const double least = event_.at_least == 1 ? *std::max_element(own.begin(), own.end()) : 0;
    return std::min(std::max(between_even_rates(episodes.rate(chance), p), least),
                    most_for_at_least(own, event_.at_least));
  }

  // ---- In the record ----

  [[nodiscard]] Observed observed_rows(const Array<double>& p) const {
    const Count count = Counter(*sample_).count(event_.at(p), true);
    return {without_rounding(count.event),
            event_.conditions() > 0 ? without_rounding(count.condition) : number(rows_->n())};
  }

  [[nodiscard]] Observed observed_episodes(const Array<double>& p) const {
    const Array<Occurrence> shown = Counter(*sample_).occurrences(event_.at(p));
    return {without_rounding(count_episodes(shown, rows_->steps(), episode_gap())), number(rows_->n())};
  }

 private:
  /// The shares of a tie add up to a whole number only to within rounding error.
  static double without_rounding(double count) {
    return std::abs(count - std::round(count)) < 1e-9 * count ? std::round(count) : count;
  }

  /// Each direction of p has its own noise in the size of episodes. The even events at the rarest and at the
  /// commonest of the levels enclose this one.
  [[nodiscard]] double between_even_rates(double rate, const Array<double>& p) const {
    const auto [rarest, commonest] = std::minmax_element(p.begin(), p.end());
    if (*rarest == *commonest || episode_gap() == 0) return rate;
    const auto even =
        sample_->fits.get({event_.at_least}, [&] { return *episodes(Array<double>(size(), 1.0), 0); });
    const auto even_rate = [&](double level, double if_merged) {
      const double found = chance(Array<double>(size(), level), 0).estimate;
      return found <= even->merging_chance() ? even->rate(found) : if_merged;
    };
    return std::max(even_rate(*rarest, 0), std::min(rate, even_rate(*commonest, 1)));
  }

  const Record* record_;
  Columns columns_;
  Event event_;
  std::shared_ptr<const Subrecord> rows_;
  std::shared_ptr<const Sample> sample_;
};

}  // namespace betatail::detail
