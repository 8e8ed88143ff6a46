// The two questions that ranks alone can answer, checked and run on a record.
#pragma once

#include <betatail/detail/joint/chance.hpp>
#include <betatail/detail/joint/doubts.hpp>

#include <algorithm>
#include <limits>
#include <optional>
#include <vector>

namespace betatail::detail {

/// Which variables an event involves, and how. Its levels come apart from it.
struct Involved {
  std::vector<Index> columns;
  std::optional<Index> at_least;  // of those not given; all of them if empty
  std::vector<Index> given;       // some of `columns`

  /// `p` has a chance for each of `columns`.
  [[nodiscard]] Event at(const double* p) const {
    Event event{Array<double>(), Array<char>(),
                at_least.value_or(static_cast<Index>(columns.size() - given.size()))};
    for (const Index j : columns) {
      event.p.push_back(*p++);
      event.given.push_back(std::find(given.begin(), given.end(), j) != given.end() ? 1 : 0);
    }
    return event;
  }
};

inline void check_involved(const JointRecord& record, const Involved& involved) {
  require(!involved.columns.empty(), "the event must involve at least one variable, got none");
  Array<char> role(record.d(), 0);
  for (const Index j : involved.columns) {
    require(j >= 0 && j < record.d(), "columns must be from 0 to ", record.d() - 1, ", got ", j);
    require(std::exchange(role[j], 1) == 0, "the event has ", record.label(j), " twice; name each once");
  }
  for (const Index j : involved.given) {
    require(j >= 0 && j < record.d(), "given must be from 0 to ", record.d() - 1, ", got ", j);
    require(role[j] != 0, "given names ", record.label(j), ", which has no level; give it one");
    require(std::exchange(role[j], 2) == 1, "given names ", record.label(j), " twice; name each once");
  }
  const auto others = static_cast<Index>(involved.columns.size() - involved.given.size());
  require(others > 0,
          "given names every variable of the event, which leaves nothing to ask; add another variable");
  const Index at_least = involved.at_least.value_or(others);
  require_domain(at_least >= 1 && at_least <= others, "at_least must be from 1 to ", others,
                 ", the number of variables in the event",
                 involved.given.empty() ? "" : " that are not given", ", got ", at_least);
}

inline void check_chances(const double* p, Index size) {
  const double* wrong = std::find_if_not(p, p + size, [](double chance) { return chance > 0 && chance < 1; });
  if (wrong == p + size) return;
  require_domain(false, "p must be between 0 and 1, got ", *wrong,
                 "; it is a variable's own chance a row of being beyond its level, such as 0.01");
}

struct Answers {
  Array<Chance> chances;
  std::vector<Doubt> doubts;
};

/// `p` has a row for each question, and a column for each variable involved.
inline Answers probabilities(const JointRecord& record, const Involved& involved, const Points& p, double z) {
  check_involved(record, involved);
  require(p.cols() == static_cast<Index>(involved.columns.size()), "p must have ", involved.columns.size(),
          " chances, one for each variable, got ", p.cols());
  check_chances(p.data(), p.size());
  // One variable's chance is known from any number of rows.
  const auto sample = p.cols() > 1
                          ? record.sample(involved.columns)
                          : std::make_shared<const JointSample>(record.complete_in(involved.columns));
  JointDoubts doubts;
  doubts.check_rows(record, involved.columns, *sample);
  interruptible_for(p.rows(), [&](Index i) {
    doubts.check_levels(involved.columns, *sample, involved.at(p.data() + i * p.cols()).p);
  });
  Answers answers{Array<Chance>(p.rows()), doubts.all()};
  parallel_each(p.rows(), 5e4 + static_cast<double>(sample->n() * p.cols()), [&](Index i) {
    answers.chances[i] = chance_of(*sample, involved.at(p.data() + i * p.cols()), z);
  });
  return answers;
}

/// A d x d matrix for each level, one after another. A pair with too few rows gets NaN.
inline Answers chi_at(const JointRecord& record, const std::vector<double>& levels, double z) {
  const Index d = record.d();
  const auto size = static_cast<Index>(levels.size());
  require(d >= 2, "chi needs at least 2 variables, got 1; dependence is between variables, one a column");
  check_chances(levels.data(), size);
  require_memory(80 * number(size) * number(d * d), "chi for ", d, " variables at ", counted(size, "level"));
  constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
  Answers answers{Array<Chance>(size * d * d, {unknown, unknown, unknown, 0, 0}), {}};
  const auto entry = [&](Index level, Index i, Index j) -> Chance& {
    return answers.chances[(level * d + i) * d + j];
  };
  const auto rows_beyond = [](Index n, double p) { return std::floor(number(n) * p * rounding_slack); };

  // In runs of pairs, each with its own doubts, so that these do not depend on the threads.
  const Index pairs = d * (d - 1) / 2;
  const Index run = 1 + pairs / 4096;
  Array<JointDoubts> doubts((pairs + run - 1) / run);
  parallel_each(doubts.size(), number(run) * (5e4 + number(record.n())), [&](Index part) {
    Index i = 0;
    Index j = 1 + part * run;
    for (Index pair = part * run; pair < std::min(pairs, (part + 1) * run); ++pair, ++j) {
      while (j >= d) j += ++i + 1 - d;
      checkpoint();
      const JointSample sample = record.complete_in({i, j});
      doubts[part].check_rows(record, {i, j}, sample);
      if (!sample.can_answer()) continue;
      Ray ray = even_ray(sample);
      for (Index level = 0; level < size; ++level) {
        const double p = levels[static_cast<std::size_t>(level)];
        const Event event = Event::all(Array<double>(2, p));
        doubts[part].check_levels({i, j}, sample, event.p);
        const Chance both = ray.at(event, z);
        entry(level, i, j) = entry(level, j, i) = {both.estimate / p, both.low / p, both.high / p,
                                                   both.observed, rows_beyond(sample.n(), p)};
      }
    }
  });
  for (Index level = 0; level < size; ++level) {
    for (Index j = 0; j < d; ++j) {
      const double rows = rows_beyond(record.variable(j).n(), levels[static_cast<std::size_t>(level)]);
      entry(level, j, j) = {1, 1, 1, rows, rows};
    }
  }
  for (Index part = 1; part < doubts.size(); ++part) doubts[0].merge(doubts[part]);
  answers.doubts = doubts[0].all();
  return answers;
}

}  // namespace betatail::detail
