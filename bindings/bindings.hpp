// What the parts of the module share: running without the GIL, and settings as dictionaries.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <betatail/betatail.hpp>

#include <optional>
#include <string>
#include <vector>

#include "gil.hpp"

namespace betatail::python {

void register_doubts(py::module_& module);
void register_special(py::module_& module);
void register_ranks(py::module_& module);
void register_empirical(py::module_& module);
void register_bootstrap(py::module_& module);
void register_diagnostics(py::module_& module);
void register_structure(py::module_& module);
void register_joint(py::module_& module);
void register_simulation(py::module_& module);

/// `table` is a list of (values, missing or None, name), which must outlive the view.
Data view_table(const py::list& table);

// Options travel under the names that Python users type. Pickles store these dictionaries.
Statistic statistic_named(const std::string& name);
RankOptions rank_options_from(const py::dict& settings);
TailOptions tail_options_from(const py::dict& settings);
BootstrapOptions bootstrap_options_from(const py::dict& settings);
detail::Estimator estimator_from(const py::dict& settings);
py::dict settings_of(const detail::Estimator& estimator);
/// "sides" is there only where they differ, and then stands in place of "side".
py::dict settings_of(const detail::Empirical& empirical);
std::vector<Side> sides_from(const py::dict& settings, std::size_t d);

/// An estimator as plain values: its settings, its samples, their gaps, and the doubts about its data.
py::tuple state_of(const detail::Empirical& empirical);
detail::Empirical restore_empirical(const py::tuple& state);

template <class T>
py::array_t<T> to_numpy(const detail::Array<T>& values) {
  return py::array_t<T>(values.size(), values.data());
}

template <class T>
detail::Array<T> from_numpy(const py::handle& object) {
  const auto array = object.cast<py::array_t<T, py::array::c_style | py::array::forcecast>>();
  detail::Array<T> values(array.size());
  std::copy_n(array.data(), array.size(), values.begin());
  return values;
}

/// Runs `work(execution)` without the GIL. It is taken back now and then, for Ctrl-C and for
/// `progress(done)`.
template <class Work>
auto run_released(int workers, const Work& work, const py::object& progress = py::none()) {
  std::vector<Doubt> doubts;
  Execution execution;
  execution.workers = workers;
  execution.doubt = [&](const Doubt& doubt) { doubts.push_back(doubt); };
  execution.progress = [&](Index done, Index total) {
    const Gil gil = Gil::held();
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (total > 0 && !progress.is_none()) call_python(progress, done);
    return true;
  };
  auto result = [&] {
    const Gil gil = Gil::released();
    const detail::Call call(execution);
    return work(execution);
  }();
  if (!doubts.empty())
    call_python(py::module_::import("betatail._base.warning").attr("warn_from_core"), doubts);
  return result;
}

}  // namespace betatail::python
