// The questions about a response. Its values and levels are times its sign, so that large is extreme.
#pragma once

#include <betatail/detail/answers/margin_doubts.hpp>
#include <betatail/detail/answers/record_doubts.hpp>
#include <betatail/detail/simulation/response_model.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace betatail::detail {

/// About the variables behind an answer whose chance a row is p, and whose period is `years` if it has one.
inline void doubt_variables(Doubts& doubts, const RowModel& model, double p, std::optional<double> years) {
  doubt_rarity(doubts, p, model.rows().n());
  for (Index j = 0; j < model.d(); ++j) {
    const EventModel alone = model.alone(j);
    const auto margin = alone.margin(0);
    const double level =
        margin->has_level(p) && p > 0 ? margin->level(std::min(p, 0.5)) : margin->sorted().values[0];
    doubt_margin(doubts, alone, 0, level, std::nextafter(level, 1e308));
    if (years) doubt_period(doubts, alone, *years);
  }
  if (model.table().hasNaN()) {
    doubt_left_out(doubts, model.columns(), model.rows().timeline());
  } else {
    doubt_rows(doubts, model.record(), model.columns(), model.rows(), *model.rows().sample(model.columns()),
               false);
  }
}

/// Gathers the answers of one call. `response` must outlive this.
class ResponseQuestions {
 public:
  ResponseQuestions(const ResponseModel& response, double z) : response_(&response), z_(z) {}

  [[nodiscard]] Answers finished() {
    if (answers_.values.empty()) return {};
    doubt_variables(answers_.doubts, response_->rows(), rarest_ * law(0).total(), longest_);
    return std::move(answers_);
  }

  void probability(double level) {
    answers_.values.push_back({chance(level), history().observed(level, false)});
  }

  void period(double level) {
    const double per_year = rows_a_year(unconditional_rows());
    const Bounded found = chance(level);
    require_apart(history().episodes(), found.estimate, "this level");
    const auto years = [&](double p) { return 1 / (history().episodes().rate(p) * per_year); };
    const Bounded range{years(found.estimate), years(found.high), years(found.low)};
    longest_ = std::max(longest_.value_or(0), std::isfinite(range.estimate) ? range.estimate : range.low);
    answers_.values.push_back({range, history().observed(level, true)});
  }

  void level(Stated stated, double rarity) {
    const double p = chance_stated(stated, rarity);
    const Bounded found = over([&](Index b) { return law(b).level(moved(p, b, -1)); });
    // Ties may leave a level's own chance below p, and that of reaching it above.
    history().doubt_count(answers_.doubts, found.high, 0, p);
    history().doubt_count(answers_.doubts, std::nextafter(found.low, -infinity), p, 1);
    answers_.values.push_back({found, history().observed(found.estimate, stated == Stated::periods)});
  }

  /// The mean of the worst share p of the rows.
  void shortfall(double p) {
    chance_stated(Stated::chances, p);
    add_mean(over([&](Index b) {
               const double own = moved(p, b, -1);
               return law(b).level(own) + excess(b, law(b).level(own), 1) / own;
             }),
             law(0).level(p));
  }

  void layer(double low, double high) {
    rarest_ = std::min(rarest_, law(0).chance(low));
    add_mean(
        over([&](Index b) { return std::isinf(high) ? excess(b, low, 1) : law(b).layer(low, high); }, true),
        low);
  }

  /// With both tails too heavy there is no mean at all, and the answer is NaN.
  void mean() {
    const double middle = law(0).level(0.5);
    const auto bound = [&](double side) {
      return limit_from(response_->over_replicates([&](Index b) {
        const double found = excess(b, middle, 1) - excess(b, -middle, -1);
        return std::isnan(found) ? side * infinity : middle + found;
      }),
                        side * z_, false);
    };
    const double estimate = middle + excess(0, middle, 1) - excess(0, -middle, -1);
    add_mean({estimate, std::fmin(estimate, bound(-1)), std::fmax(estimate, bound(1))}, -infinity);
  }

  /// An answer for each variable, in the data's units.
  void design_event(Stated stated, double rarity) {
    const double p = chance_stated(stated, rarity);
    Array<Eigen::VectorXd> events(ResponseModel::replicate_count + 1);
    for (Index b = 0; b < events.size(); ++b) {
      const double own = moved(p, b, -1);
      if (!law(b).empty()) events[b] = response_->bands(b).at(own, law(b).level(own));
    }
    const double level = law(0).level(p);
    events[0] = on_level(events[0], level);
    for (Index j = 0; j < events[0].size(); ++j)
      answers_.values.push_back({over([&](Index b) { return events[b][j]; }),
                                 history().observed(level, stated == Stated::periods)});
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr Index fewest_beyond = 20;  // simulated rows, for a chance that is more than noise

  [[nodiscard]] const WeightedLaw& law(Index replicate) const { return response_->law(replicate); }
  [[nodiscard]] const History& history() const { return response_->history(); }

  [[nodiscard]] const Subrecord& unconditional_rows() const {
    require(response_->ensemble().given().empty(),
            "a conditional response has no period; ask by chance, or leave out given");
    return response_->rows().rows();
  }

  template <class Value>
  [[nodiscard]] Bounded over(const Value& value, bool positive = false) const {
    return limits_from(value(0), response_->over_replicates(value), z_, positive);
  }

  /// A chance, with a replicate's error in the size of episodes.
  [[nodiscard]] double moved(double p, Index replicate, double power) const {
    if (p <= 0 || replicate == 0) return p;
    const double error = episode_error(history().episodes(), p * law(0).total()) * (1 - p);
    return std::min(1.0, p * std::exp(power * error * response_->ensemble().size_error(replicate)));
  }

  double chance_stated(Stated stated, double rarity) {
    require(stated != Stated::values, "a level is stated by its period or its chance");
    double p = rarity;
    if (stated == Stated::periods) {
      static_cast<void>(unconditional_rows());
      p = history().chance_once_in(rarity);
      longest_ = std::max(longest_.value_or(0), rarity);
    }
    require_domain(p > 0 && p < 1, "p must be between 0 and 1, got ", p,
                   "; it is the chance a row of being beyond the level, such as 0.01");
    require_domain(p * law(0).total() >= 1e-11, "a simulation reaches chances of 1e-11 a row, and this is ",
                   digits(p * law(0).total(), 2), "; ask for less");
    rarest_ = std::min(rarest_, p);
    return p;
  }

  Bounded chance(double level) {
    require_domain(std::isfinite(level), "level must be finite, got ", level);
    const auto at = [&](double value) {
      return over([&](Index b) { return moved(law(b).chance(value), b, 1); }, true);
    };
    Bounded found = at(level);
    found.high = std::min(found.high, 1.0);
    if (law(0).count(level) < fewest_beyond && level >= law(0).level(0.5)) {
      // No replicate may reach the level, so the last one that they do resolve has to bound it.
      const double resolved = std::nextafter(law(0).at_depth(fewest_beyond), -infinity);
      if (law(0).at_depth(0) > law(0).at_depth(fewest_beyond))
        found.high = std::max(found.high, at(resolved).high);
      found.high = std::max(found.high, normal_tail(top_score) / law(0).total());
      answers_.doubts.add({"end",
                           {},
                           {},
                           "beyond the simulation: hardly any simulated row passes the level, though that "
                           "does not prove it impossible",
                           "go by the cautious end of the interval"});
    }
    history().doubt_count(answers_.doubts, level, found.low, found.high);
    rarest_ = std::min(rarest_, found.estimate);
    return found;
  }

  /// The mean excess over a level, of the response times `side`. The model's own far tail is a mixture over
  /// all shapes, and so never has a mean. Where no record could check it, the replicates' median stands in.
  [[nodiscard]] double excess(Index replicate, double level, double side) const {
    const auto turned = [&](Index b) { return side > 0 ? law(b) : law(b).mirrored(); };
    const WeightedLaw own = turned(replicate);
    if (replicate > 0) return own.layer(level, infinity);
    const double far =
        std::min(own.chance(level), 1 / (number(response_->rows().rows().n()) * own.total())) / 10;
    Array<double> rests = response_->over_replicates([&](Index b) {
      const WeightedLaw other = turned(b);
      return other.layer(other.level(far), infinity);
    });
    std::nth_element(rests.begin(), rests.begin() + rests.size() / 2, rests.end());
    return own.layer(level, std::max(level, own.level(far))) + rests[rests.size() / 2];
  }

  void add_mean(const Bounded& range, double level) {
    if (!std::isfinite(range.low - range.high)) {
      const bool is_sure = !std::isfinite(range.estimate);
      answers_.doubts.add(
          {"infinite",
           {},
           {},
           is_sure ? "an infinite mean: the response's tail is so heavy that its mean does not exist"
                   : "a mean that may be infinite: the record cannot rule out a tail so heavy that the "
                     "response has none",
           "ask for a return level, or for a layer with a limit"},
          is_sure ? 1 : 0);
    }
    answers_.values.push_back({range, history().observed(level, false)});
  }

  /// The mean of events at a level need not give that level, unless the response is linear. So it moves along
  /// the line from the variables' medians, to the nearest point that does.
  [[nodiscard]] Eigen::VectorXd on_level(const Eigen::VectorXd& event, double level) const {
    constexpr Index steps = 2001;
    const RowLaw& rows = response_->rows().law();
    Eigen::MatrixXd line(steps, event.size());
    for (Index j = 0; j < event.size(); ++j) {
      const double median = rows.signs[j] * rows.quantiles[j](0);
      const auto [least, most] = std::minmax(
          {rows.signs[j] * rows.quantiles[j](-top_score), rows.signs[j] * rows.quantiles[j](top_score)});
      for (Index i = 0; i < steps; ++i)
        line(i, j) = std::clamp(
            median + (event[j] - median) * std::exp2(4 * (2 * number(i) / (steps - 1) - 1)), least, most);
    }
    const Eigen::VectorXd misses = response_->function()(line).array() - level;
    for (Index distance = 0; distance < steps / 2; ++distance) {
      for (const Index i : {steps / 2 + distance, steps / 2 - distance - 1}) {
        if (misses[i] * misses[i + 1] > 0) continue;
        const double part = misses[i] == 0 ? 0 : misses[i] / (misses[i] - misses[i + 1]);
        return line.row(i) + part * (line.row(i + 1) - line.row(i));
      }
    }
    return event;
  }

  const ResponseModel* response_;
  double z_;
  Answers answers_;
  double rarest_ = 1;
  std::optional<double> longest_;
};

}  // namespace betatail::detail
