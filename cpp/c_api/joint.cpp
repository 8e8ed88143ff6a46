// The C interface of JointTail.
#include <betatail.h>

#include <cmath>
#include <vector>

#include "status.hpp"

struct betatail_joint {
  betatail::JointTail value;
  betatail::c_api::Names names;
};
struct betatail_answer {
  betatail::Estimate value;
};
struct betatail_event_set {
  betatail::EventSet value;
};

namespace betatail::c_api {

template <>
inline betatail_joint_options defaults() {
  const JointOptions o;
  betatail_joint_options options{};
  options.episode_gap = o.episode_gap.value_or(BETATAIL_AUTO);
  options.block_length = o.block_length.value_or(BETATAIL_AUTO);
  options.confidence_level = o.confidence_level;
  return options;
}

template <>
inline betatail_event defaults() {
  return {};
}

namespace {

JointOptions joint_options(const betatail_joint_options& given, const Data& data) {
  JointOptions options;
  for (std::size_t j = 0; given.thresholds != nullptr && j < data.columns().size(); ++j) {
    auto& threshold = options.thresholds.emplace_back();
    if (!std::isnan(given.thresholds[j])) threshold = given.thresholds[j];
  }
  if (given.places != nullptr) options.places.assign(given.places, given.places + data.rows());
  if (given.per_year != 0) options.per_year = given.per_year;
  options.episode_gap = unless_automatic<Index>(given.episode_gap);
  options.block_length = unless_automatic<Index>(given.block_length);
  options.confidence_level = given.confidence_level;
  if (given.times != nullptr) options.times.assign(given.times, given.times + data.rows());
  if (given.within != 0) options.within = given.within;
  if (given.episode_gap_seconds != 0) options.episode_gap_seconds = given.episode_gap_seconds;
  if (given.within_seconds != 0) options.within_seconds = given.within_seconds;
  return options;
}

JointEvent to_event(const betatail_event* pointer, Index d) {
  const auto list = [d](const std::int64_t* first, std::int64_t count, const char* name) {
    require(count >= 0 && count <= d, "n_", name, " must be from 0 to d = ", d, ", got ", count);
    require(first != nullptr || count == 0, name, " must not be NULL");
    return std::vector<Index>(first, first + count);
  };
  const betatail_event given = completed(pointer, "event");
  JointEvent event{
      list(given.columns, given.n_columns, "columns"), {}, list(given.given, given.n_given, "given")};
  if (given.at_least != 0) event.at_least = given.at_least;
  return event;
}

Stated to_stated(int stated) { return choice(stated, Stated::periods, "stated"); }

/// `question(joint, event, execution)` gives an Estimate, whose doubts become warnings.
template <class Question>
betatail_status ask(const betatail_joint* joint, const betatail_event* event,
                    const betatail_execution* execution, betatail_answer** answer, const Question& question) {
  return create(answer, [&] {
    const JointTail& value = pointee(joint, "joint").value;
    const Execution how = convert(execution, joint->names);
    Estimate found = naming(joint->names, [&] { return question(value, to_event(event, value.d()), how); });
    for (const Doubt& doubt : found.doubts) how.doubt(doubt);
    return found;
  });
}

Points to_levels(const betatail_matrix* levels, const JointTail& joint, const JointEvent& event,
                 const char* name) {
  return to_points(levels, event.columns.empty() ? joint.d() : static_cast<Index>(event.columns.size()),
                   name);
}

using Survival = Eigen::VectorXd (JointTail::*)(Index, const Eigen::VectorXd&, const Execution&) const;

betatail_status survival(Survival function, const betatail_joint* joint, std::int64_t column,
                         const double* values, std::int64_t count, const betatail_execution* execution,
                         double* out, std::int64_t room) {
  return guarded([&] {
    const JointTail& value = pointee(joint, "joint").value;
    const betatail_matrix given = betatail_row_major(values, count, 1);
    const Output output(out, room, count);
    output.write((value.*function)(column, to_points(&given, 1, "the array").reshaped(),
                                   convert(execution, joint->names)));
  });
}

GivenLevels to_given(const std::int64_t* columns, const double* levels, std::int64_t count, Index d) {
  require(count >= 0 && count <= d, "n_given must be from 0 to d = ", d, ", got ", count);
  require(count == 0 || (columns != nullptr && levels != nullptr),
          "given and levels must not be NULL, with n_given = ", count);
  GivenLevels given;
  for (std::int64_t j = 0; j < count; ++j) given.emplace_back(columns[j], levels[j]);
  return given;
}

void write_indices(const std::vector<Index>& indices, double* out, std::int64_t room) {
  const auto size = static_cast<Index>(indices.size());
  Output(out, room, size)
      .write(Eigen::Matrix<Index, Eigen::Dynamic, 1>::Map(indices.data(), size).cast<double>());
}

}  // namespace
}  // namespace betatail::c_api

using namespace betatail;
using namespace betatail::c_api;

betatail_status betatail_joint_options_init(betatail_joint_options* options, size_t size) {
  return guarded([&] { initialise(options, size); });
}

betatail_status betatail_event_init(betatail_event* event, size_t size) {
  return guarded([&] { initialise(event, size); });
}

betatail_status betatail_joint_create(const betatail_matrix* data, const betatail_joint_options* options,
                                      const betatail_execution* execution, betatail_joint** joint) {
  return create(joint, [&] {
    const betatail_joint_options given = completed(options, "options");
    const Data table = to_data(data, given);
    const Names names = names_in(table);
    return betatail_joint{JointTail(table, joint_options(given, table), convert(execution, names)), names};
  });
}

betatail_status betatail_joint_describe(const betatail_joint* joint, const betatail_execution* execution,
                                        int64_t* n, int64_t* d, int64_t* episode_gap) {
  return guarded([&] {
    const JointTail& value = pointee(joint, "joint").value;
    tell(n, value.n());
    tell(d, value.d());
    if (episode_gap != nullptr) *episode_gap = value.episode_gap(convert(execution, joint->names));
  });
}

betatail_status betatail_joint_per_year(const betatail_joint* joint, const betatail_execution* execution,
                                        double* per_year) {
  return guarded([&] {
    const JointTail& value = pointee(joint, "joint").value;
    pointee(per_year, "per_year") = value.per_year(convert(execution, joint->names)).value_or(0);
  });
}

void betatail_joint_free(betatail_joint* joint) { delete joint; }

betatail_status betatail_joint_margin(const betatail_joint* joint, int64_t column,
                                      const betatail_execution* execution, double* out, int64_t room) {
  return guarded([&] {
    const JointTail& value = pointee(joint, "joint").value;
    const Output output(out, room, 4);
    const MarginFit fit = value.margin(column, convert(execution, joint->names));
    output.write(
        Eigen::VectorXd{{fit.threshold, fit.scale, fit.shape, static_cast<double>(fit.exceedances)}});
  });
}

betatail_status betatail_joint_sf(const betatail_joint* joint, int64_t column, const double* levels,
                                  int64_t count, const betatail_execution* execution, double* out,
                                  int64_t room) {
  return survival(&JointTail::sf, joint, column, levels, count, execution, out, room);
}

betatail_status betatail_joint_isf(const betatail_joint* joint, int64_t column, const double* p,
                                   int64_t count, const betatail_execution* execution, double* out,
                                   int64_t room) {
  return survival(&JointTail::isf, joint, column, p, count, execution, out, room);
}

betatail_status betatail_joint_chi(const betatail_joint* joint, double p, const betatail_execution* execution,
                                   betatail_answer** answer) {
  return ask(joint, nullptr, execution, answer,
             [&](const JointTail& value, const JointEvent& /*all*/, const Execution& how) {
               return value.chi(p, how);
             });
}

betatail_status betatail_joint_probability(const betatail_joint* joint, int stated,
                                           const betatail_matrix* levels, const betatail_event* event,
                                           const betatail_execution* execution, betatail_answer** answer) {
  return ask(joint, event, execution, answer,
             [&](const JointTail& value, const JointEvent& asked, const Execution& how) {
               return value.probability(to_stated(stated), to_levels(levels, value, asked, "levels"), asked,
                                        how);
             });
}

betatail_status betatail_joint_return_period(const betatail_joint* joint, int stated,
                                             const betatail_matrix* levels, const betatail_event* event,
                                             const betatail_execution* execution, betatail_answer** answer) {
  return ask(joint, event, execution, answer,
             [&](const JointTail& value, const JointEvent& asked, const Execution& how) {
               return value.return_period(to_stated(stated), to_levels(levels, value, asked, "levels"), asked,
                                          how);
             });
}

betatail_status betatail_joint_return_level(const betatail_joint* joint, int stated,
                                            const betatail_matrix* rarities, const betatail_event* event,
                                            const betatail_execution* execution, betatail_answer** answer) {
  return ask(joint, event, execution, answer,
             [&](const JointTail& value, const JointEvent& asked, const Execution& how) {
               require(!asked.at_least && asked.given.empty(),
                       "a return level is of each variable by itself; leave out at_least and given");
               return value.return_level(to_stated(stated), to_levels(rarities, value, asked, "rarities"),
                                         asked.columns, how);
             });
}

betatail_status betatail_joint_return_curve(const betatail_joint* joint, int stated, double rarity,
                                            const betatail_event* event, const betatail_execution* execution,
                                            betatail_answer** answer) {
  return ask(joint, event, execution, answer,
             [&](const JointTail& value, const JointEvent& asked, const Execution& how) {
               return value.return_curve(to_stated(stated), rarity, asked, how);
             });
}

betatail_status betatail_answer_get(const betatail_answer* answer, int part, double* out, int64_t room) {
  return guarded([&] {
    const Estimate& value = pointee(answer, "answer").value;
    const Output output(out, room, value.estimate.size());
    switch (part) {
      case BETATAIL_ESTIMATE:
        return output.write(value.estimate);
      case BETATAIL_INTERVAL_LOW:
        return output.write(value.confidence_interval.low);
      case BETATAIL_INTERVAL_HIGH:
        return output.write(value.confidence_interval.high);
      case BETATAIL_OBSERVED:
        return output.write(value.observed);
      case BETATAIL_POSSIBLE:
        return output.write(value.n);
      case BETATAIL_YEARS:
        return output.write(value.years);
      case BETATAIL_EPISODE_GAP:
        return output.write(value.episode_gap);
      default:
        require(false, "part must be one of the seven that an answer has, got ", part);
    }
  });
}

betatail_status betatail_answer_groups(const betatail_answer* answer, double* out, int64_t room) {
  return guarded([&] { write_indices(pointee(answer, "answer").value.groups, out, room); });
}

betatail_status betatail_answer_describe(const betatail_answer* answer, int64_t* m) {
  return guarded([&] { tell(m, pointee(answer, "answer").value.estimate.size()); });
}

void betatail_answer_free(betatail_answer* answer) { delete answer; }

betatail_status betatail_joint_sample(const betatail_joint* joint, int64_t count, uint64_t seed,
                                      const int64_t* given, const double* levels, int64_t n_given,
                                      const betatail_execution* execution, double* out, int64_t room) {
  return guarded([&] {
    const JointTail& value = pointee(joint, "joint").value;
    detail::require_domain(count >= 0, "count must be at least 0, got ", count);
    const Output output(out, room, count, value.d());
    output.write(naming(joint->names, [&] {
      return value.sample(count, seed, to_given(given, levels, n_given, value.d()),
                          convert(execution, joint->names));
    }));
  });
}

betatail_status betatail_joint_event_set(const betatail_joint* joint, int64_t years, uint64_t seed,
                                         const betatail_execution* execution, betatail_event_set** set) {
  return create(set, [&] {
    const JointTail& value = pointee(joint, "joint").value;
    return naming(joint->names,
                  [&] { return value.event_set(years, seed, convert(execution, joint->names)); });
  });
}

betatail_status betatail_event_set_describe(const betatail_event_set* set, int64_t* episodes, int64_t* d) {
  return guarded([&] {
    const Eigen::MatrixXd& values = pointee(set, "set").value.values;
    tell(episodes, values.rows());
    tell(d, values.cols());
  });
}

betatail_status betatail_event_set_values(const betatail_event_set* set, double* out, int64_t room) {
  return guarded([&] {
    const Eigen::MatrixXd& values = pointee(set, "set").value.values;
    Output(out, room, values.rows(), values.cols()).write(values);
  });
}

betatail_status betatail_event_set_years(const betatail_event_set* set, double* out, int64_t room) {
  return guarded([&] { write_indices(pointee(set, "set").value.year, out, room); });
}

void betatail_event_set_free(betatail_event_set* set) { delete set; }
