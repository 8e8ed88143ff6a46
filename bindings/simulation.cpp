// Simulated rows and years, responses, contours and design events.
#include "answers.hpp"

namespace betatail::python {
namespace {

using Numbers = std::vector<double>;

/// It holds no reference, so that it can be copied without the GIL. The response keeps the function alive.
Response::Function borrowed(const py::handle& function) {
  return [function](const Eigen::MatrixXd& rows) {
    const Gil gil = Gil::held();
    return call_python(function, rows).cast<Eigen::VectorXd>();
  };
}

Response make_response(const JointTail& joint, const py::object& function, const std::vector<Index>& columns,
                       bool lower, const GivenLevels& given, std::uint64_t seed, int workers) {
  const ResponseOptions options{columns, lower ? Side::lower : Side::upper, given, seed};
  return run_released(workers, [&](const Execution& execution) {
    return joint.response(borrowed(function), options, execution);
  });
}

auto ask(const Response& self, const std::string& question, const std::string& stated, const Numbers& first,
         const Numbers& second, int workers) {
  return answer(workers, [&](const Execution& execution) {
    if (question == "probability") return self.probability(first, execution);
    if (question == "return_period") return self.return_period(first, execution);
    if (question == "return_level") return self.return_level(stated_by(stated), first, execution);
    if (question == "design_event") return self.design_event(stated_by(stated), first, execution);
    if (question == "shortfall") return self.shortfall(first, execution);
    if (question == "mean") return self.mean(execution);
    std::vector<std::pair<double, double>> layers(first.size());
    for (std::size_t i = 0; i < layers.size(); ++i) layers[i] = {first[i], second.at(i)};
    return self.layer(layers, execution);
  });
}

/// The peaks of the episodes beyond a level, times the response's sign, in the order of time.
Numbers response_peaks(const Response& self, double level) {
  const detail::History& history = detail::JointAccess::model(self).history();
  Numbers peaks;
  for (const detail::Row row : history.peaks(level, true)) peaks.push_back(history.value(row));
  return peaks;
}

Eigen::MatrixXd sample_rows(const JointTail& joint, Index n, const GivenLevels& given, std::uint64_t seed,
                            int workers) {
  return run_released(workers,
                      [&](const Execution& execution) { return joint.sample(n, seed, given, execution); });
}

py::tuple event_set(const JointTail& joint, Index first, Index years, std::uint64_t seed, int workers) {
  EventSet found = run_released(
      workers, [&](const Execution&) { return detail::JointAccess::event_set(joint, first, years, seed); });
  const py::array_t<Index> year(found.values.rows(), found.year.data());
  return py::make_tuple(std::move(found.values), year);
}

auto contour(const JointTail& joint, const Numbers& periods, const std::vector<Index>& columns,
             std::uint64_t seed, int workers) {
  return answer(workers,
                [&](const Execution& execution) { return joint.contour(periods, columns, seed, execution); });
}

auto design_events(const JointTail& joint, double period, const EventTuple& pair, std::optional<Index> n,
                   std::uint64_t seed, int workers) {
  return answer(workers, [&](const Execution& execution) {
    return joint.design_events(period, event_of(pair), n, seed, execution);
  });
}

}  // namespace

void register_simulation(py::module_& module) {
  py::class_<Response>(module, "Response")
      .def(py::init(&make_response), py::keep_alive<1, 3>())
      .def("ask", &ask)
      .def("columns", &Response::columns)
      .def("peaks", &response_peaks);
  module.def("sample_rows", &sample_rows);
  module.def("event_set", &event_set);
  module.def("contour", &contour);
  module.def("design_events", &design_events);
}

}  // namespace betatail::python
