// An answer is seven rows (estimate, low, high, observed, n, years, gap), its doubts and its groups.
#pragma once

#include "bindings.hpp"

namespace betatail::python {

template <class Ask>
std::tuple<Points, std::vector<Doubt>, std::vector<Index>> answer(int workers, const Ask& ask) {
  Estimate found = run_released(workers, ask);
  Points values(7, found.estimate.size());
  values.row(0) = found.estimate;
  values.row(1) = found.confidence_interval.low;
  values.row(2) = found.confidence_interval.high;
  values.row(3) = found.observed;
  values.row(4) = found.n;
  values.row(5) = found.years;
  values.row(6) = found.episode_gap;
  return {std::move(values), std::move(found.doubts), std::move(found.groups)};
}

inline Stated stated_by(const std::string& name) {
  return name == "values" ? Stated::values : name == "periods" ? Stated::periods : Stated::chances;
}

using EventTuple = std::tuple<std::vector<Index>, std::optional<Index>, std::vector<Index>>;

inline JointEvent event_of(const EventTuple& parts) {
  return {std::get<0>(parts), std::get<1>(parts), std::get<2>(parts)};
}

}  // namespace betatail::python
