// Whether a variable's spread swings slowly, as the volatility of returns does.
//
// Values far from the middle then come near one another, which is tested by counting their pairs within a
// hundredth of the record. Two other causes have to be ruled out. A storm or a trend brings high values
// together, but keeps the low ones away. And a season in the spread does the same a year later, which a swing
// does not.
#pragma once

#include <betatail/detail/record/run_length.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace betatail::detail {

/// How many times likelier than under independence one kind of row follows another, and that factor's error.
struct PairFactor {
  double value;
  double error;

  [[nodiscard]] bool exceeds(double errors) const { return value > 1 + errors * error; }
};

inline PairFactor pair_factor(const Array<Row>& first, const Array<Row>& second, const Array<Index>& steps,
                              Index from, Index to) {
  const Extremogram::Pairs pairs = Extremogram(first, second, steps).at(from, to);
  const double share = number(second.size()) / number(steps.size());
  const double expected = pairs.all * share + 1e-9;
  return {pairs.extreme / expected, (1 - share) / std::sqrt(expected)};
}

/// `year` is in steps of `timeline`.
inline bool has_volatility_swings(const Variable& variable, const Timeline& timeline,
                                  std::optional<double> year) {
  const Index n = variable.n();
  if (n < 200) return false;
  const auto ranked = variable.column().top(n);
  const Index cut = rows_in_share(swing_share, n);
  const Key high = variable.keys()[ranked->rows[cut]];
  const Key low = variable.keys()[ranked->rows[n - 1 - cut]];
  Array<Row> highs;
  Array<Row> lows;
  Array<Row> outer;
  interruptible_for(n, [&](Index i) {
    const Key key = variable.keys()[i];
    if (key >= low && key <= high) return;
    (key > high ? highs : lows).push_back(static_cast<Row>(i));
    outer.push_back(static_cast<Row>(i));
  });
  if (3 * std::min(highs.size(), lows.size()) < cut) return false;  // One end is a tie, such as dry days.

  const Array<Index>& steps = *timeline.lag_of_rows(0).clock;
  const Index reach =
      std::max<Index>(20, std::llround(std::min(number(n) / 100, year.value_or(number(n)) / 8)));
  const PairFactor close = pair_factor(outer, outer, steps, 0, reach);
  if (!close.exceeds(swing_errors) || close.value < 1 + least_swing) return false;
  const PairFactor down = pair_factor(highs, lows, steps, 0, reach);
  const PairFactor up = pair_factor(lows, highs, steps, 0, reach);
  const PairFactor opposite{(down.value + up.value) / 2, std::hypot(down.error, up.error) / 2};
  if (!opposite.exceeds(1) || opposite.value < 1 + least_swing) return false;
  if (!year || *year < 2 * number(reach) || 2 * *year > number(steps.back() - steps[0])) return true;
  const PairFactor later =
      pair_factor(outer, outer, steps, std::llround(*year) - reach, std::llround(*year) + reach);
  return !later.exceeds(2) || close.value - later.value > std::max(swing_errors * close.error, least_swing);
}

}  // namespace betatail::detail
