// The numbers behind `diagnostics` and the warnings. Python puts them into words.
#include <betatail/detail/result/diagnostics.hpp>

#include "bindings.hpp"

namespace betatail::python {
namespace {

py::dict screen_tail(const detail::Empirical& empirical, int workers) {
  const detail::Screening found = run_released(
      workers, [&](const Execution&) { return detail::screen(empirical.sample(), empirical.estimator); });
  const detail::FadingPair clearest = found.fading.empty() ? detail::FadingPair() : found.fading[0];
  const py::tuple fading =
      py::make_tuple(clearest.first, clearest.second, clearest.near_chi, clearest.far_chi);
  py::object oversmoothed = py::none();
  if (const auto& pair = found.oversmoothed) {
    oversmoothed = py::make_tuple(pair->first, pair->second, pair->depth, pair->chi, pair->bias);
  }
  using py::literals::operator""_a;
  return py::dict("near_depth"_a = found.near_depth, "far_depth"_a = found.far_depth,
                  "fading_pairs"_a = found.fading.size(), "fading"_a = fading,
                  "oversmoothed"_a = oversmoothed, "tied"_a = to_numpy(found.tied).attr("tolist")(),
                  "clustered"_a = to_numpy(found.clustered).attr("tolist")(), "sorted_by"_a = found.sorted_by,
                  "inflation"_a = found.inflation, "memory"_a = found.memory);
}

py::tuple diagnose_tail(const detail::Empirical& empirical, double level, int workers) {
  detail::Diagnostics found =
      run_released(workers, [&](const Execution&) { return detail::diagnose(empirical, level); });
  return py::make_tuple(std::move(found.eta.eta), std::move(found.eta.low), std::move(found.eta.high),
                        std::move(found.chi), std::move(found.drift), std::move(found.extremal_index),
                        std::move(found.tie_share), found.block_length);
}

}  // namespace

void register_diagnostics(py::module_& module) {
  module.def("screen", &screen_tail);
  module.def("diagnose", &diagnose_tail);
}

}  // namespace betatail::python
