// The chance of any event of a sample's variables, by the rays that suit it.
#pragma once

#include <betatail/detail/joint/fan.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace betatail::detail {

/// Of all the variables. The chances at the rarest and the commonest level for all enclose the answer.
inline Chance chance_of_all(const JointSample& sample, const Event& event, double z) {
  const auto [least, most] = std::minmax_element(event.p.begin(), event.p.end());
  Ray even = even_ray(sample);
  if (*least == *most) return even.at(event, z);
  const auto evenly = [&](double p) { return event.at(Array<double>(event.d(), p)); };
  Chance rarer = even.at(evenly(*least), z);
  std::optional<Chance> chance;
  if (event.d() == 2) {
    Fan fan(sample, least - event.p.begin());
    Event edge = event;
    edge.p[most - event.p.begin()] = fan.edge();
    if (fan.holds(event)) {
      chance = fan.at(event, z);
    } else if (*most > fan.edge() && fan.holds(edge)) {
      rarer.estimate = std::max(rarer.estimate, fan.at(edge, 0).estimate);
    }
  }
  Chance found = chance ? *chance : Ray(sample, event, even.hint(*least / *most)).at(event, z);
  found.estimate = event.bounds().cut(
      std::max(rarer.estimate, std::min(found.estimate, even.at(evenly(*most), 0).estimate)));
  found.low = std::min(found.low, found.estimate);
  found.high = z > 0 ? std::max({found.high, rarer.high, found.estimate}) : found.estimate;
  return found;
}

/// The mean evidence of the pairs: of all, or among many variables of neighbours. The share of "some of
/// these" grows with the number of ways to meet it, which hides for a long time that each way fades.
inline PerCourse hint_of_pairs(const JointSample& sample) {
  if (const auto known = sample.of_pairs->get()) {
    PerCourse kept{};
    std::copy(known->begin(), known->end(), kept.begin());
    return kept;
  }
  const Index d = sample.d();
  PerCourse mean{};
  double pairs = 0;
  for (Index i = 0; i < d; ++i) {
    for (Index j = i + 1; j < (d <= 32 ? d : std::min(d, i + 2)); ++j) {
      checkpoint();
      JointSample pair;
      pair.variables.push_back(sample.variables[i]);
      pair.variables.push_back(sample.variables[j]);
      pair.block_length = sample.block_length;
      const PerCourse evidence = even_ray(pair).hint(0);
      ++pairs;
      for (std::size_t c = 0; c < course_count; ++c) mean[c] += (evidence[c] - mean[c]) / pairs;
    }
  }
  sample.of_pairs->put({mean.begin(), mean.end()});
  return mean;
}

/// The ways to ask the same thing give the same answer.
inline Chance chance_of(const JointSample& sample, const Event& event, double z) {
  const auto n = static_cast<double>(sample.n());
  const auto rows_beyond = [n](double p) { return std::floor(n * p * rounding_slack); };
  if (event.d() == 1) return {event.p[0], event.p[0], event.p[0], rows_beyond(event.p[0]), n};
  const Index conditions = event.conditions();
  if (conditions > 1) return Ray(sample, event).at(event, z);

  const Event plain = event.is_all() || event.d() == 2 ? Event::all(event.p) : event;
  const Chance chance =
      plain.is_all() ? chance_of_all(sample, plain, z)
                     : Ray(sample, plain, plain.is_any() ? PerCourse{} : hint_of_pairs(sample)).at(plain, z);
  if (conditions == 1) {
    const double p = event.rarest_condition();
    return {chance.estimate / p, chance.low / p, chance.high / p, chance.observed, rows_beyond(p)};
  }
  if (event.d() > 2 || event.is_all()) return chance;
  const auto either = [&](double both) { return event.bounds().cut(event.p[0] + event.p[1] - both); };
  return {either(chance.estimate), either(chance.high), either(chance.low),
          rows_beyond(event.p[0]) + rows_beyond(event.p[1]) - chance.observed, n};
}

}  // namespace betatail::detail
