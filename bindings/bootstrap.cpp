// The steps of a bootstrap, one by one, so that Python can hand the replicates to an executor.
#include <betatail/detail/result/overview.hpp>

#include "bindings.hpp"

namespace betatail::python {
namespace {

using detail::Job;
using detail::PairwiseJob;
using detail::Scheme;

py::tuple scheme_state(const Scheme& scheme) {
  return py::make_tuple(scheme.resampler == Resampler::multiplier, scheme.block_length, scheme.seed);
}

Scheme restore_scheme(const py::tuple& state) {
  const auto [multiplier, block_length, seed] = state.cast<std::tuple<bool, Index, std::uint64_t>>();
  return {multiplier ? Resampler::multiplier : Resampler::beta, block_length, seed};
}

/// For a task on its way to a worker, not for storage.
py::tuple job_state(const Job& job) {
  py::list columns;
  for (const detail::RankedColumn& column : job.source.columns) {
    detail::Array<detail::Row> bounds;
    for (const detail::Tie tie : column.ties) bounds.insert(bounds.end(), {tie.begin, tie.end});
    columns.append(py::make_tuple(to_numpy(column.rows), to_numpy(bounds), column.mirrored));
  }
  return py::make_tuple(settings_of(job.estimator), static_cast<int>(job.query.quantity), job.query.points,
                        scheme_state(job.scheme), job.source.rows, static_cast<int>(job.source.rule),
                        to_numpy(job.source.times), columns);
}

Job restore_job(const py::tuple& state) {
  Job job{estimator_from(state[0]),
          {static_cast<detail::Quantity>(state[1].cast<int>()), state[2].cast<Points>()},
          restore_scheme(state[3]),
          {}};
  job.source.n = job.estimator.n;
  job.source.rows = state[4].cast<Index>();
  job.source.rule = static_cast<detail::TieDepth>(state[5].cast<int>());
  job.source.times = from_numpy<detail::Row>(state[6]);
  for (const auto& [rows, tie_bounds, mirrored] :
       state[7].cast<std::vector<std::tuple<py::array, py::array, bool>>>()) {
    detail::RankedColumn& column = job.source.columns.emplace_back();
    column.mirrored = mirrored;
    column.rows = from_numpy<detail::Row>(rows);
    const auto bounds = from_numpy<detail::Row>(tie_bounds);
    for (Index i = 0; i + 1 < bounds.size(); i += 2) column.ties.push_back({bounds[i], bounds[i + 1]});
  }
  return job;
}

py::tuple pairwise_job_state(const PairwiseJob& job) {
  return py::make_tuple(state_of(job.empirical), static_cast<int>(job.query.quantity), job.query.points,
                        scheme_state(job.scheme));
}

PairwiseJob restore_pairwise_job(const py::tuple& state) {
  return {restore_empirical(state[0]),
          {static_cast<detail::Quantity>(state[1].cast<int>()), state[2].cast<Points>()},
          restore_scheme(state[3])};
}

Scheme plan(const detail::Empirical& empirical, const py::dict& settings, Index size, int workers) {
  const BootstrapOptions options = bootstrap_options_from(settings);
  return run_released(workers,
                      [&](const Execution&) { return detail::make_scheme(empirical, options, size); });
}

std::variant<Job, PairwiseJob> prepare(const detail::Empirical& empirical, const std::string& name, Points x,
                                       const Scheme& scheme, int workers) {
  const Statistic statistic = statistic_named(name);
  return run_released(workers, [&](const Execution&) {
    return detail::prepare_job(empirical, empirical.query(statistic, std::move(x)), scheme);
  });
}

detail::Expectations expect_named(const detail::Empirical& empirical, const std::string& name, Points x,
                                  const Eigen::VectorXd& estimate, const py::dict& settings, int workers) {
  const Statistic statistic = statistic_named(name);
  const IntervalMethod method = bootstrap_options_from(settings).method;
  return run_released(workers, [&](const Execution&) {
    return detail::expectations_of(empirical, empirical.query(statistic, std::move(x)), estimate, method);
  });
}

/// `function(estimator, whom)` gives a flat array, and must outlive the result.
detail::Callable callable_of(const py::function& function) {
  return detail::Callable([&function](const detail::Empirical& empirical, const std::string& whom) {
    const Gil gil = Gil::held();
    return call_python(function, detail::Empirical(empirical), whom).cast<Eigen::VectorXd>();
  });
}

Eigen::VectorXd call_on_sample(const detail::Empirical& empirical, const py::function& function) {
  return callable_of(function).on_sample(empirical);
}

detail::Expectations expect_callable(const detail::Empirical& empirical, const py::function& function,
                                     const Eigen::VectorXd& estimate, const py::dict& settings) {
  const IntervalMethod method = bootstrap_options_from(settings).method;
  return detail::expectations_of(empirical, callable_of(function), estimate, method);
}

py::array_t<double> run_callable(const detail::Empirical& empirical, const py::function& function,
                                 const Scheme& scheme, Index size, Index first, Index count, int workers,
                                 const py::object& progress) {
  py::array_t<double> replicates({count, size});
  double* out = replicates.mutable_data();
  const auto work = [&](const Execution&) {
    callable_of(function).run(detail::Replicator(empirical, scheme), first, count, size, out);
    return true;
  };
  run_released(workers, work, progress);
  return replicates;
}

template <class AnyJob>
py::array_t<double> run_job(const AnyJob& job, Index first, Index count, int workers,
                            const py::object& progress) {
  py::array_t<double> replicates({count, job.query.size()});
  double* out = replicates.mutable_data();
  const auto work = [&](const Execution&) {
    job.run(first, count, out);
    return true;
  };
  run_released(workers, work, progress);
  return replicates;
}

py::tuple summarise(const Eigen::VectorXd& estimate, const detail::Replicates& replicates,
                    const std::optional<detail::Expectations>& expected, const py::dict& settings,
                    int workers) {
  const BootstrapOptions options = bootstrap_options_from(settings);
  const detail::Summary summary = run_released(workers, [&](const Execution&) {
    return detail::summarise(estimate, replicates,
                             expected.value_or(detail::Expectations::none(estimate.size())), options);
  });
  return py::make_tuple(summary.standard_error, summary.low, summary.high, summary.band_low,
                        summary.band_high);
}

py::tuple overview(const detail::Empirical& empirical, const py::dict& settings, int workers,
                   const py::object& progress) {
  const BootstrapOptions options = bootstrap_options_from(settings);
  const detail::Overview found =
      run_released(workers, [&](const Execution&) { return detail::overview(empirical, options); }, progress);
  const auto as_tuple = [](const detail::Overview::Values& values) -> py::object {
    return py::make_tuple(values.estimate, values.standard_error, values.low, values.high);
  };
  return py::make_tuple(as_tuple(found.chi), found.extremal ? as_tuple(*found.extremal) : py::none(),
                        found.block_length);
}

}  // namespace

void register_bootstrap(py::module_& module) {
  py::class_<Scheme>(module, "Scheme")
      .def_readonly("block_length", &Scheme::block_length)
      .def(py::pickle(&scheme_state, &restore_scheme));
  const py::class_<detail::Expectations> opaque(module, "Expectations");
  py::class_<Job>(module, "Job").def("run", &run_job<Job>).def(py::pickle(&job_state, &restore_job));
  py::class_<PairwiseJob>(module, "PairwiseJob")
      .def("run", &run_job<PairwiseJob>)
      .def(py::pickle(&pairwise_job_state, &restore_pairwise_job));
  module.def("plan", &plan);
  module.def("prepare", &prepare);
  module.def("expect_named", &expect_named);
  module.def("call_on_sample", &call_on_sample);
  module.def("expect_callable", &expect_callable);
  module.def("run_callable", &run_callable);
  module.def("summarise", &summarise);
  module.def("overview", &overview);
  module.def("covariance", [](const detail::Replicates& replicates, int workers) {
    return run_released(workers, [&](const Execution&) { return detail::covariance_of(replicates); });
  });
}

}  // namespace betatail::python
