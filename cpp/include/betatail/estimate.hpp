// An answer of a JointTail or of a Response.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/bootstrap_result.hpp>
#include <betatail/conditions.hpp>
#include <betatail/detail/answers/answer.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <utility>
#include <vector>

namespace betatail {

/// Every vector has one entry for each answer; chi is flattened row by row.
struct Estimate {
  Eigen::VectorXd estimate;
  Interval confidence_interval;
  /// How many rows show the event, and how many could have.
  Eigen::VectorXd observed;
  Eigen::VectorXd n;
  std::vector<Doubt> doubts;
  /// The exposure behind each answer in years, and its run length in the table's steps. Chi has neither, and
  /// what is unknown is NaN.
  Eigen::VectorXd years = {};
  Eigen::VectorXd episode_gap = {};
  /// For each of the table's variables, the first variable of its group. An event of three or more took
  /// different groups to be unrelated. It is -1 for other variables, and for all if the count was the answer.
  std::vector<Index> groups = {};
  /// Those for which it holds, as in `JointTail::conditions`.
  Conditions conditions = {};
};

namespace detail {

/// Its doubts are led by those about the values of the variables `used`, which may explain the others.
inline Estimate reviewed(const Record& record, const Conditions& conditions, const Answers& answers,
                         const Columns& used) {
  const Eigen::VectorXd blank = Eigen::VectorXd::Zero(answers.values.size());
  Estimate made{blank, {blank, blank}, blank, blank, doubts_about(record.value_doubts(), used), blank, blank};
  for (Index i = 0; i < blank.size(); ++i) {
    const auto& [range, observed] = answers.values[i];
    made.estimate[i] = range.estimate;
    made.confidence_interval.low[i] = range.low;
    made.confidence_interval.high[i] = range.high;
    made.observed[i] = observed.count;
    made.n[i] = observed.possible;
    made.years[i] = observed.years;
    made.episode_gap[i] = observed.episode_gap;
  }
  made.conditions = conditions;
  made.groups.assign(static_cast<std::size_t>(record.d()), -1);
  const auto column = [&](Index j) { return used[static_cast<std::size_t>(j)]; };
  for (Index j = 0; j < answers.groups.size(); ++j)
    made.groups[static_cast<std::size_t>(column(j))] = column(answers.groups[j]);
  for (Doubt& doubt : made.doubts) {
    for (Index& j : doubt.columns) j = column(j);
  }
  for (Doubt& doubt : answers.doubts.all()) {
    const auto covers = [&](const Doubt& said) {
      return said.kind == doubt.kind &&
             std::find_first_of(said.columns.begin(), said.columns.end(), doubt.columns.begin(),
                                doubt.columns.end()) != said.columns.end();
    };
    if (std::none_of(made.doubts.begin(), made.doubts.end(), covers)) made.doubts.push_back(std::move(doubt));
  }
  return made;
}

}  // namespace detail
}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
