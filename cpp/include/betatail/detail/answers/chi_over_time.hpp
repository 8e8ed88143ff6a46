// A pair's chi in one window of the record after another, and a test of whether it is constant.
//
// Each window is ranked by itself, so a change in a margin is not taken for one in the dependence.
#pragma once

#include <betatail/detail/answers/record_doubts.hpp>
#include <betatail/detail/base/random.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace betatail::detail {

struct ChiWindows {
  Answers answers;
  std::vector<double> edges;  // on the table's axis of time
  double pvalue = std::numeric_limits<double>::quiet_NaN();
};

/// Consecutive rows of one window, with their counts of extremes.
struct ChiBlock {
  double both = 0;
  double single = 0;  // of each variable, added up
  bool ends_window = false;
};

/// The p-value of equation 5 of docs/conditions.md, from random orders of the blocks.
inline double constancy_pvalue(const Array<ChiBlock>& blocks) {
  constexpr Index orders = 1999;
  ChiBlock all;
  for (const ChiBlock& block : blocks) all = {all.both + block.both, all.single + block.single};
  // The ranks fix each window's count of single extremes, which takes this much of their noise out of the
  // joint count.
  const double slope = all.both / std::max(all.single, 1.0);
  Array<double> influences;
  for (const ChiBlock& block : blocks) influences.push_back(block.both - slope * block.single);
  const auto statistic = [&] {
    double sum = 0;
    double squares = 0;
    for (Index b = 0; b < blocks.size(); ++b) {
      sum += influences[b];
      if (blocks[b].ends_window) squares += sum * sum;
    }
    return squares;
  };
  const double seen =
      statistic() - 1e-9;  // An order that ties with the record's must count, rounding or not.
  Random random(0, Purpose::replicate, 0);
  double as_large = 1;
  for (Index order = 0; order < orders; ++order) {
    checkpoint();
    for (Index b = blocks.size() - 1; b > 0; --b)
      std::swap(influences[b], influences[random.below(static_cast<std::uint32_t>(b + 1))]);
    as_large += statistic() >= seen ? 1 : 0;
  }
  return as_large / (orders + 1);
}

/// Cuts a window into so many `pieces`.
inline void add_blocks(Array<ChiBlock>& blocks, const Sample& window, double p, Index pieces) {
  const Index first = blocks.size();
  const double depth = number(rows_in_share(p, window.n()));
  const auto ranks = two(window.variables[0]->ranks(depth), window.variables[1]->ranks(depth));
  blocks.resize(first + pieces, ChiBlock());
  interruptible_for(window.n(), [&](Index i) {
    ChiBlock& block = blocks[first + i * pieces / window.n()];
    const double one = Ranks::weight(ranks[0]->by_row[i], depth);
    const double other = Ranks::weight(ranks[1]->by_row[i], depth);
    block = {block.both + one * other, block.single + one + other};
  });
  blocks.back().ends_window = true;
}

/// Of windows of one length. What is left over joins the last, unless it is half a window or more.
inline std::vector<double> window_edges(const Timeline& table, const Timeline& rows, Duration window) {
  require_domain(window.length > 0 && std::isfinite(window.length), "window must be a positive length, got ",
                 window.length);
  if (window.in_seconds && !table.is_dated())
    throw Refusal({"",
                   {},
                   {},
                   "a duration for {window} needs dates, and " + table.no_year(),
                   "give a number of rows instead"});
  const double length = window.length * (window.in_seconds ? 1 : table.step());
  const double begin = rows.times()[0];
  const double end = rows.times().back() + table.step();
  const double count = std::round((end - begin) / length);
  require_domain(count >= 2, "window is too long: the pair's record holds ",
                 digits((end - begin) / length, 2), " of them, and it takes two; give a shorter one");
  require_domain(count * Sample::fewest_rows <= number(rows.n()), "window is too short: each needs ",
                 Sample::fewest_rows, " rows, and better a thousand; give a longer one");
  std::vector<double> edges(static_cast<std::size_t>(std::ceil(count)) + 1, end);
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) edges[i] = begin + static_cast<double>(i) * length;
  return edges;
}

/// A window with too few rows gets NaN.
inline ChiWindows chi_over_time(const Record& record, const Columns& pair, double p, Duration window,
                                double z) {
  constexpr double blocks_wanted = 60;
  constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
  require(pair.size() == 2, "chi over time takes two columns, got ", pair.size());
  check_chances(&p, 1);
  const EventModel whole(record, {pair, 1, {}});  // Either of the two, so that no lag applies.
  const Subrecord& rows = whole.rows();
  if (!rows.is_in_time()) {
    throw Refusal({"",
                   {},
                   {},
                   "chi over time needs rows in the order of time, and these are sorted by a variable",
                   "restore that order, or give the dates"});
  }
  ChiWindows found{{}, window_edges(record.table().timeline, rows.timeline(), window)};
  Doubts& doubts = found.answers.doubts;
  const Array<double>& times = rows.timeline().times();
  const double block_rows = std::max(number(rows.n()) / blocks_wanted, number(whole.sample().block_length));
  const Event event = Event::all(Array<double>(2, p));
  Array<ChiBlock> blocks;
  Index answered = 0;
  for (std::size_t w = 0; w + 1 < found.edges.size(); ++w) {
    checkpoint();
    const auto row_at = [&](double edge) {
      return std::lower_bound(times.begin(), times.end(), edge - rows.timeline().step() / 100) -
             times.begin();
    };
    Variables variables;
    for (const auto& variable : whole.sample().variables) {
      Array<Key> keys;
      keys.insert(keys.end(), variable->keys().begin() + row_at(found.edges[w]),
                  variable->keys().begin() + row_at(found.edges[w + 1]));
      variables.push_back(std::make_shared<const Variable>(std::move(keys)));
    }
    const Sample sample(std::move(variables), record.table().block_length);
    if (!sample.can_answer()) {
      found.answers.values.push_back({{unknown, unknown, unknown}, {}});
      doubts.add(
          {"overlap",
           pair,
           {},
           "too few shared rows: {columns} have too few that vary in some windows, which have no value",
           ""});
      continue;
    }
    ++answered;
    doubt_rarity(doubts, p, sample.n());
    for (Index j = 0; j < 2; ++j) doubt_tie(doubts, whole.column(j), *sample.variables[j], p);
    const Bounded both = chance_of_both(sample, event.p, z);
    found.answers.values.push_back(
        {{both.estimate / p, both.low / p, both.high / p},
         {Counter(sample).count(event, true).event, number(rows_in_share(p, sample.n()))}});
    add_blocks(blocks, sample, p, std::max<Index>(1, std::llround(number(sample.n()) / block_rows)));
  }
  if (answered > 1) found.pvalue = constancy_pvalue(blocks);
  if (const double extremes = p * number(rows.n()); extremes < 10 * number(answered)) {
    doubts.add({"few",
                pair,
                {{"rows", extremes / number(answered)}},
                text("too few extremes: a window of {columns} has ", digits(extremes / number(answered), 2),
                     " rows beyond the level, so the test can hardly see a change"),
                "give a longer {window}, or a larger p"});
  }
  doubt_rows(doubts, whole);
  return found;
}

}  // namespace betatail::detail
