// The numbers behind `diagnostics`.
#include <betatail/detail/result/pairwise_diagnostics.hpp>

#include "bindings.hpp"

namespace betatail::python {
namespace {

py::tuple diagnose_tail(const detail::Empirical& empirical, double level, int workers) {
  detail::Diagnostics found = run_released(workers, [&](const Execution&) {
    return empirical.has_gaps() ? detail::diagnose_pairwise(empirical, level)
                                : detail::diagnose(empirical, level);
  });
  return py::make_tuple(std::move(found.eta.eta), std::move(found.eta.low), std::move(found.eta.high),
                        std::move(found.chi), std::move(found.drift), std::move(found.extremal_index),
                        std::move(found.tie_share), found.block_length);
}

}  // namespace

void register_diagnostics(py::module_& module) { module.def("diagnose", &diagnose_tail); }

}  // namespace betatail::python
