// JointTail. An answer is five rows (estimate, low, high, observed, n) and its doubts.
#include "bindings.hpp"

namespace betatail::python {
namespace {

JointTail make_joint(const py::list& table, const py::dict& settings, int workers) {
  const Data data = view_table(table);
  JointOptions options;
  for (const auto& side : settings["sides"].cast<std::vector<std::string>>()) {
    options.sides.push_back(side == "lower" ? Side::lower : Side::upper);
  }
  options.block_length = settings["block_length"].cast<std::optional<Index>>();
  options.confidence_level = settings["confidence_level"].cast<double>();
  return run_released(workers,
                      [&](const Execution& execution) { return JointTail(data, options, execution); });
}

template <class Ask>
std::pair<Points, std::vector<Doubt>> answer(int workers, const Ask& ask) {
  Estimate found = run_released(workers, ask);
  Points values(5, found.estimate.size());
  values.row(0) = found.estimate;
  values.row(1) = found.confidence_interval.low;
  values.row(2) = found.confidence_interval.high;
  values.row(3) = found.observed;
  values.row(4) = found.n;
  return {std::move(values), std::move(found.doubts)};
}

}  // namespace

void register_joint(py::module_& module) {
  py::class_<JointTail>(module, "JointTail")
      .def(py::init(&make_joint))
      .def("chi",
           [](const JointTail& self, const std::vector<double>& p, int workers) {
             return answer(workers, [&](const Execution& execution) { return self.chi(p, execution); });
           })
      .def("probability", [](const JointTail& self, const Points& p, std::vector<Index> columns,
                             std::optional<Index> at_least, std::vector<Index> given, int workers) {
        const JointEvent event{std::move(columns), at_least, std::move(given)};
        return answer(workers,
                      [&](const Execution& execution) { return self.probability(p, event, execution); });
      });
}

}  // namespace betatail::python
