/* R's errors and interrupts leave by longjmp. So all R memory is taken before a handle exists, and conditions
 * are raised only once the handles are freed. */
#define R_NO_REMAP
#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <betatail.h>
#include <stdio.h>
#include <string.h>

static SEXP field(SEXP request, const char* name) {
  SEXP names = Rf_getAttrib(request, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(request, i);
  }
  return R_NilValue;
}

static double number(SEXP request, const char* name) { return Rf_asReal(field(request, name)); }

/* R's matrices are column-major, and its NA is a NaN. */
static const betatail_matrix* view(SEXP matrix, betatail_matrix* storage) {
  if (Rf_isNull(matrix)) return NULL;
  *storage = betatail_column_major(REAL(matrix), Rf_nrows(matrix), Rf_ncols(matrix));
  return storage;
}

enum { MOST_DOUBTS = 16 };

typedef struct {
  betatail_execution execution;
  betatail_tail* tail;
  betatail_matrix points;
  const betatail_matrix* x;
  int doubts;
  char kinds[MOST_DOUBTS][32];
  char messages[MOST_DOUBTS][1024];
} Session;

static void check_interrupt(void* unused) {
  (void)unused;
  R_CheckUserInterrupt();
}

static int interrupted(int64_t done, int64_t total, void* session) {
  (void)done, (void)total, (void)session;
  return !R_ToplevelExec(check_interrupt, NULL);
}

static void keep_doubt(const char* kind, const char* message, void* context) {
  Session* session = context;
  if (session->doubts == MOST_DOUBTS) return;
  snprintf(session->kinds[session->doubts], sizeof session->kinds[0], "%s", kind);
  snprintf(session->messages[session->doubts++], sizeof session->messages[0], "%s", message);
}

static void keep_warning(const char* message, void* session) {
  keep_doubt(betatail_warning_kind(), message, session);
}

static betatail_status begin(Session* session, SEXP request, double* k) {
  memset(session, 0, sizeof *session);
  betatail_execution_init(&session->execution, sizeof session->execution);
  session->execution.workers = (int64_t)number(request, "workers");
  session->execution.progress = interrupted;
  session->execution.warning = keep_warning;
  session->execution.context = session;
  session->x = view(field(request, "x"), &session->points);

  betatail_tail_options options;
  betatail_tail_options_init(&options, sizeof options);
  options.side = (int)number(request, "side");
  options.smoothing = (int)number(request, "smoothing");
  options.offset = number(request, "offset");
  options.correction = (int)number(request, "correction");
  options.ties = (int)number(request, "ties");
  options.nan_policy = (int)number(request, "nan_policy");
  betatail_matrix data;
  const betatail_status status =
      betatail_tail_create(view(field(request, "data"), &data), number(request, "k"), &options,
                           &session->execution, &session->tail);
  return status == BETATAIL_OK ? betatail_tail_describe(session->tail, NULL, NULL, k, NULL) : status;
}

/* Ends the session, and gives the messages of its doubts, named by their kinds. */
static SEXP end(Session* session, betatail_status status, int64_t block_length) {
  if (status == BETATAIL_OK) {
    status = betatail_tail_doubts(session->tail, block_length, &session->execution, keep_doubt, session);
  }
  betatail_tail_free(session->tail);
  if (status == BETATAIL_CANCELLED) Rf_errorcall(R_NilValue, "interrupted");
  if (status != BETATAIL_OK) Rf_errorcall(R_NilValue, "%s", betatail_last_error());
  SEXP messages = PROTECT(Rf_allocVector(STRSXP, session->doubts));
  SEXP kinds = PROTECT(Rf_allocVector(STRSXP, session->doubts));
  for (int i = 0; i < session->doubts; ++i) {
    SET_STRING_ELT(messages, i, Rf_mkChar(session->messages[i]));
    SET_STRING_ELT(kinds, i, Rf_mkChar(session->kinds[i]));
  }
  Rf_setAttrib(messages, R_NamesSymbol, kinds);
  UNPROTECT(2);
  return messages;
}

static double* add_part(SEXP answer, int index, R_xlen_t size) {
  return REAL(SET_VECTOR_ELT(answer, index, Rf_allocVector(REALSXP, size)));
}

static SEXP r_estimate(SEXP request) {
  const char* names[] = {"estimate", "k", "doubts", ""};
  SEXP answer = PROTECT(Rf_mkNamed(VECSXP, names));
  const R_xlen_t size = (R_xlen_t)number(request, "size");
  double* values = add_part(answer, 0, size);

  Session session;
  betatail_status status = begin(&session, request, add_part(answer, 1, 1));
  if (status == BETATAIL_OK) {
    status = betatail_tail_evaluate(session.tail, (int)number(request, "statistic"), session.x,
                                    &session.execution, values, size);
  }
  SET_VECTOR_ELT(answer, 2, end(&session, status, 0));
  UNPROTECT(1);
  return answer;
}

static SEXP r_bootstrap(SEXP request) {
  betatail_bootstrap_options options;
  betatail_bootstrap_options_init(&options, sizeof options);
  options.n_resamples = (int64_t)number(request, "n_resamples");
  options.resampler = (int)number(request, "resampler");
  options.block_length = (int64_t)number(request, "block_length");
  options.confidence_level = number(request, "confidence_level");
  options.method = (int)number(request, "method");
  options.seed = (uint64_t)number(request, "seed");

  /* The first seven are in the order of the parts in betatail.h. */
  const char* names[] = {"estimate",  "standard_error",         "low", "high",   "band_low",
                         "band_high", "bootstrap_distribution", "k",   "doubts", ""};
  SEXP answer = PROTECT(Rf_mkNamed(VECSXP, names));
  const int size = Rf_asInteger(field(request, "size"));
  for (int part = 0; part < BETATAIL_DISTRIBUTION; ++part) add_part(answer, part, size);
  SET_VECTOR_ELT(answer, BETATAIL_DISTRIBUTION, Rf_allocMatrix(REALSXP, size, (int)options.n_resamples));

  Session session;
  betatail_result* result = NULL;
  betatail_status status = begin(&session, request, add_part(answer, BETATAIL_DISTRIBUTION + 1, 1));
  if (status == BETATAIL_OK) {
    status = betatail_tail_bootstrap(session.tail, (int)number(request, "statistic"), session.x, &options,
                                     &session.execution, &result);
  }
  for (int part = 0; part <= BETATAIL_DISTRIBUTION && status == BETATAIL_OK; ++part) {
    SEXP values = VECTOR_ELT(answer, part);
    status = betatail_result_get(result, part, NULL, REAL(values), Rf_xlength(values));
  }
  int64_t block_length = 1;
  if (status == BETATAIL_OK) status = betatail_result_describe(result, NULL, NULL, &block_length);
  betatail_result_free(result);
  SET_VECTOR_ELT(answer, BETATAIL_DISTRIBUTION + 2, end(&session, status, block_length));
  UNPROTECT(1);
  return answer;
}

void R_init_betatail(DllInfo* library) {
  static const R_CallMethodDef methods[] = {
      {"r_estimate", (DL_FUNC)&r_estimate, 1}, {"r_bootstrap", (DL_FUNC)&r_bootstrap, 1}, {NULL, NULL, 0}};
  R_registerRoutines(library, NULL, methods, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
}
