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

/// For each ranking and column, the words of the rows that are present, or None.
py::list gaps_of(const Empirical& empirical) {
  py::list gaps;
  for (const detail::Ranking& ranking : empirical.rankings) {
    py::list columns;
    for (Index j = 0; j < ranking.d(); ++j) {
      const auto& present = ranking.column(j).present();
      columns.append(present ? py::object(to_numpy(present->words)) : py::none());
    }
    gaps.append(columns);
  }
  return gaps;
}

constexpr const char* damaged = "the pickle is damaged: its columns do not fit together";

detail::Ranking restore_ranking(const py::list& sample, const py::object& gaps, const py::dict& settings) {
  const std::vector<Side> sides = sides_from(settings, sample.size());
  const Ties ties = tail_options_from(settings).ties;
  detail::Array<std::shared_ptr<const detail::Column>> columns;
  for (std::size_t j = 0; j < sample.size(); ++j) {
    const auto [keys, salt] = sample[j].cast<std::pair<py::array, std::uint64_t>>();
    const Index n = keys.size();
    detail::require(n > 0 && (j == 0 || n == columns[0]->keys().size()), damaged);
    std::optional<detail::RowSet> present;
    if (const py::object words = gaps.is_none() ? gaps : gaps[py::int_(j)]; !words.is_none()) {
      present = {from_numpy<std::uint64_t>(words)};
      detail::require(present->words.size() == detail::RowSet::words_for(n), damaged);
      present->intersect(detail::RowSet::all(n));
    }
    columns.push_back(std::make_shared<const detail::Column>(from_numpy<detail::Key>(keys), sides[j], ties,
                                                             salt, std::move(present)));
  }
  return {std::move(columns), ties};
}

using StoredDoubt =
    std::tuple<std::string, std::vector<Index>, std::map<std::string, double>, std::string, std::string>;

Empirical make_tail(const py::list& table, std::optional<double> k, const py::dict& settings, int workers) {
  const Data data = view_table(table).with_sides(sides_from(settings, table.size()));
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

py::tuple state_of(const Empirical& empirical) {
  std::vector<StoredDoubt> doubts;
  doubts.reserve(empirical.about_data.size());
  for (const Doubt& doubt : empirical.about_data) {
    doubts.emplace_back(doubt.kind, doubt.columns, doubt.numbers, doubt.finding, doubt.remedy);
  }
  const py::object gaps = empirical.has_gaps() ? py::object(gaps_of(empirical)) : py::none();
  return py::make_tuple(settings_of(empirical), samples_of(empirical), gaps, doubts);
}

Empirical restore_empirical(const py::tuple& state) {
  const py::dict settings = state[0];
  const py::list samples = state[1];
  const py::object gaps = state[2];
  Empirical empirical{estimator_from(settings), {}};
  detail::require(samples.size() == 1 || samples.size() == 3, damaged);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    detail::require(py::len(samples[i]) >= 2 && py::len(samples[i]) == py::len(samples[0]), damaged);
    empirical.rankings.push_back(
        restore_ranking(samples[i], gaps.is_none() ? gaps : gaps[py::int_(i)], settings));
  }
  detail::require(empirical.sample().n() == empirical.estimator.n, damaged);
  if (!settings.contains("room")) detail::measure_room(empirical.sample(), empirical.estimator);  // format 1
  for (const auto& [kind, columns, numbers, finding, remedy] : state[3].cast<std::vector<StoredDoubt>>()) {
    empirical.about_data.push_back({kind, columns, numbers, finding, remedy});
  }
  return empirical;
}

void register_empirical(py::module_& module) {
  module.def("check_tuning",
             [](const py::dict& settings) { detail::check_tuning(tail_options_from(settings).tuning); });
  py::class_<Empirical>(module, "Empirical")
      .def_static("tail", &make_tail)
      .def_static("copula", &make_copula)
      .def_static("restore", &restore_empirical)
      .def("state", &state_of)
      .def("settings", [](const Empirical& self) { return settings_of(self); })
      .def("samples", &samples_of)
      .def_readonly("about_data", &Empirical::about_data)
      .def("has_gaps", &Empirical::has_gaps)
      .def("complete_rows",
           [](const Empirical& self, const std::vector<Index>& columns) {
             for (const Index j : columns) detail::require(j >= 0 && j < self.d(), "there is no column ", j);
             return to_numpy(self.sample().complete_rows(columns).list());
           })
      .def("part",
           [](const Empirical& self, const std::vector<Index>& columns, int workers) {
             const Empirical view = self.select(columns);
             return run_released(workers, [&](const Execution&) {
               return view.has_gaps() ? self.part(columns) : Empirical(view);
             });
           })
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
