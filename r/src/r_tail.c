/* tail_estimate and tail_bootstrap. */
#include "host.h"

static void free_tail(SEXP owner) { betatail_tail_free(disown(owner)); }
static void free_result(SEXP owner) { betatail_result_free(disown(owner)); }

static const betatail_tail* make_tail(Host* host, SEXP request, SEXP owner, double* k) {
  betatail_tail_options options;
  betatail_tail_options_init(&options, sizeof options);
  options.sides = INTEGER(field(request, "sides"));
  options.names = names_in(request);
  options.smoothing = (int)number(request, "smoothing");
  options.offset = number(request, "offset");
  options.correction = (int)number(request, "correction");
  options.ties = (int)number(request, "ties");
  options.nan_policy = (int)number(request, "nan_policy");
  betatail_matrix data;
  betatail_tail* tail = NULL;
  const betatail_status status = betatail_tail_create(matrix_in(request, "data", &data), number(request, "k"),
                                                      &options, &host->execution, &tail);
  R_SetExternalPtrAddr(owner, tail);
  host_check(host, status);
  host_check(host, betatail_tail_describe(tail, NULL, NULL, k, NULL));
  return tail;
}

SEXP r_estimate(SEXP request) {
  Host host;
  host_begin(&host, request);
  const char* names[] = {"estimate", "k", ""};
  SEXP answer = PROTECT(Rf_mkNamed(VECSXP, names));
  SEXP owner = PROTECT(new_owner(free_tail));
  const betatail_tail* tail = make_tail(&host, request, owner, add_part(answer, 1, 1));

  const R_xlen_t size = (R_xlen_t)number(request, "size");
  betatail_matrix x;
  host_check(&host,
             betatail_tail_evaluate(tail, (int)number(request, "statistic"), matrix_in(request, "x", &x),
                                    &host.execution, add_part(answer, 0, size), size));
  host_check(&host, betatail_tail_doubts(tail, 0, &host.execution, host_warn, &host));
  free_tail(owner);
  UNPROTECT(3);
  return answer;
}

SEXP r_bootstrap(SEXP request) {
  betatail_bootstrap_options options;
  betatail_bootstrap_options_init(&options, sizeof options);
  options.n_resamples = (int64_t)number(request, "n_resamples");
  options.resampler = (int)number(request, "resampler");
  options.block_length = (int64_t)number(request, "block_length");
  options.confidence_level = number(request, "confidence_level");
  options.method = (int)number(request, "method");
  options.seed = (uint64_t)number(request, "seed");

  Host host;
  host_begin(&host, request);
  /* The first seven are in the order of the parts in betatail.h. */
  const char* names[] = {"estimate",  "standard_error",         "low", "high",         "band_low",
                         "band_high", "bootstrap_distribution", "k",   "block_length", ""};
  SEXP answer = PROTECT(Rf_mkNamed(VECSXP, names));
  SEXP tail_owner = PROTECT(new_owner(free_tail));
  SEXP result_owner = PROTECT(new_owner(free_result));
  const betatail_tail* tail = make_tail(&host, request, tail_owner, add_part(answer, 7, 1));

  betatail_matrix x;
  betatail_result* result = NULL;
  const betatail_status status =
      betatail_tail_bootstrap(tail, (int)number(request, "statistic"), matrix_in(request, "x", &x), &options,
                              &host.execution, &result);
  R_SetExternalPtrAddr(result_owner, result);
  host_check(&host, status);

  int64_t size = 0;
  int64_t block_length = 1;
  host_check(&host, betatail_result_describe(result, &size, NULL, &block_length));
  *add_part(answer, 8, 1) = (double)block_length;
  for (int part = 0; part <= BETATAIL_DISTRIBUTION; ++part) {
    const R_xlen_t room = (R_xlen_t)(part == BETATAIL_DISTRIBUTION ? size * options.n_resamples : size);
    host_check(&host, betatail_result_get(result, part, NULL, add_part(answer, part, room), room));
  }
  free_result(result_owner);
  host_check(&host, betatail_tail_doubts(tail, block_length, &host.execution, host_warn, &host));
  free_tail(tail_owner);
  UNPROTECT(4);
  return answer;
}
