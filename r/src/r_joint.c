/* joint_tail and its questions. */
#include "host.h"

static void free_joint(SEXP owner) { betatail_joint_free(disown(owner)); }
static void free_answer(SEXP owner) { betatail_answer_free(disown(owner)); }
static void free_event_set(SEXP owner) { betatail_event_set_free(disown(owner)); }

/* An object that an earlier release saved lacks some fields. */
static double number_or_zero(SEXP request, const char* name) {
  return field(request, name) == R_NilValue ? 0 : number(request, name);
}

SEXP r_joint(SEXP request) {
  betatail_joint_options options;
  betatail_joint_options_init(&options, sizeof options);
  options.sides = INTEGER(field(request, "sides"));
  options.names = names_in(request);
  options.thresholds = REAL(field(request, "thresholds"));
  options.places = integers_in(request, "places");
  options.per_year = number(request, "per_year");
  options.episode_gap = (int64_t)number(request, "episode_gap");
  options.block_length = (int64_t)number(request, "block_length");
  options.confidence_level = number(request, "confidence_level");
  if (field(request, "times") != R_NilValue) options.times = REAL(field(request, "times"));
  options.within = (int64_t)number_or_zero(request, "within");
  options.episode_gap_seconds = number_or_zero(request, "episode_gap_seconds");
  options.within_seconds = number_or_zero(request, "within_seconds");

  Host host;
  host_begin(&host, request);
  SEXP owner = PROTECT(new_owner(free_joint));
  betatail_matrix data;
  betatail_joint* joint = NULL;
  const betatail_status status =
      betatail_joint_create(matrix_in(request, "data", &data), &options, &host.execution, &joint);
  R_SetExternalPtrAddr(owner, joint);
  host_check(&host, status);
  UNPROTECT(2);
  return owner;
}

/* The run length and the rows a year. */
SEXP r_time(SEXP joint, SEXP request) {
  Host host;
  host_begin(&host, request);
  int64_t gap = 0;
  host_check(&host, betatail_joint_describe(R_ExternalPtrAddr(joint), &host.execution, NULL, NULL, &gap));
  SEXP found = PROTECT(Rf_allocVector(REALSXP, 2));
  REAL(found)[0] = (double)gap;
  host_check(&host, betatail_joint_per_year(R_ExternalPtrAddr(joint), &host.execution, REAL(found) + 1));
  UNPROTECT(2);
  return found;
}

SEXP r_margin(SEXP joint, SEXP request) {
  Host host;
  host_begin(&host, request);
  SEXP fit = PROTECT(Rf_allocVector(REALSXP, 4));
  host_check(&host, betatail_joint_margin(R_ExternalPtrAddr(joint), (int64_t)number(request, "column"),
                                          &host.execution, REAL(fit), 4));
  UNPROTECT(2);
  return fit;
}

SEXP r_survival(SEXP joint, SEXP request) {
  Host host;
  host_begin(&host, request);
  SEXP values = field(request, "values");
  const R_xlen_t count = Rf_xlength(values);
  SEXP found = PROTECT(Rf_allocVector(REALSXP, count));
  host_check(&host, (number(request, "inverse") != 0 ? betatail_joint_isf : betatail_joint_sf)(
                        R_ExternalPtrAddr(joint), (int64_t)number(request, "column"), REAL(values), count,
                        &host.execution, REAL(found), count));
  UNPROTECT(2);
  return found;
}

/* In the order of `questions` in R/joint.R. */
enum { CHI, PROBABILITY, RETURN_PERIOD, RETURN_LEVEL, RETURN_CURVE };

static betatail_status ask(const betatail_joint* joint, SEXP request, const betatail_execution* execution,
                           betatail_answer** answer) {
  betatail_event event;
  betatail_event_init(&event, sizeof event);
  event.columns = integers_in(request, "columns");
  event.n_columns = Rf_xlength(field(request, "columns"));
  event.given = integers_in(request, "given");
  event.n_given = Rf_xlength(field(request, "given"));
  event.at_least = (int64_t)number(request, "at_least");
  const int stated = (int)number(request, "stated");
  betatail_matrix storage;
  const betatail_matrix* levels = matrix_in(request, "levels", &storage);
  switch ((int)number(request, "question")) {
    case CHI:
      return betatail_joint_chi(joint, number(request, "rarity"), execution, answer);
    case PROBABILITY:
      return betatail_joint_probability(joint, stated, levels, &event, execution, answer);
    case RETURN_PERIOD:
      return betatail_joint_return_period(joint, stated, levels, &event, execution, answer);
    case RETURN_LEVEL:
      return betatail_joint_return_level(joint, stated, levels, &event, execution, answer);
    default:
      return betatail_joint_return_curve(joint, stated, number(request, "rarity"), &event, execution, answer);
  }
}

SEXP r_ask(SEXP joint, SEXP request) {
  Host host;
  host_begin(&host, request);
  SEXP owner = PROTECT(new_owner(free_answer));
  betatail_answer* answer = NULL;
  const betatail_status status = ask(R_ExternalPtrAddr(joint), request, &host.execution, &answer);
  R_SetExternalPtrAddr(owner, answer);
  host_check(&host, status);

  const char* names[] = {"estimate", "low", "high", "observed", "n", "years", "episode_gap", "groups", ""};
  const int parts[] = {BETATAIL_ESTIMATE, BETATAIL_INTERVAL_LOW, BETATAIL_INTERVAL_HIGH, BETATAIL_OBSERVED,
                       BETATAIL_POSSIBLE, BETATAIL_YEARS,        BETATAIL_EPISODE_GAP};
  SEXP found = PROTECT(Rf_mkNamed(VECSXP, names));
  int64_t size = 0;
  host_check(&host, betatail_answer_describe(answer, &size));
  for (int i = 0; i < 7; ++i)
    host_check(&host, betatail_answer_get(answer, parts[i], add_part(found, i, (R_xlen_t)size), size));
  const int64_t d = (int64_t)number(request, "d");
  host_check(&host, betatail_answer_groups(answer, add_part(found, 7, (R_xlen_t)d), d));
  free_answer(owner);
  UNPROTECT(3);
  return found;
}

/* The values come row by row, here and in an event set. */
SEXP r_sample(SEXP joint, SEXP request) {
  Host host;
  host_begin(&host, request);
  const int64_t count = (int64_t)number(request, "count");
  const int64_t size = count * (int64_t)number(request, "d");
  SEXP levels = field(request, "levels");
  SEXP found = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)size));
  host_check(&host, betatail_joint_sample(R_ExternalPtrAddr(joint), count, (uint64_t)number(request, "seed"),
                                          integers_in(request, "given"), REAL(levels), Rf_xlength(levels),
                                          &host.execution, REAL(found), size));
  UNPROTECT(2);
  return found;
}

SEXP r_event_set(SEXP joint, SEXP request) {
  Host host;
  host_begin(&host, request);
  SEXP owner = PROTECT(new_owner(free_event_set));
  betatail_event_set* set = NULL;
  const betatail_status status =
      betatail_joint_event_set(R_ExternalPtrAddr(joint), (int64_t)number(request, "years"),
                               (uint64_t)number(request, "seed"), &host.execution, &set);
  R_SetExternalPtrAddr(owner, set);
  host_check(&host, status);

  const char* names[] = {"year", "values", ""};
  SEXP found = PROTECT(Rf_mkNamed(VECSXP, names));
  int64_t rows = 0;
  int64_t d = 0;
  host_check(&host, betatail_event_set_describe(set, &rows, &d));
  host_check(&host, betatail_event_set_years(set, add_part(found, 0, (R_xlen_t)rows), rows));
  host_check(&host, betatail_event_set_values(set, add_part(found, 1, (R_xlen_t)(rows * d)), rows * d));
  free_event_set(owner);
  UNPROTECT(3);
  return found;
}
