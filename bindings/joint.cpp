// JointTail, and what its reports and plots need.
#include "answers.hpp"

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
  options.per_year = settings["per_year"].cast<std::optional<double>>();
  options.episode_gap = settings["episode_gap"].cast<std::optional<Index>>();
  options.thresholds = settings["thresholds"].cast<std::vector<std::optional<double>>>();
  options.episode_gap_seconds = settings["episode_gap_seconds"].cast<std::optional<double>>();
  options.within = settings["within"].cast<std::optional<Index>>();
  options.within_seconds = settings["within_seconds"].cast<std::optional<double>>();
  if (!settings["times"].is_none()) {
    const auto times = from_numpy<double>(settings["times"]);
    options.times.assign(times.begin(), times.end());
  }
  options.trend = settings["trend"].cast<std::vector<Index>>();
  for (const py::handle covariate : settings["covariates"]) {
    const auto [name, given] = covariate.cast<std::pair<std::string, py::object>>();
    const auto values = from_numpy<double>(given);
    options.covariates.push_back({name, {values.begin(), values.end()}});
  }
  return run_released(workers,
                      [&](const Execution& execution) { return JointTail(data, options, execution); });
}

/// The methods that take levels and an event.
template <class Levels>
auto asking(Estimate (JointTail::*method)(Stated, Levels, const JointEvent&, const Execution&) const) {
  return [method](const JointTail& self, const std::string& stated, Levels levels, const EventTuple& event,
                  int workers) {
    return answer(workers, [&](const Execution& execution) {
      return (self.*method)(stated_by(stated), levels, event_of(event), execution);
    });
  };
}

auto return_level(const JointTail& self, const std::string& stated, const Points& rarities,
                  const std::vector<Index>& columns, int workers) {
  return answer(workers, [&](const Execution& execution) {
    return self.return_level(stated_by(stated), rarities, columns, execution);
  });
}

py::tuple margin(const JointTail& self, Index column) {
  const MarginFit fit =
      run_released(1, [&](const Execution& execution) { return self.margin(column, execution); });
  return py::make_tuple(fit.threshold, fit.scale, fit.shape, fit.exceedances);
}

Index episode_gap(const JointTail& self) {
  return run_released(1, [&](const Execution& execution) { return self.episode_gap(execution); });
}

std::optional<double> per_year(const JointTail& self) {
  return run_released(1, [&](const Execution& execution) { return self.per_year(execution); });
}

Eigen::VectorXd survival(const JointTail& self, Index column, const Eigen::VectorXd& values, bool inverse) {
  return run_released(1, [&](const Execution& execution) {
    return inverse ? self.isf(column, values, execution) : self.sf(column, values, execution);
  });
}

/// The number of an event's rows, how many of them make a year, and if they are dated and not at the table's
/// step, that step in seconds.
auto rows_of(const JointTail& self, const EventTuple& event) {
  return run_released(1, [&](const Execution&) {
    const detail::EventModel model = detail::JointAccess::model(self, event_of(event));
    const detail::Timeline& timeline = model.rows().timeline();
    const bool differs = timeline.is_dated() && std::abs(timeline.stride() - 1) > 0.1;
    return std::tuple(model.rows().n(), model.rows().per_year(),
                      differs ? std::optional(timeline.table_step()) : std::nullopt);
  });
}

/// The values on those rows, which under `within` are maxima over windows.
Points values_of(const JointTail& self, const EventTuple& event) {
  return run_released(1, [&](const Execution&) {
    const detail::EventModel model = detail::JointAccess::model(self, event_of(event));
    return Points(Points::NullaryExpr(model.rows().n(), model.size(), [&](Index i, Index j) {
      return model.series(j).sign() * model.series(j).value(model.sample().variables[j]->keys()[i]);
    }));
  });
}

/// The levels that one row of marginal periods stands for, and whether each lies at a cap. Empty if unknown.
std::vector<std::pair<double, bool>> levels_of(const JointTail& self, const Points& periods,
                                               const EventTuple& event) {
  return run_released(1, [&](const Execution&) {
    const detail::EventModel model = detail::JointAccess::model(self, event_of(event));
    const detail::EventAt at = detail::event_at(model, Stated::periods, periods, 0);
    std::vector<std::pair<double, bool>> levels;
    for (Index j = 0; at.has_levels() && j < model.size(); ++j) {
      const bool at_cap = model.margin(j)->is_just_short_of_cap(at.level(j));
      levels.emplace_back(
          model.series(j).sign() * (at_cap ? model.margin(j)->sorted().values[0] : at.level(j)) + 0.0,
          at_cap);
    }
    return levels;
  });
}

double if_independent(const JointTail& self, const std::string& stated, const Points& levels,
                      const EventTuple& event) {
  return run_released(1, [&](const Execution&) {
    const detail::EventModel model = detail::JointAccess::model(self, event_of(event));
    return model.independent_chance(detail::event_at(model, stated_by(stated), levels, 0).p());
  });
}

py::array_t<double> peaks(const JointTail& self, Index column) {
  return to_numpy(run_released(1, [&](const Execution&) {
    return detail::observed_peaks(detail::JointAccess::model(self, {{column}, {}, {}}));
  }));
}

using ConditionsTuple = std::tuple<std::optional<double>, std::vector<std::optional<double>>,
                                   std::vector<int>, std::vector<double>, std::vector<double>>;

JointTail under(const JointTail& self, const ConditionsTuple& parts, int workers) {
  const auto asked = std::apply([](const auto&... part) { return Conditions{part...}; }, parts);
  return run_released(workers, [&](const Execution& execution) { return self.under(asked, execution); });
}

ConditionsTuple conditions(const JointTail& self) {
  const Conditions& now = self.conditions();
  return {now.date, now.covariates, now.months, now.shift, now.scale};
}

auto effects(const JointTail& self, int workers) {
  return answer(workers, [&](const Execution& execution) { return self.effects(execution); });
}

auto effect_form(const JointTail& self, Index column) {
  const EffectForm form = self.effect_form(column);
  return std::tuple(form.shifts, form.stretches, form.beyond);
}

/// A variable in every row of the table, in the order of time, with NaN where it has no value.
py::array_t<double> column_of(const JointTail& self, Index column) {
  const detail::Record& record = detail::JointAccess::record(self);
  detail::checked_event(record, {{column}, {}, {}});
  const detail::Series& series = record.series(column);
  detail::Array<double> values(record.n(), std::numeric_limits<double>::quiet_NaN());
  for (Index i = 0, read = 0; i < record.n(); ++i) {
    if (series.has(i)) values[i] = series.sign() * series.value(series.present().keys()[read++]);
  }
  return to_numpy(values);
}

/// An answer, the edges of its windows and its p-value.
auto chi_over_time(const JointTail& self, double p, double window, bool in_seconds,
                   const std::vector<Index>& pair, int workers) {
  ChiOverTime found;
  auto values = answer(workers, [&](const Execution& execution) -> Estimate {
    found = self.chi_over_time(p, {window, in_seconds}, pair, execution);
    return static_cast<const Estimate&>(found);
  });
  return std::tuple(std::move(values), found.edges, found.pvalue);
}

}  // namespace

void register_joint(py::module_& module) {
  py::class_<JointTail>(module, "JointTail")
      .def(py::init(&make_joint))
      .def("chi",
           [](const JointTail& self, const std::vector<double>& p, int workers) {
             return answer(workers, [&](const Execution& execution) { return self.chi(p, execution); });
           })
      .def("probability", asking<const Points&>(&JointTail::probability))
      .def("return_period", asking<const Points&>(&JointTail::return_period))
      .def("return_curve", asking<double>(&JointTail::return_curve))
      .def("return_level", &return_level)
      .def("under", &under)
      .def("conditions", &conditions)
      .def("effects", &effects)
      .def("effect_form", &effect_form)
      .def("chi_over_time", &chi_over_time)
      .def(
          "is_dated",
          [](const JointTail& self) { return detail::JointAccess::record(self).table().timeline.is_dated(); })
      .def("column_of", &column_of)
      .def("margin", &margin)
      .def("episode_gap", &episode_gap)
      .def("per_year", &per_year)
      .def("survival", &survival)
      .def("rows_of", &rows_of)
      .def("values_of", &values_of)
      .def("levels_of", &levels_of)
      .def("if_independent", &if_independent)
      .def("peaks", &peaks);
}

}  // namespace betatail::python
