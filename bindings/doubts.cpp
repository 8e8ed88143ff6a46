// The core's doubts. Python words them in its own terms.
#include "bindings.hpp"

namespace betatail::python {

void register_doubts(py::module_& module) {
  py::class_<Doubt>(module, "Doubt")
      .def_readonly("kind", &Doubt::kind)
      .def_readonly("columns", &Doubt::columns)
      .def_readonly("numbers", &Doubt::numbers)
      .def_readonly("finding", &Doubt::finding)
      .def_readonly("remedy", &Doubt::remedy);
  py::class_<detail::Review>(module, "Review")
      .def(py::init([](const detail::Empirical& empirical, int workers) {
        return run_released(workers, [&](const Execution&) { return detail::Review(empirical); });
      }))
      .def("doubts", [](const detail::Review& self, std::optional<Index> block_length, bool fit) {
        return self.doubts({block_length, fit});
      });
}

}  // namespace betatail::python
