// The variogram, its tree, the angular measure, and the integrals of the M-estimator.
#include <betatail/detail/structure/angular_measure.hpp>
#include <betatail/detail/structure/pair_integrals.hpp>
#include <betatail/detail/structure/tree.hpp>

#include "bindings.hpp"

namespace betatail::python {
namespace {

template <class Work>
auto on_extremes(const detail::Empirical& empirical, int workers, const Work& work) {
  return run_released(workers, [&](const Execution&) { return work(detail::Extremes::of(empirical)); });
}

py::list tree_of(const Eigen::MatrixXd& distances) {
  detail::require(distances.rows() == distances.cols(), "distances must be a square matrix");
  py::list edges;
  for (const auto& edge :
       run_released(1, [&](const Execution&) { return detail::spanning_tree(distances); })) {
    edges.append(py::make_tuple(edge.first, edge.second, edge.weight));
  }
  return edges;
}

}  // namespace

void register_structure(py::module_& module) {
  module.def("without_correction", [](const detail::Empirical& empirical, int workers) {
    return run_released(workers, [&](const Execution&) { return detail::without_correction(empirical); });
  });
  module.def("variogram", [](const detail::Empirical& empirical, int workers) {
    return on_extremes(empirical, workers, detail::variogram_of);
  });
  module.def("spanning_tree", &tree_of);
  module.def("angular_measure", [](const detail::Empirical& empirical, int workers) {
    return on_extremes(empirical, workers, detail::angular_measure_of);
  });
  module.def("pair_integrals",
             [](const detail::Empirical& empirical, const detail::Pairs& pairs, int workers) {
               return on_extremes(empirical, workers, [&](const detail::Extremes& extremes) {
                 return detail::pair_integrals(extremes, pairs);
               });
             });
}

}  // namespace betatail::python
