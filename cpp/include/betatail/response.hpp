// A consequence of the variables, such as a loss or a water level: how often it passes a level, and how far.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/detail/simulation/response_questions.hpp>
#include <betatail/estimate.hpp>
#include <betatail/execution.hpp>
#include <betatail/stated.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

namespace betatail {

/// Columns, each with a level that it is known to be beyond.
using GivenLevels = std::vector<std::pair<Index, double>>;

struct ResponseOptions {
  /// The variables that the response depends on. None is all.
  std::vector<Index> columns = {};
  Side side = Side::upper;
  GivenLevels given = {};
  std::uint64_t seed = 0;
};

class JointTail;

namespace detail {
struct JointAccess;
}  // namespace detail

/// From `JointTail::response`. Immutable, and cheap to copy. Each question has an answer for each entry of
/// its argument.
class Response {
 public:
  using Function = std::function<Eigen::VectorXd(const Eigen::MatrixXd&)>;

  /// The chance a row of being beyond each level.
  [[nodiscard]] Estimate probability(const std::vector<double>& levels,
                                     const Execution& execution = {}) const {
    return each(levels, 1, execution, [&](Questions& ask, double level) { ask.probability(sign_ * level); });
  }

  /// The mean years between episodes beyond each level.
  [[nodiscard]] Estimate return_period(const std::vector<double>& levels,
                                       const Execution& execution = {}) const {
    return each(levels, 1, execution, [&](Questions& ask, double level) { ask.period(sign_ * level); });
  }

  /// For periods or chances.
  [[nodiscard]] Estimate return_level(Stated stated, const std::vector<double>& rarities,
                                      const Execution& execution = {}) const {
    return each(rarities, sign_, execution,
                [&](Questions& ask, double rarity) { ask.level(stated, rarity); });
  }

  [[nodiscard]] Estimate mean(const Execution& execution = {}) const {
    return each({0}, sign_, execution, [](Questions& ask, double /*nothing*/) { ask.mean(); });
  }

  /// The mean of the most extreme share p of the rows.
  [[nodiscard]] Estimate shortfall(const std::vector<double>& p, const Execution& execution = {}) const {
    return each(p, sign_, execution, [](Questions& ask, double share) { ask.shortfall(share); });
  }

  /// The mean of what each layer (low, high) pays: the part of it that the response passes, on its side.
  [[nodiscard]] Estimate layer(const std::vector<std::pair<double, double>>& layers,
                               const Execution& execution = {}) const {
    return each(layers, 1, execution, [&](Questions& ask, std::pair<double, double> ends) {
      const auto [from, to] = std::minmax({sign_ * ends.first, sign_ * ends.second});
      detail::require_domain(
          ends.first < ends.second && std::isfinite(from),
          "a layer needs low below high, and a finite level at which it begins to pay, got ", ends.first,
          " and ", ends.second);
      ask.layer(from, to);
    });
  }

  /// For each period or chance, the variables' typical values when the response is at that level. They are
  /// those of `columns()`.
  [[nodiscard]] Estimate design_event(Stated stated, const std::vector<double>& rarities,
                                      const Execution& execution = {}) const {
    return each(rarities, 1, execution,
                [&](Questions& ask, double rarity) { ask.design_event(stated, rarity); });
  }

  /// The variables that it depends on, and then any others that are given.
  [[nodiscard]] const std::vector<Index>& columns() const { return model_->rows().columns(); }

 private:
  friend class JointTail;
  friend struct detail::JointAccess;
  using Questions = detail::ResponseQuestions;

  Response(std::shared_ptr<const detail::Record> record, Conditions conditions, Function function,
           const ResponseOptions& options, double z)
      : record_(std::move(record)),
        conditions_(std::move(conditions)),
        sign_(options.side == Side::upper ? 1 : -1),
        z_(z) {
    detail::require(static_cast<bool>(function), "a response needs a function");
    detail::refuse_within(*record_, "a response");
    std::vector<Index> columns = options.columns;
    const auto width = static_cast<Index>(columns.size());
    for (const auto& one : options.given) {
      if (std::find(columns.begin(), columns.end(), one.first) == columns.end()) columns.push_back(one.first);
    }
    auto rows = detail::RowModel::of(*record_, columns);
    const detail::Given given = detail::given_in(*rows, options.given);
    const auto checked = [own = std::move(function), width, sign = sign_,
                          model = rows.get()](const Eigen::MatrixXd& values) {
      Eigen::VectorXd found = values.cols() == width ? own(values) : own(values.leftCols(width));
      detail::check_responses(*model, values, found);
      found *= sign;
      return found;
    };
    model_ = std::make_shared<const detail::ResponseModel>(std::move(rows), checked, given, options.seed);
  }

  /// The answers are multiplied by `sign`.
  template <class Ask, class Argument = double>
  [[nodiscard]] Estimate each(const std::vector<Argument>& arguments, double sign, const Execution& execution,
                              const Ask& ask) const {
    const detail::Call call(execution);
    Questions questions(*model_, z_);
    for (const Argument& argument : arguments) {
      detail::checkpoint();
      ask(questions, argument);
    }
    detail::Answers answers = questions.finished();
    for (detail::Answer& answer : answers.values) answer.range = detail::in_units(answer.range, sign);
    return detail::reviewed(*record_, conditions_, answers, columns());
  }

  std::shared_ptr<const detail::Record> record_;  // The model points into it.
  Conditions conditions_;
  std::shared_ptr<const detail::ResponseModel> model_;
  double sign_;
  double z_;
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
