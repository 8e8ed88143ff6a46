// The incomplete beta function, on one chunk of broadcast arguments.
#include "bindings.hpp"

namespace betatail::python {

void register_special(py::module_& module) {
  using Input = const py::array_t<double>&;
  module.def("incomplete_beta", [](Input a, Input b, Input x, py::array_t<double>& out, bool complement) {
    const auto first = a.unchecked<1>();
    const auto second = b.unchecked<1>();
    const auto limit = x.unchecked<1>();
    auto values = out.mutable_unchecked<1>();
    const Gil gil = Gil::released();
    for (Index i = 0; i < values.size(); ++i) {
      values(i) =
          complement ? betaincc(first(i), second(i), limit(i)) : betainc(first(i), second(i), limit(i));
    }
  });
}

}  // namespace betatail::python
