// What a JointTail is told about its record, and about an event.
#pragma once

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
  /// Rows a year. Whatever is in years needs it.
  std::optional<double> per_year;
  /// An episode ends after so many rows without the event; if empty, it is chosen. 0 makes each row one.
  std::optional<Index> episode_gap;
  /// Where the rows lie in time, in steps of one row and rising, if some were left out.
  std::vector<Index> places;
  /// Where each variable's Pareto tail begins. Those that are empty or not listed are chosen.
  std::vector<std::optional<double>> thresholds;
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
