// The chance of any event of a sample's variables, by the rays that suit it.
#pragma once

#include <betatail/detail/dependence/fan.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace betatail::detail {

/// The event that all the variables are beyond their levels. It lies between two even events: that with all
/// at the rarest of its levels, and that with all at the commonest.
inline Bounded chance_of_all(const Sample& sample, const Event& event, double z) {
  const auto [least, most] = std::minmax_element(event.p.begin(), event.p.end());
  Ray even = even_ray(sample);
  if (*least == *most) return even.at(event, z);
  const auto evenly = [&](double p) { return event.at(Array<double>(event.d(), p)); };
  Bounded rarer = even.at(evenly(*least), z);
  std::optional<Bounded> chance;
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
  Bounded found = chance ? *chance : Ray(sample, event, even.hint(*least / *most)).at(event, z);
  found.estimate = event.bounds().cut(
      std::max(rarer.estimate, std::min(found.estimate, even.at(evenly(*most), 0).estimate)));
  found.low = std::min(found.low, found.estimate);
  found.high = z > 0 ? std::max({found.high, rarer.high, found.estimate}) : found.estimate;
  return found;
}

/// The regimes' mean log evidence over the pairs: all of them, or among many variables the neighbours. An
/// event of "some of these" needs it, since its share grows with the number of ways to meet it, which hides
/// for a long time that the chance of each way fades.
inline PerRegime evidence_of_pairs(const Sample& sample) {
  const Index d = sample.d();
  PerRegime mean{};
  double pairs = 0;
  for (Index i = 0; i < d; ++i) {
    for (Index j = i + 1; j < (d <= 32 ? d : std::min(d, i + 2)); ++j) {
      checkpoint();
      Variables two(2, sample.variables[i]);
      two[1] = sample.variables[j];
      const PerRegime evidence = even_ray(Sample(two, sample.block_length, sample.overlap)).hint(0);
      ++pairs;
      for (std::size_t c = 0; c < regime_count; ++c) mean[c] += (evidence[c] - mean[c]) / pairs;
    }
  }
  return mean;
}

/// Events that follow from one another by the laws of probability are derived from the same estimate: one
/// condition divides by its own chance, and "either of two" is the sum less "both".
inline Bounded chance_of(const Sample& sample, const Event& event, double z) {
  if (event.d() == 1) return {event.p[0], event.p[0], event.p[0]};
  const Index conditions = event.conditions();
  if (conditions > 1) return Ray(sample, event).at(event, z);

  const Event plain = event.is_all() || event.d() == 2 ? Event::all(event.p) : event;
  const auto hint = [&] { return *sample.fits.get({}, [&] { return evidence_of_pairs(sample); }); };
  const Bounded chance = plain.is_all()
                             ? chance_of_all(sample, plain, z)
                             : Ray(sample, plain, plain.is_any() ? PerRegime{} : hint()).at(plain, z);
  if (conditions == 1) {
    const double p = event.rarest_condition();
    return {chance.estimate / p, chance.low / p, chance.high / p};
  }
  if (event.d() > 2 || event.is_all()) return chance;
  const auto either = [&](double both) { return event.bounds().cut(event.p[0] + event.p[1] - both); };
  return {either(chance.estimate), either(chance.high), either(chance.low)};
}

}  // namespace betatail::detail
