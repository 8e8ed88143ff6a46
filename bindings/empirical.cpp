// The estimator behind EmpiricalTail and EmpiricalCopula.
#include "bindings.hpp"

namespace betatail::python {
namespace {

using detail::Empirical;

/// For each ranking, the keys of each column with its salt. How deep they were ranked is left out.
py::list samples_of(const Empirical& empirical) {
  py::list samples;
  for (const detail::Ranking& ranking : empirical.rankings) {
    py::list columns;
    for (Index j = 0; j < ranking.d(); ++j) {
      columns.append(py::make_tuple(to_numpy(ranking.column(j).keys()), ranking.column(j).salt()));
    }
    samples.append(columns);
  }
  return samples;
}

Empirical restore(const py::dict& settings, const py::list& samples) {
  constexpr const char* damaged = "the pickle is damaged: its columns do not fit together";
  Empirical empirical{estimator_from(settings), {}};
  detail::require(samples.size() == 1 || samples.size() == 3, damaged);
  for (const py::handle sample : samples) {
    detail::Array<detail::Array<detail::Key>> keys;
    detail::Array<std::uint64_t> salts;
    for (const auto& [column, salt] : sample.cast<std::vector<std::pair<py::array, std::uint64_t>>>()) {
      keys.push_back(from_numpy<detail::Key>(column));
      salts.push_back(salt);
      detail::require(column.size() == keys[0].size() && column.size() > 0, damaged);
    }
    detail::require(keys.size() >= 2 && py::len(sample) == py::len(samples[0]), damaged);
    const TailOptions& options = empirical.estimator.options;
    empirical.rankings.emplace_back(std::move(keys), salts, options.side, options.ties);
  }
  detail::require(empirical.sample().n() == empirical.estimator.n, damaged);
  return empirical;
}

Empirical make_tail(const py::list& table, std::optional<double> k, const py::dict& settings, int workers) {
  const Data data = view_table(table);
  const TailOptions options = tail_options_from(settings);
  return run_released(workers, [&](const Execution&) { return Empirical::tail(data, k, options); });
}

Empirical make_copula(const py::list& table, const py::dict& settings, int workers) {
  const Data data = view_table(table);
  const TailOptions given = tail_options_from(settings);
  const CopulaOptions options{given.smoothing, given.ties, given.nan_policy, given.seed};
  return run_released(workers, [&](const Execution&) { return Empirical::copula(data, options); });
}

}  // namespace

void register_empirical(py::module_& module) {
  module.def("check_tuning",
             [](const py::dict& settings) { detail::check_tuning(tail_options_from(settings).tuning); });
  py::class_<Empirical>(module, "Empirical")
      .def_static("tail", &make_tail)
      .def_static("copula", &make_copula)
      .def_static("restore", &restore)
      .def("settings", [](const Empirical& self) { return settings_of(self.estimator); })
      .def("samples", &samples_of)
      .def("with_k", &Empirical::with_k)
      .def("select", &Empirical::select)
      .def("evaluate",
           [](const Empirical& self, const std::string& name, Points x, int workers) {
             const Statistic statistic = statistic_named(name);
             return run_released(workers, [&](const Execution&) {
               return self.evaluate(self.query(statistic, std::move(x)));
             });
           })
      .def("density",
           [](const Empirical& self, const Points& u, bool log, int workers) {
             return run_released(workers, [&](const Execution&) {
               return log ? detail::log_density(self, u) : detail::density(self, u);
             });
           })
      .def("sample", [](const Empirical& self, Index size, std::uint64_t seed, int workers) {
        return run_released(workers, [&](const Execution&) { return detail::sample(self, size, seed); });
      });
}

}  // namespace betatail::python
