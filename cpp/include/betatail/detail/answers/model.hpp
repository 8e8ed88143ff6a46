// The model of one event: the record's rows for its variables, their margins, their dependence and its
// episodes. Levels are stated by their own chances a row, p, in the order of the event's columns.
//
// Under `within`, the event's rows are windows, and so its chance is that of a window. `rows_per_window`
// turns that into the chance a row that callers see.
#pragma once

#include <betatail/detail/answers/season_share.hpp>
#include <betatail/detail/dependence/chance.hpp>
#include <betatail/detail/margins/margin.hpp>
#include <betatail/detail/record/windows.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>
#include <string>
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
  double years = std::numeric_limits<double>::quiet_NaN();
  double episode_gap = std::numeric_limits<double>::quiet_NaN();  // in the table's steps
};

/// The rows a year, which a question in years cannot do without.
inline double rows_a_year(const Subrecord& rows) {
  if (const auto known = rows.per_year()) return *known;
  throw Refusal({"",
                 {},
                 {},
                 "a period needs the number of rows a year, and " + rows.timeline().no_year(),
                 "give {per_year}, and if the rows are separate events, 0 for {episode_gap}"});
}

/// The rate a row of one episode in `years`, which the caller gave as the argument `name`.
inline double rate_of(const Subrecord& rows, const char* name, double years) {
  require_domain(years > 0 && years <= 1e15, name, " must be a positive number of years, at most 1e15, got ",
                 years);
  return 1 / (years * rows_a_year(rows));
}

/// `record` must outlive this.
class EventModel {
 public:
  EventModel(const Record& record, const JointEvent& asked)
      : record_(&record), columns_(asked.columns), event_(checked_event(record, asked)) {
    // A lag changes nothing for an event that one variable makes by itself.
    if (record.within().length > 0 && !event_.is_any())
      windows_ = record.recent().get(columns_, [&] { return Windows(record, columns_); });
    rows_ = windows_ ? windows_->rows() : record.complete(columns_);
    sample_ = windows_ ? windows_->sample() : rows_->sample(columns_);
    if (size() > 1 && !sample_->can_answer()) refuse();
    for (const Index j : columns_) own_rows_.push_back(windows_ ? record.complete({j}) : rows_);
    gap_ = windows_ ? windows_->episode_gap() : rows_->episode_gap(columns_);
    const Year* year = record.table().year;
    if (year != nullptr && year->seasons()[0].get() == &record && event_.conditions() == 0)
      season_ = std::make_shared<const SeasonShare<EventModel>>(*year, asked);
  }

  [[nodiscard]] const Record& record() const { return *record_; }
  [[nodiscard]] const Subrecord& rows() const { return *rows_; }
  [[nodiscard]] const Sample& sample() const { return *sample_; }
  [[nodiscard]] const Event& event() const { return event_; }
  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] Index size() const { return event_.d(); }
  [[nodiscard]] Index column(Index j) const { return columns_[static_cast<std::size_t>(j)]; }
  [[nodiscard]] bool is_given(Index j) const { return event_.given[j] != 0; }
  [[nodiscard]] bool has_windows() const { return windows_ != nullptr; }
  [[nodiscard]] const Series& series(Index j) const { return record_->series(column(j)); }
  [[nodiscard]] const Lag& episode_gap() const { return gap_; }

  /// The same event in the whole year, if this is one in a season.
  [[nodiscard]] const EventModel* year() const { return season_ ? &season_->year() : nullptr; }

  // ---- Each variable by itself ----

  /// The rows to which variable j's own chance refers.
  [[nodiscard]] const Subrecord& own_rows(Index j) const { return *own_rows_[j]; }
  [[nodiscard]] const Variable& own(Index j) const { return *own_rows(j).variable(column(j)); }

  [[nodiscard]] std::shared_ptr<const Margin> margin(Index j) const {
    return margin_of(*record_, own_rows(j), own_columns(j), column(j));
  }

  /// Infinite values leave a variable without a law in its own units.
  [[nodiscard]] bool has_margin(Index j) const {
    const auto ranked = own(j).column().top(own(j).n());
    return std::isfinite(series(j).value(own(j).keys()[ranked->rows[0]]) -
                         series(j).value(own(j).keys()[ranked->rows.back()]));
  }

  /// With its own run length, so that a marginal period means what it does for the variable alone.
  [[nodiscard]] std::shared_ptr<const EpisodeRate> own_episodes(Index j) const {
    const Subrecord& rows = own_rows(j);
    if (record_->table().year == nullptr || !has_margin(j))
      return rows.episodes(column(j), rows.episode_gap(column(j)));
    return rows.memo().get(
        {column(j)}, [&] { return SeasonOfYear(*record_, rows, own_columns(j), column(j)).episodes(); });
  }

  // ---- Together ----

  /// The event at p, on the ranks of the sample.
  [[nodiscard]] Event at(Array<double> p) const {
    for (Index j = 0; windows_ && j < size(); ++j) p[j] = windows_->window_chance(j, p[j]);
    return event_.at(std::move(p));
  }

  /// The same for a count of the rows, or `of_episodes`, that are beyond `levels`. Those are times the
  /// variables' signs.
  [[nodiscard]] Event beyond(Array<double> levels, bool of_episodes) const {
    for (Index j = 0; j < size(); ++j) {
      const auto passes = [&](Key key) { return series(j).value(key) > levels[j]; };
      levels[j] = of_episodes && unthinned() != nullptr
                      ? unthinned()->share_of_top(column(j), passes)
                      : number(sample_->variables[j]->count_top(passes)) / number(rows_->n());
    }
    return event_.at(std::move(levels));
  }

  /// Here p may also be 0, beyond a fitted end, or 1, below all the data. The limits are at z >= 0.
  [[nodiscard]] Bounded chance(const Array<double>& p, double z) const {
    return in_season(p, z, Aim::answer);
  }

  /// The same, for comparing nearby levels.
  [[nodiscard]] Bounded probe(const Array<double>& p, double z) const { return in_season(p, z, Aim::probe); }

  [[nodiscard]] double rows_per_window(const Array<double>& p) const {
    return windows_ ? windows_->rows_per_window(at(p)) : 1;
  }

  /// The chance a row that the event would have if its variables were independent.
  [[nodiscard]] double independent_chance(const Array<double>& p) const {
    const Event event = at(p);
    const double shown = chance_of_at_least(event.others(), event.at_least);
    if (!windows_) return shown;
    Event earlier = event;  // in the window's other rows, given that its last is not beyond
    Event around = event;   // up to a lag before or after a row
    double none_now = 1;
    for (Index j = 0; j < size(); ++j) {
      const double now =
          std::min({0.999, event.p[j], p[j] * rows_->timeline().stride() / own_rows(j).timeline().stride()});
      earlier.p[j] = (event.p[j] - now) / (1 - now);
      around.p[j] = event.p[j] + (1 - event.p[j]) * earlier.p[j];
      none_now *= 1 - now;
    }
    if (event.conditions() > 0) return chance_of_at_least(around.others(), event.at_least);
    return shown - none_now * chance_of_at_least(earlier.p, event.at_least);
  }

  /// The episodes of the events on the ray through p, far enough for chances of up to `most`.
  [[nodiscard]] std::shared_ptr<const EpisodeRate> episodes(const Array<double>& p, double most) const {
    if (size() == 1) return own_episodes(0);
    EpisodeRate found = episodes_along(at(p), most);
    return std::make_shared<const EpisodeRate>(
        season_ ? season_->episodes(*this, p, found, ByItself{Aim::answer}) : std::move(found));
  }

  /// Episodes a row, from the event's chance at p. Noise must not make an event of all variables recur more
  /// often than one of them does, nor an event of any variable less often.
  [[nodiscard]] double rate(const EpisodeRate& episodes, const Array<double>& p, double chance) const {
    Array<double> own(size());
    for (Index j = 0; j < size(); ++j) {
      const auto alone = own_episodes(j);
      own[j] = p[j] > alone->merging_chance() ? p[j] : alone->rate(p[j]);
      if (windows_) own[j] *= rows_a_year(own_rows(j)) / rows_a_year(*rows_);
    }
    const double least = event_.at_least == 1 ? *std::max_element(own.begin(), own.end()) : 0;
    return std::min(std::max(between_even_rates(episodes.rate(chance), at(p)), least),
                    most_for_at_least(own, event_.at_least));
  }

  // ---- In the record ----

  [[nodiscard]] Observed observed_rows(const Event& event) const {
    const Count count = windows_ ? windows_->count_rows(event) : Counter(*sample_).count(event, true);
    return observed(count.event, event.conditions() > 0 ? count.condition : number(rows_->n()));
  }

  [[nodiscard]] Observed observed_episodes(const Event& event) const {
    const double count = unthinned() != nullptr ? unthinned()->count_episodes(columns_, event, gap_)
                                                : count_episodes(Counter(*sample_).occurrences(event), gap_);
    return observed(count, number(rows_->n()));
  }

 private:
  /// The variables in which variable j's own rows are complete.
  [[nodiscard]] Columns own_columns(Index j) const { return windows_ ? Columns{column(j)} : columns_; }

  /// Windows have met all the rows already.
  [[nodiscard]] const Unthinned* unthinned() const { return windows_ ? nullptr : rows_->unthinned(); }

  [[noreturn]] void refuse() const {
    std::string list;
    for (Index j = 0; j < std::min<Index>(size(), 10); ++j)
      list += (j == 0 ? "" : j + 1 < size() ? ", " : " and ") + series(j).label();
    if (size() > 10) list += text(" and ", size() - 10, " more");
    constexpr Index fewest = Sample::fewest_rows;
    require(record_->n() >= fewest, "the data have only ", counted(record_->n(), "row"),
            ", and it takes at least ", fewest, "; use a longer record");
    require(
        rows_->n() >= fewest, "only ", rows_->n(), " of the ", record_->n(), " rows are complete in ", list,
        ", and it takes at least ", fewest, "; ask about fewer or other variables",
        record_->table().timeline.is_dated() && !windows_ ? ", or allow a lag between them with within" : "");
    if (windows_) {
      throw Refusal({"",
                     {},
                     {},
                     text("{within} is too long for the ", rows_->n(), " rows of these variables: it takes ",
                          fewest, " separate windows, whose maxima differ"),
                     "give a shorter one"});
    }
    throw std::invalid_argument(text("data is constant in ", series(sample_->constant()).label(),
                                     " on the rows that are complete in ", list,
                                     "; ask about fewer or other variables"));
  }

  /// A model's estimate, whatever the rest of the year says.
  struct ByItself {
    Aim aim;
    double operator()(const EventModel& model, const Array<double>& p) const {
      return model.chance(model.at(p), 0, aim).estimate;
    }
  };

  [[nodiscard]] Bounded in_season(const Array<double>& p, double z, Aim aim) const {
    const Bounded found = chance(at(p), z, aim);
    return season_ && size() > 1 ? season_->chance(*this, p, found, ByItself{aim}) : found;
  }

  [[nodiscard]] Bounded chance(const Event& event, double z, Aim aim) const {
    if (size() == 1) return {event.p[0], event.p[0], event.p[0]};
    checkpoint();
    const double deciding = event.others()[event.at_least - 1];
    if (deciding == 0 || deciding == 1) return {deciding, deciding, deciding};
    Event inside = event;
    for (double& own : inside.p) own = own == 0 ? 1e-30 : std::min(own, 1 - 1e-12);
    // Called directly, it would have clang-tidy walk every path beneath it in search of exceptions, for
    // minutes.
    constexpr auto dependence = &chance_of;
    const Bounded found = dependence(*sample_, inside, z, aim);
    const double most = event.conditions() > 0 ? 1 : most_for_at_least(event.p, event.at_least);
    return {std::min(found.estimate, most), std::min(found.low, most), std::min(found.high, most)};
  }

  [[nodiscard]] EpisodeRate episodes_along(const Event& event, double most) const {
    if (gap_.ticks == 0) return {};
    if (unthinned() != nullptr) return unthinned()->episodes(columns_, event, gap_);
    Array<std::shared_ptr<const Ranks>> ranks;
    for (const auto& variable : sample_->variables) ranks.push_back(variable->all_ranks());
    const auto own_chance = [&](Index row, Index j) { return ranks[j]->own_chance(row); };
    const Index n = rows_->n();
    const Index depth = std::min(n / 2, std::max<Index>(30'000, std::llround(4 * most * number(n))));
    return {least_first(factors_along_ray(n, event, own_chance), depth), rows_->timeline(), gap_};
  }

  /// Each direction of p has its own noise in the size of episodes. The even events at the rarest and at the
  /// commonest of the levels enclose this one.
  [[nodiscard]] double between_even_rates(double rate, const Event& event) const {
    const auto [rarest, commonest] = std::minmax_element(event.p.begin(), event.p.end());
    if (*rarest == *commonest || gap_.ticks == 0 || season_) return rate;
    const auto evenly = [&](double p) { return event.at(Array<double>(size(), p)); };
    const auto even = sample_->fits.get({event.at_least}, [&] { return episodes_along(evenly(1), 0); });
    const auto even_rate = [&](double level, double if_merged) {
      const double found = chance(evenly(level), 0, Aim::probe).estimate;
      return found <= even->merging_chance() ? even->rate(found) : if_merged;
    };
    return std::max(even_rate(*rarest, 0), std::min(rate, even_rate(*commonest, 1)));
  }

  [[nodiscard]] Observed observed(double count, double possible) const {
    // The shares of a tie add up to a whole number only to within rounding error.
    const auto tidy = [](double sum) {
      return std::abs(sum - std::round(sum)) < 1e-9 * sum ? std::round(sum) : sum;
    };
    return {tidy(count), tidy(possible), number(rows_->n()) / rows_->per_year().value_or(Observed().years),
            gap_.table_steps};
  }

  const Record* record_;
  Columns columns_;
  Event event_;
  std::shared_ptr<const Windows> windows_;
  std::shared_ptr<const Subrecord> rows_;
  Array<std::shared_ptr<const Subrecord>> own_rows_;
  std::shared_ptr<const Sample> sample_;
  Lag gap_;
  std::shared_ptr<const SeasonShare<EventModel>> season_;
};

}  // namespace betatail::detail
