// The reasons to doubt the chance of a joint event, gathered over the questions of one call.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/joint/record.hpp>
#include <betatail/doubt.hpp>

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

namespace betatail::detail {

class JointDoubts {
 public:
  /// About the rows of a question, whatever its levels.
  void check_rows(const JointRecord& record, const std::vector<Index>& columns, const JointSample& sample) {
    if (columns.size() < 2) return;  // the answer is then p itself
    if (!sample.can_answer()) {
      if (unanswered_++ == 0) first_unanswered_ = columns;
      return;
    }
    if (sample.n() < fewest_) {
      fewest_ = sample.n();
      with_fewest_ = columns;
    }
    if (record.picks_blocks() && sample.sorted_by() >= 0) sorted_.insert(at(columns, sample.sorted_by()));
    for (Index j = 0; j < sample.d(); ++j) {
      if (extremes_differ(record.variable(at(columns, j)), *sample.variables[j]))
        unlike_.insert(at(columns, j));
    }
  }

  /// `p` has a chance for each of `columns`.
  void check_levels(const std::vector<Index>& columns, const JointSample& sample, const Array<double>& p) {
    if (columns.size() < 2 || !sample.can_answer()) return;
    const auto n = static_cast<double>(sample.n());
    for (Index j = 0; j < sample.d(); ++j) {
      const double depth = n * p[j];
      if (depth < fewest_expected_) {
        fewest_expected_ = depth;
        rarest_ = p[j];
      }
      const auto places = sample.variables[j]->places(depth);
      const Tie tie = places->by_row[places->top->rows[std::min(sample.n() - 1, static_cast<Index>(depth))]];
      if (2.0 * tie.begin < depth && tie.end - tie.begin > std::max(depth, 10.0))
        tied_.insert(at(columns, j));
    }
  }

  void merge(const JointDoubts& other) {
    if (unanswered_ == 0) first_unanswered_ = other.first_unanswered_;
    unanswered_ += other.unanswered_;
    if (other.fewest_ < fewest_) {
      fewest_ = other.fewest_;
      with_fewest_ = other.with_fewest_;
    }
    if (other.fewest_expected_ < fewest_expected_) {
      fewest_expected_ = other.fewest_expected_;
      rarest_ = other.rarest_;
    }
    sorted_.insert(other.sorted_.begin(), other.sorted_.end());
    unlike_.insert(other.unlike_.begin(), other.unlike_.end());
    tied_.insert(other.tied_.begin(), other.tied_.end());
  }

  [[nodiscard]] std::vector<Doubt> all() const {
    std::vector<Doubt> doubts;
    if (unanswered_ > 0) {
      doubts.push_back(
          {"overlap",
           first_unanswered_,
           {{"pairs", number(unanswered_)}},
           text("too few shared rows: {columns} have values that vary in fewer than ",
                JointSample::fewest_rows, " of the same rows, so their entry has no value",
                unanswered_ > 1 ? ", and likewise for " + counted(unanswered_ - 1, "other pair") : ""),
           ""});
    }
    if (!with_fewest_.empty()) {
      doubts.push_back({"few",
                        with_fewest_,
                        {{"rows", number(fewest_)}},
                        text("too few extremes: the ", fewest_,
                             " rows of {columns} are too few to show a tail, so the "
                             "answer rests mostly on what is usual in other data"),
                        "use at least 100 rows, and better a thousand"});
    }
    if (rarest_ > 0) {
      doubts.push_back({"rare",
                        {},
                        {{"p", rarest_}, {"expected_rows", fewest_expected_}},
                        text("a level of chance ", digits(rarest_, 3),
                             " is more than a hundred times rarer than the "
                             "record reaches, so the answer carries on a trend that no data can check"),
                        "go by the interval, and not by the estimate"});
    }
    const auto add = [&](const char* kind, const std::set<Index>& columns, const char* finding,
                         const char* remedy) {
      if (!columns.empty()) doubts.push_back({kind, {columns.begin(), columns.end()}, {}, finding, remedy});
    };
    add("tied", tied_,
        "the level falls inside a long run of one value in {columns}, so the data do not say which rows are "
        "beyond it, and the answer is the mean over random choices",
        "ask about a commoner level, or use values that are not rounded or capped");
    add("subset", unlike_,
        "the extremes of {columns} are commoner or rarer in the rows shared with the other variables than in "
        "the whole record, and the answer is about the shared rows",
        "check that their period or season is the one you mean");
    add("sorted", sorted_,
        "the rows are sorted by {columns}, so clustering of extremes in time cannot be checked",
        "for independent observations the interval stands; for a time series, put the rows in order of time");
    return doubts;
  }

 private:
  static Index at(const std::vector<Index>& columns, Index j) { return columns[static_cast<std::size_t>(j)]; }

  /// Whether the top 2% of the `whole` is over or under-represented by half in the `part`, beyond chance.
  static bool extremes_differ(const Variable& whole, const Variable& part) {
    if (part.n() == whole.n()) return false;
    const Index depth =
        untied_depth(whole.column(), std::max<Index>(whole.n() / 50, std::min<Index>(whole.n() / 4, 30)));
    const Key least = whole.column().keys()[whole.column().top(depth)->rows[depth - 1]];
    const Array<Key>& keys = part.column().keys();
    const double found =
        number(std::count_if(keys.begin(), keys.end(), [&](Key key) { return key >= least; }));
    const double share = number(part.n()) / number(whole.n());
    const double expected = share * number(depth);
    // Clusters come and go together, but those of a trend or a season are what is looked for.
    const double variance = expected * (1 - share) * std::min(whole.clustering().inflation, 10.0);
    return (found < expected / 1.5 || found > 1.5 * expected) &&
           std::abs(found - expected) > 3 * std::sqrt(variance);
  }

  Index unanswered_ = 0;
  std::vector<Index> first_unanswered_;
  Index fewest_ = 100;
  std::vector<Index> with_fewest_;
  double fewest_expected_ = 0.01 / rounding_slack;
  double rarest_ = 0;
  std::set<Index> sorted_;
  std::set<Index> unlike_;
  std::set<Index> tied_;
};

}  // namespace betatail::detail
