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
  py::register_local_exception_translator(
      [](std::exception_ptr error) {  // NOLINT(*-value-param): pybind11's type
        try {
          if (error) std::rethrow_exception(error);
        } catch (const detail::Refusal& refusal) {
          const py::object word = py::module_::import("betatail._base.warning").attr("word_from_core");
          py::set_error(PyExc_ValueError, call_python(word, Doubt(refusal.record())));
        }
      });
  module.def("value_doubts", [](const py::list& table, int workers) {
    const Data data = view_table(table);
    return run_released(workers, [&](const Execution&) { return detail::value_doubts(data); });
  });
  py::class_<detail::Review>(module, "Review")
      .def(py::init([](const detail::Empirical& empirical, int workers) {
        return run_released(workers, [&](const Execution&) { return detail::Review(empirical); });
      }))
      .def("doubts", [](const detail::Review& self, std::optional<Index> block_length, bool fit) {
        return self.doubts({block_length, fit});
      });
}

}  // namespace betatail::python
