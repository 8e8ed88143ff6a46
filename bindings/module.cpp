#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  betatail::python::guard_numpy_copies();
  module.doc() = "The compiled core of betatail. Private: import betatail instead.";
  module.attr("version") = betatail::version;
  module.def("uses_avx2", &betatail::detail::uses_avx2);
  module.def("require_memory", [](const std::string& request, double size) {
    betatail::detail::require_memory(size, request);
  });
  betatail::python::register_doubts(module);
  betatail::python::register_special(module);
  betatail::python::register_ranks(module);
  betatail::python::register_empirical(module);
  betatail::python::register_bootstrap(module);
  betatail::python::register_diagnostics(module);
  betatail::python::register_structure(module);
  betatail::python::register_joint(module);
  betatail::python::register_simulation(module);
}
