// What a JointTail is told about its record, and about an event.
#pragma once

#include <betatail/conditions.hpp>
#include <betatail/options.hpp>

#include <optional>
#include <vector>

namespace betatail {

struct JointOptions {
  /// One for each variable; if empty, all are upper. A column's own side, as from `with_sides`, comes first.
  std::vector<Side> sides;
  /// How many consecutive rows may hang together: 1 for independent rows, std::nullopt to have it chosen.
  std::optional<Index> block_length;
  double confidence_level = 0.95;
  /// The table's steps in a year. If empty, it comes from `times`. Whatever is in years needs one of the two.
  std::optional<double> per_year;
  /// The run length: an episode ends after so many of the table's steps without the event. 0 makes each row
  /// an episode. If empty, each question's own variables set it.
  std::optional<Index> episode_gap;
  /// In place of `times`: where the rows lie, in whole steps and rising, if some were left out.
  std::vector<Index> places;
  /// Where each variable's Pareto tail begins. Those that are empty or not listed are chosen.
  std::vector<std::optional<double>> thresholds;
  /// The rows' dates in any order, as seconds since 1970 on a local clock without summer time. NaN is
  /// unknown.
  std::vector<double> times = {};
  /// The variables of an event may pass their levels up to so many of the table's steps apart.
  std::optional<Index> within = std::nullopt;
  /// In place of `episode_gap` and `within`, for a table with `times`.
  std::optional<double> episode_gap_seconds = std::nullopt;
  std::optional<double> within_seconds = std::nullopt;
  /// The variables whose tails move with time, by position.
  std::vector<Index> trend = {};
  /// The tails of all the variables may move with these.
  std::vector<Covariate> covariates = {};
};

/// Which variables have to be beyond their levels.
struct JointEvent {
  /// The variables involved, by position; if empty, all.
  std::vector<Index> columns;
  /// How many of those that are not given; if empty, all of them.
  std::optional<Index> at_least;
  /// Those of `columns` that are known to be beyond their levels.
  std::vector<Index> given;
};

}  // namespace betatail
