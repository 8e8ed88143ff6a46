// The C interface: each function converts its arguments, calls the C++ library, and turns exceptions into a
// status.
#include <betatail.h>

#include <array>
#include <limits>
#include <vector>

#include "status.hpp"

using namespace betatail;
using namespace betatail::c_api;

struct betatail_tail {
  EmpiricalTail value;
  Names names = {};
};
struct betatail_copula {
  EmpiricalCopula value;
};
struct betatail_result {
  BootstrapResult value;
};

namespace {

struct Request {
  Statistic statistic;
  Points points;
  Index rows;  // of the answer
  Index columns;
};

Request make_request(const EmpiricalTail& tail, int code, const betatail_matrix* x) {
  const Statistic statistic = choice(code, Statistic::chi, "statistic");
  if (statistic != Statistic::chi && statistic != Statistic::extremal_coefficient) {
    return {statistic, to_points(x, tail.d(), "x"), x->rows, 1};
  }
  require(x == nullptr, "x must be NULL for chi and the extremal coefficient, which take no points");
  const Index side = statistic == Statistic::chi ? tail.d() : 1;
  return {statistic, {}, side, side};
}

template <class Handle>
betatail_status bootstrap_function(const Handle* handle, int (*statistic)(const Handle*, double*, void*),
                                   std::int64_t m, void* context, const betatail_bootstrap_options* options,
                                   const betatail_execution* execution, betatail_result** result) {
  return create(result, [&] {
    require(statistic != nullptr, "statistic must not be NULL");
    require(m >= 1, "m, the number of values that statistic writes, must be at least 1, got ", m);
    detail::require_memory(8 * static_cast<double>(m), "m = ", m);
    const auto on_replicate = [&](const decltype(Handle::value)& replicate) {
      // A value that is left unwritten is then refused as not finite.
      Eigen::VectorXd values = Eigen::VectorXd::Constant(m, std::numeric_limits<double>::quiet_NaN());
      const Handle lent{replicate};
      if (statistic(&lent, values.data(), context) != 0) throw Cancelled();
      return values;
    };
    return pointee(handle, "the estimator")
        .value.bootstrap(on_replicate, convert(options), convert(execution));
  });
}

betatail_status write_ranks(decltype(ranks)* function, const betatail_matrix* data,
                            const betatail_rank_options* options, const betatail_execution* execution,
                            double* out, std::int64_t room, std::int64_t* rows) {
  return guarded([&] {
    const Data view = to_data(data);
    const Output output(out, room, data->rows, data->columns);
    const Eigen::MatrixXd values = function(view, convert(options), convert(execution));
    output.write(values);
    tell(rows, values.rows());
  });
}

}  // namespace

const char* betatail_last_error() { return last_error.data(); }
const char* betatail_warning_kind() { return warning_kind.data(); }
const char* betatail_version() { return version; }

betatail_status betatail_rank_options_init(betatail_rank_options* options, size_t size) {
  return guarded([&] { initialise(options, size); });
}

betatail_status betatail_tail_options_init(betatail_tail_options* options, size_t size) {
  return guarded([&] { initialise(options, size); });
}

betatail_status betatail_copula_options_init(betatail_copula_options* options, size_t size) {
  return guarded([&] { initialise(options, size); });
}

betatail_status betatail_bootstrap_options_init(betatail_bootstrap_options* options, size_t size) {
  return guarded([&] { initialise(options, size); });
}

betatail_status betatail_execution_init(betatail_execution* execution, size_t size) {
  return guarded([&] { initialise(execution, size); });
}

betatail_status betatail_result_get(const betatail_result* result, int part,
                                    const betatail_execution* execution, double* out, int64_t room) {
  return guarded([&] {
    const BootstrapResult& value = pointee(result, "result").value;
    const Index m = value.estimate.size();
    if (choice(part, int{BETATAIL_COVARIANCE}, "part") == BETATAIL_COVARIANCE) {
      Output(out, room, m, m).write(value.covariance(convert(execution)));
    } else if (part == BETATAIL_DISTRIBUTION) {
      Output(out, room, value.bootstrap_distribution.cols(), m)
          .write(value.bootstrap_distribution.transpose());
    } else {
      const std::array parts{&value.estimate,
                             &value.standard_error,
                             &value.confidence_interval.low,
                             &value.confidence_interval.high,
                             &value.simultaneous_band.low,
                             &value.simultaneous_band.high};
      Output(out, room, m).write(*parts[static_cast<std::size_t>(part)]);
    }
  });
}

betatail_status betatail_result_describe(const betatail_result* result, int64_t* m, int64_t* n_resamples,
                                         int64_t* block_length) {
  return guarded([&] {
    const BootstrapResult& value = pointee(result, "result").value;
    tell(m, value.estimate.size());
    tell(n_resamples, value.bootstrap_distribution.cols());
    tell(block_length, value.block_length);
  });
}

void betatail_result_free(betatail_result* result) { delete result; }

betatail_status betatail_tail_create(const betatail_matrix* data, double k,
                                     const betatail_tail_options* options,
                                     const betatail_execution* execution, betatail_tail** tail) {
  return create(tail, [&] {
    const Data table = to_data(data, completed(options, "options"));
    const Names names = names_in(table);
    return betatail_tail{
        EmpiricalTail(table, unless_automatic(k), convert(options), convert(execution, names)), names};
  });
}

betatail_status betatail_tail_describe(const betatail_tail* tail, int64_t* n, int64_t* d, double* k,
                                       int* correction) {
  return guarded([&] {
    const EmpiricalTail& value = pointee(tail, "tail").value;
    tell(n, value.n());
    tell(d, value.d());
    tell(k, value.k());
    tell(correction, value.correction());
  });
}

void betatail_tail_free(betatail_tail* tail) { delete tail; }

betatail_status betatail_tail_with_k(const betatail_tail* tail, double k, betatail_tail** view) {
  return create(view, [&] { return betatail_tail{pointee(tail, "tail").value.with_k(k), tail->names}; });
}

betatail_status betatail_tail_select(const betatail_tail* tail, const int64_t* columns, int64_t count,
                                     betatail_tail** view) {
  return create(view, [&] {
    const EmpiricalTail& value = pointee(tail, "tail").value;
    require(columns != nullptr, "columns must not be NULL");
    require(count >= 2 && count <= value.d(), "count must be from 2 to d = ", value.d(), ", got ", count);
    betatail_tail selected{value.select(std::vector<Index>(columns, columns + count))};
    for (Index j = 0; j < count && !tail->names.empty(); ++j)
      selected.names.push_back(tail->names[static_cast<std::size_t>(columns[j])]);
    return selected;
  });
}

betatail_status betatail_tail_evaluate(const betatail_tail* tail, int statistic, const betatail_matrix* x,
                                       const betatail_execution* execution, double* out, int64_t room) {
  return guarded([&] {
    const EmpiricalTail& value = pointee(tail, "tail").value;
    const Request request = make_request(value, statistic, x);
    const Output output(out, room, request.rows, request.columns);
    const Execution how = convert(execution, tail->names);
    naming(tail->names, [&] {
      switch (request.statistic) {
        case Statistic::stdf:
          return output.write(value.stdf(request.points, how));
        case Statistic::tail_copula:
          return output.write(value.tail_copula(request.points, how));
        case Statistic::pickands:
          return output.write(value.pickands(request.points, how));
        case Statistic::chi:
          return output.write(value.chi(how));
        case Statistic::extremal_coefficient:
          *out = value.extremal_coefficient(how);
      }
    });
  });
}

betatail_status betatail_tail_bootstrap(const betatail_tail* tail, int statistic, const betatail_matrix* x,
                                        const betatail_bootstrap_options* options,
                                        const betatail_execution* execution, betatail_result** result) {
  return create(result, [&] {
    const EmpiricalTail& value = pointee(tail, "tail").value;
    const Request request = make_request(value, statistic, x);
    return naming(tail->names, [&] {
      return value.bootstrap(request.statistic, request.points, convert(options),
                             convert(execution, tail->names));
    });
  });
}

betatail_status betatail_tail_doubts(const betatail_tail* tail, int64_t block_length,
                                     const betatail_execution* execution, betatail_doubt_receiver receive,
                                     void* context) {
  return guarded([&] {
    require(receive != nullptr, "receive must not be NULL");
    const auto length = block_length == 0 ? std::nullopt : std::optional<Index>(block_length);
    for (const Doubt& doubt : pointee(tail, "tail").value.doubts(length, convert(execution)))
      receive(doubt.kind.c_str(), doubt.message(tail->names).c_str(), context);
  });
}

betatail_status betatail_tail_bootstrap_function(const betatail_tail* tail, betatail_tail_statistic statistic,
                                                 int64_t m, void* context,
                                                 const betatail_bootstrap_options* options,
                                                 const betatail_execution* execution,
                                                 betatail_result** result) {
  return bootstrap_function(tail, statistic, m, context, options, execution, result);
}

betatail_status betatail_copula_create(const betatail_matrix* data, const betatail_copula_options* options,
                                       const betatail_execution* execution, betatail_copula** copula) {
  return create(copula, [&] { return EmpiricalCopula(to_data(data), convert(options), convert(execution)); });
}

betatail_status betatail_copula_describe(const betatail_copula* copula, int64_t* n, int64_t* d) {
  return guarded([&] {
    const EmpiricalCopula& value = pointee(copula, "copula").value;
    tell(n, value.n());
    tell(d, value.d());
  });
}

void betatail_copula_free(betatail_copula* copula) { delete copula; }

betatail_status betatail_copula_evaluate(const betatail_copula* copula, int function,
                                         const betatail_matrix* u, const betatail_execution* execution,
                                         double* out, int64_t room) {
  return guarded([&] {
    const EmpiricalCopula& value = pointee(copula, "copula").value;
    require(function >= BETATAIL_CDF && function <= BETATAIL_LOGPDF,
            "function must be BETATAIL_CDF, BETATAIL_PDF or BETATAIL_LOGPDF, got ", function);
    const std::array methods{&EmpiricalCopula::cdf, &EmpiricalCopula::pdf, &EmpiricalCopula::logpdf};
    const auto method = methods[static_cast<std::size_t>(function - BETATAIL_CDF)];
    const Points points = to_points(u, value.d(), "u");
    Output(out, room, points.rows()).write((value.*method)(points, convert(execution)));
  });
}

betatail_status betatail_copula_sample(const betatail_copula* copula, int64_t count, uint64_t seed,
                                       const betatail_execution* execution, double* out, int64_t room) {
  return guarded([&] {
    const EmpiricalCopula& value = pointee(copula, "copula").value;
    require(count >= 0, "count must not be negative, got ", count);
    Output(out, room, count, value.d()).write(value.sample(count, seed, convert(execution)));
  });
}

betatail_status betatail_copula_bootstrap(const betatail_copula* copula, const betatail_matrix* u,
                                          const betatail_bootstrap_options* options,
                                          const betatail_execution* execution, betatail_result** result) {
  return create(result, [&] {
    const EmpiricalCopula& value = pointee(copula, "copula").value;
    return value.bootstrap(to_points(u, value.d(), "u"), convert(options), convert(execution));
  });
}

betatail_status betatail_copula_bootstrap_function(const betatail_copula* copula,
                                                   betatail_copula_statistic statistic, int64_t m,
                                                   void* context, const betatail_bootstrap_options* options,
                                                   const betatail_execution* execution,
                                                   betatail_result** result) {
  return bootstrap_function(copula, statistic, m, context, options, execution, result);
}

betatail_status betatail_ranks(const betatail_matrix* data, const betatail_rank_options* options,
                               const betatail_execution* execution, double* out, int64_t room,
                               int64_t* rows) {
  return write_ranks(ranks, data, options, execution, out, room, rows);
}

betatail_status betatail_pseudo_observations(const betatail_matrix* data,
                                             const betatail_rank_options* options,
                                             const betatail_execution* execution, double* out, int64_t room,
                                             int64_t* rows) {
  return write_ranks(pseudo_observations, data, options, execution, out, room, rows);
}

betatail_status betatail_betainc(double a, double b, double x, double* out) {
  return guarded([&] { pointee(out, "out") = betainc(a, b, x); });
}

betatail_status betatail_betaincc(double a, double b, double x, double* out) {
  return guarded([&] { pointee(out, "out") = betaincc(a, b, x); });
}
