// The conditions for which a JointTail answers, and what drives them.
#pragma once

#include <betatail/options.hpp>

#include <optional>
#include <string>
#include <vector>

namespace betatail {

/// A quantity that the variables' tails may follow, with a value for each row of the data.
struct Covariate {
  std::string name;
  std::vector<double> values;
};

/// Whatever is left empty stays as it was.
struct Conditions {
  /// For the variables with a trend, in seconds since 1970. At first it is the record's last time.
  std::optional<double> date = std::nullopt;
  /// By position. Answers average over the record's own values of those that are not stated.
  std::vector<std::optional<double>> covariates = {};
  /// From 1 to 12. Only events in these months count, and periods are still in years.
  std::vector<int> months = {};
  /// A scenario, with an entry for each variable: its values are multiplied by `scale`, then `shift` is
  /// added.
  std::vector<double> shift = {};
  std::vector<double> scale = {};
};

/// How the trend and the covariates move one variable's tail, as the data chose.
struct EffectForm {
  bool shifts = false;
  bool stretches = false;
  /// The level beyond which values are stretched, or nothing if they all are, in proportion.
  std::optional<double> beyond = std::nullopt;
};

}  // namespace betatail
