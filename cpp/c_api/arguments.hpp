// From the arguments of the C interface to those of the C++ library, trusting none of them.
#pragma once

#include <betatail.h>

#include <algorithm>
#include <array>
#include <betatail/betatail.hpp>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace betatail::c_api {

using detail::require;

template <class T>
T& pointee(T* pointer, const char* name) {
  require(pointer != nullptr, name, " must not be NULL");
  return *pointer;
}

/// The C constants count from 0 in the order of the C++ enumerators.
template <class Choice>
Choice choice(std::int64_t value, Choice last, const char* name) {
  require(value >= 0 && value <= static_cast<int>(last), name,
          " must be one of its constants in betatail.h, got ", value);
  return static_cast<Choice>(value);
}

template <class Number>
std::optional<Number> unless_automatic(Number value) {
  return value == BETATAIL_AUTO ? std::nullopt : std::optional(value);
}

// ---- Tables ----

inline const betatail_matrix& checked(const betatail_matrix* pointer, const char* name) {
  const betatail_matrix& matrix = pointee(pointer, name);
  require(matrix.rows >= 0 && matrix.columns >= 0, name, " must not have a negative size, got ", matrix.rows,
          " x ", matrix.columns);
  require(matrix.values != nullptr || matrix.rows == 0 || matrix.columns == 0, name,
          ".values must not be NULL");
  const auto span = [](std::int64_t count, std::int64_t stride) {
    return static_cast<double>(std::max<std::int64_t>(count, 1)) * std::abs(static_cast<double>(stride));
  };
  require(span(matrix.rows, matrix.row_stride) + span(matrix.columns, matrix.column_stride) <
              static_cast<double>(std::numeric_limits<Index>::max()) / 16,
          name, " reaches beyond any memory, with ", matrix.rows, " x ", matrix.columns,
          " values and strides ", matrix.row_stride, " and ", matrix.column_stride,
          "; strides count doubles");
  return matrix;
}

inline Data to_data(const betatail_matrix* pointer) {
  const betatail_matrix& matrix = checked(pointer, "data");
  detail::check_shape(matrix.rows, matrix.columns);
  std::vector<ColumnView> columns;
  for (Index j = 0; j < matrix.columns; ++j) {
    ColumnView& column = columns.emplace_back();
    column.values = matrix.values + j * matrix.column_stride;
    column.stride = matrix.row_stride * Index{sizeof(double)};
  }
  return {matrix.rows, std::move(columns)};
}

/// Empty, or one for each column.
using Names = std::vector<std::string>;

inline Names names_in(const Data& data) {
  Names names;
  for (const ColumnView& column : data.columns()) {
    if (!column.name.empty()) names.push_back(column.name);
  }
  return names;
}

/// With the `sides` and `names` of an option struct.
template <class Struct>
Data to_data(const betatail_matrix* pointer, const Struct& options) {
  std::vector<ColumnView> columns = to_data(pointer).columns();
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (options.sides != nullptr) columns[j].side = choice(options.sides[j], Side::lower, "each of sides");
    if (options.names == nullptr) continue;
    require(options.names[j] != nullptr && *options.names[j] != '\0', "names[", j,
            "] must not be NULL or empty");
    columns[j].name = options.names[j];
  }
  return {pointer->rows, std::move(columns)};
}

inline Points to_points(const betatail_matrix* pointer, Index d, const char* name) {
  const betatail_matrix& matrix = checked(pointer, name);
  require(matrix.columns == d, name, " must have ", d, " columns, one for each variable, got ",
          matrix.columns);
  detail::require_memory(16 * static_cast<double>(matrix.rows) * static_cast<double>(d), name, " with ",
                         matrix.rows, " rows");
  Points points(matrix.rows, d);
  for (Index i = 0; i < matrix.rows; ++i) {
    for (Index j = 0; j < d; ++j)
      points(i, j) = matrix.values[i * matrix.row_stride + j * matrix.column_stride];
  }
  return points;
}

/// The caller's array, checked before the work is done.
class Output {
 public:
  Output(double* out, std::int64_t room, Index rows, Index columns = 1) : out_(out) {
    const double needed = static_cast<double>(rows) * static_cast<double>(columns);
    require(out != nullptr || needed <= 0, "out must not be NULL");
    require(room >= 0 && static_cast<double>(room) >= needed, "out needs room for ", needed,
            " values, got room = ", room);
  }

  template <class Matrix>
  void write(const Matrix& values) const {
    Eigen::Map<Points>(out_, values.rows(), values.cols()) = values;
  }

 private:
  double* out_;
};

// ---- Option structs, which may come from an older or a newer header than this one ----

inline void check_struct_size(std::size_t size, const char* name) {
  require(size >= sizeof size && size <= 4096 && size % sizeof size == 0, name, " has an impossible size, ",
          size, "; start from its _init function, with its sizeof");
}

template <class Struct>
Struct defaults();

template <>
inline betatail_rank_options defaults() {
  const RankOptions o;
  return {0, static_cast<int>(o.ties), static_cast<int>(o.nan_policy), o.seed};
}

template <>
inline betatail_tail_options defaults() {
  const TailOptions o;
  return {0,
          static_cast<int>(o.side),
          static_cast<int>(o.smoothing),
          static_cast<int>(o.ties),
          static_cast<int>(o.nan_policy),
          o.seed,
          o.offset,
          static_cast<int>(o.correction),
          o.tuning.tau,
          o.tuning.a,
          o.tuning.r,
          o.tuning.k_rho.value_or(BETATAIL_AUTO),
          nullptr,
          nullptr};
}

template <>
inline betatail_copula_options defaults() {
  const CopulaOptions o;
  return {0, static_cast<int>(o.ties), static_cast<int>(o.nan_policy), o.seed, static_cast<int>(o.smoothing)};
}

template <>
inline betatail_bootstrap_options defaults() {
  const BootstrapOptions o;
  return {0,
          o.n_resamples,
          static_cast<int>(o.resampler),
          static_cast<int>(o.method),
          o.block_length.value_or(BETATAIL_AUTO),
          o.confidence_level,
          o.seed};
}

template <>
inline betatail_execution defaults() {
  return {0, Execution().workers, nullptr, nullptr, nullptr};
}

template <class Struct>
void initialise(Struct* target, std::size_t size) {
  require(target != nullptr, "the struct to initialise must not be NULL");
  check_struct_size(size, "the struct to initialise");
  Struct known = defaults<Struct>();
  known.size = size;
  std::memset(target, 0, size);
  std::memcpy(target, &known, std::min(size, sizeof known));
}

/// Fields that the caller's header lacks take their defaults. Those that this library lacks must be unset.
template <class Struct>
Struct completed(const Struct* given, const char* name) {
  Struct known = defaults<Struct>();
  if (given == nullptr) return known;
  const auto* bytes = reinterpret_cast<const unsigned char*>(given);
  std::size_t size = 0;
  std::memcpy(&size, bytes, sizeof size);
  check_struct_size(size, name);
  const std::size_t shared = std::min(size, sizeof known);
  require(std::all_of(bytes + shared, bytes + size, [](unsigned char byte) { return byte == 0; }), name,
          " sets a field that betatail ", version, " does not have; upgrade the library");
  std::memcpy(&known, bytes, shared);
  return known;
}

template <class Options, class Struct>
Options ranking_options(const Struct& given) {
  Options options;
  options.ties = choice(given.ties, Ties::raise, "ties");
  options.nan_policy = choice(given.nan_policy, NanPolicy::pairwise, "nan_policy");
  options.seed = given.seed;
  return options;
}

inline RankOptions convert(const betatail_rank_options* pointer) {
  return ranking_options<RankOptions>(completed(pointer, "options"));
}

inline TailOptions convert(const betatail_tail_options* pointer) {
  const auto given = completed(pointer, "options");
  auto options = ranking_options<TailOptions>(given);
  options.side = choice(given.side, Side::lower, "side");
  options.smoothing = choice(given.smoothing, Smoothing::none, "smoothing");
  options.offset = given.offset;
  options.correction = choice(given.correction, Correction::extrapolate, "correction");
  options.tuning.tau = given.tau;
  options.tuning.a = given.a;
  options.tuning.r = given.r;
  options.tuning.k_rho = unless_automatic(given.k_rho);
  return options;
}

inline CopulaOptions convert(const betatail_copula_options* pointer) {
  const auto given = completed(pointer, "options");
  auto options = ranking_options<CopulaOptions>(given);
  options.smoothing = choice(given.smoothing, Smoothing::none, "smoothing");
  return options;
}

inline BootstrapOptions convert(const betatail_bootstrap_options* pointer) {
  const auto given = completed(pointer, "options");
  BootstrapOptions options;
  options.n_resamples = given.n_resamples;
  options.resampler = choice(given.resampler, Resampler::multiplier, "resampler");
  options.method = choice(given.method, IntervalMethod::normal, "method");
  options.block_length = unless_automatic<Index>(given.block_length);
  options.confidence_level = given.confidence_level;
  options.seed = given.seed;
  return options;
}

inline thread_local std::array<char, 32> warning_kind{};

inline Execution convert(const betatail_execution* pointer, const Names& names = {}) {
  const auto given = completed(pointer, "execution");
  require(given.workers >= -1 && given.workers <= std::numeric_limits<int>::max(),
          "workers must be a number of threads, 0 for OpenMP's setting or -1 for all cores, got ",
          given.workers);
  Execution execution;
  execution.workers = static_cast<int>(given.workers);
  if (given.progress != nullptr) {
    execution.progress = [given](Index done, Index total) {
      return given.progress(done, total, given.context) == 0;
    };
  }
  execution.doubt = [given, names](const Doubt& doubt) {
    if (given.warning == nullptr) return detail::print_warning(doubt.message(names));
    static_cast<void>(std::snprintf(warning_kind.data(), warning_kind.size(), "%s", doubt.kind.c_str()));
    given.warning(doubt.message(names).c_str(), given.context);
  };
  return execution;
}

}  // namespace betatail::c_api
