// How likely several variables are to be beyond stated levels together, whether their dependence lasts or
// fades.
#pragma once

#include <betatail/bootstrap_result.hpp>
#include <betatail/data.hpp>
#include <betatail/detail/joint/questions.hpp>
#include <betatail/execution.hpp>

#include <Eigen/Core>
#include <numeric>
#include <optional>
#include <vector>

namespace betatail {

struct JointOptions {
  /// One for each variable; if empty, all are upper.
  std::vector<Side> sides;
  /// How many consecutive rows may hang together: 1 for independent rows, std::nullopt to have it chosen.
  std::optional<Index> block_length;
  double confidence_level = 0.95;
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

/// Every vector has one entry for each answer; chi is flattened row by row.
struct Estimate {
  Eigen::VectorXd estimate;
  Interval confidence_interval;
  /// How many rows show the event, and how many could have.
  Eigen::VectorXd observed;
  Eigen::VectorXd n;
  std::vector<Doubt> doubts;
};

namespace detail {

inline Estimate make_estimate(const Answers& answers) {
  const auto field = [&](double Chance::* member) {
    Eigen::VectorXd values(answers.chances.size());
    for (Index i = 0; i < values.size(); ++i) values[i] = answers.chances[i].*member;
    return values;
  };
  return {field(&Chance::estimate),
          {field(&Chance::low), field(&Chance::high)},
          field(&Chance::observed),
          field(&Chance::n),
          answers.doubts};
}

}  // namespace detail

/// Immutable, cheap to copy, and safe to share among threads. A question is about the rows that are complete
/// in the variables that it involves.
class JointTail {
 public:
  explicit JointTail(const Data& data, const JointOptions& options = {}, const Execution& execution = {}) {
    const detail::Call call(execution);
    detail::require_domain(options.confidence_level > 0 && options.confidence_level < 1,
                           "confidence_level must be between 0 and 1, such as 0.95, got ",
                           options.confidence_level);
    z_ = detail::two_sided_normal_quantile(options.confidence_level);
    record_ = detail::JointRecord(data, options.sides, options.block_length);
  }

  /// All the rows, complete or not.
  [[nodiscard]] Index n() const { return record_.n(); }
  [[nodiscard]] Index d() const { return record_.d(); }

  /// For each pair, the chance that one is beyond its level of chance p a row, given that the other is.
  [[nodiscard]] Estimate chi(double p, const Execution& execution = {}) const {
    return chi(std::vector<double>{p}, execution);
  }

  /// The same at several levels, one matrix after another.
  [[nodiscard]] Estimate chi(const std::vector<double>& p, const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::make_estimate(detail::chi_at(record_, p, z_));
  }

  /// The chance a row of the event. Each row of `p` holds the own chances of the variables involved.
  [[nodiscard]] Estimate probability(const Points& p, const JointEvent& event = {},
                                     const Execution& execution = {}) const {
    const detail::Call call(execution);
    return detail::make_estimate(detail::probabilities(record_, involved(event), p, z_));
  }

 private:
  [[nodiscard]] detail::Involved involved(const JointEvent& event) const {
    detail::Involved made{event.columns, event.at_least, event.given};
    if (made.columns.empty()) {
      made.columns.resize(static_cast<std::size_t>(d()));
      std::iota(made.columns.begin(), made.columns.end(), 0);
    }
    return made;
  }

  detail::JointRecord record_;
  double z_ = 0;
};

}  // namespace betatail
