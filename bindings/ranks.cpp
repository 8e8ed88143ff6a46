// Tables from NumPy columns, and their ranks.
#include "bindings.hpp"

namespace betatail::python {
namespace {

ValueType type_of(const py::dtype& dtype) {
  if (dtype.equal(py::dtype::of<double>())) return ValueType::float64;
  if (dtype.equal(py::dtype::of<float>())) return ValueType::float32;
  if (dtype.equal(py::dtype::of<std::int64_t>())) return ValueType::int64;
  if (dtype.equal(py::dtype::of<std::uint64_t>())) return ValueType::uint64;
  throw py::type_error("a column must be float64, float32, int64 or uint64, in native byte order");
}

}  // namespace

Data view_table(const py::list& table) {
  Index rows = 0;
  std::vector<ColumnView> columns;
  for (const py::handle entry : table) {
    const auto [values, missing, name] =
        entry.cast<std::tuple<py::array, std::optional<py::array>, std::string>>();
    if (columns.empty()) rows = values.size();
    detail::require(values.ndim() == 1 && values.size() == rows && (!missing || missing->nbytes() == rows),
                    "data must have columns of equal length");
    const auto* flags = missing ? static_cast<const bool*>(missing->data()) : nullptr;
    columns.push_back({values.data(), values.strides(0), type_of(values.dtype()), flags, name});
  }
  return {rows, std::move(columns)};
}

void register_ranks(py::module_& module) {
  module.def("check_shape", &detail::check_shape);
  module.def("ranks", [](const py::list& table, const py::dict& settings, bool scaled) {
    const Data data = view_table(table);
    const RankOptions options = rank_options_from(settings);
    return run_released(0, [&](const Execution& execution) {
      return scaled ? pseudo_observations(data, options, execution) : ranks(data, options, execution);
    });
  });
}

}  // namespace betatail::python
