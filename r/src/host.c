#include "host.h"

#include <R_ext/Rdynload.h>
#include <setjmp.h>
#include <string.h>

static void come_back(void* place, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf*)place, 1);
}

static void run_holding_jumps(SEXP (*step)(void*), Host* host) {
  jmp_buf place;
  if (host->jumped) return;
  if (setjmp(place) == 0) {
    R_UnwindProtect(step, host, come_back, &place, host->jump);
  } else {
    host->jumped = 1;
  }
}

static SEXP check_interrupt(void* host) {
  (void)host;
  R_CheckUserInterrupt();
  return R_NilValue;
}

static int on_progress(int64_t done, int64_t total, void* host) {
  (void)done, (void)total;
  run_holding_jumps(check_interrupt, host);
  return ((Host*)host)->jumped;
}

static SEXP utf8(const char* text) { return Rf_ScalarString(Rf_mkCharCE(text, CE_UTF8)); }

static SEXP call_warn(void* context) {
  const Host* host = context;
  SEXP kind = PROTECT(utf8(host->kind));
  SEXP message = PROTECT(utf8(host->message));
  Rf_eval(PROTECT(Rf_lang3(host->warn, kind, message)), R_BaseEnv);
  UNPROTECT(3);
  return R_NilValue;
}

void host_warn(const char* kind, const char* message, void* context) {
  Host* host = context;
  host->kind = kind;
  host->message = message;
  run_holding_jumps(call_warn, host);
}

static void on_warning(const char* message, void* host) { host_warn(betatail_warning_kind(), message, host); }

void host_begin(Host* host, SEXP request) {
  betatail_execution_init(&host->execution, sizeof host->execution);
  host->execution.workers = (int64_t)number(request, "workers");
  host->execution.progress = on_progress;
  host->execution.warning = on_warning;
  host->execution.context = host;
  host->warn = field(request, "warn");
  host->jump = PROTECT(R_MakeUnwindCont());
  host->jumped = 0;
}

void host_check(Host* host, betatail_status status) {
  if (host->jumped) R_ContinueUnwind(host->jump);
  if (status == BETATAIL_OK) return;
  Rf_errorcall(R_NilValue, "%s", Rf_translateChar(PROTECT(Rf_mkCharCE(betatail_last_error(), CE_UTF8))));
}

SEXP field(SEXP request, const char* name) {
  SEXP names = Rf_getAttrib(request, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(request, i);
  }
  return R_NilValue;
}

double number(SEXP request, const char* name) { return Rf_asReal(field(request, name)); }

/* R's matrices are column-major, and its NA is a NaN. */
const betatail_matrix* matrix_in(SEXP request, const char* name, betatail_matrix* storage) {
  SEXP matrix = field(request, name);
  if (Rf_isNull(matrix)) return NULL;
  *storage = betatail_column_major(REAL(matrix), Rf_nrows(matrix), Rf_ncols(matrix));
  return storage;
}

const char* const* names_in(SEXP request) {
  SEXP given = field(request, "names");
  const char** names = (const char**)R_alloc((size_t)Rf_xlength(given), sizeof *names);
  for (R_xlen_t j = 0; j < Rf_xlength(given); ++j) names[j] = Rf_translateCharUTF8(STRING_ELT(given, j));
  return names;
}

const int64_t* integers_in(SEXP request, const char* name) {
  SEXP given = field(request, name);
  int64_t* values = (int64_t*)R_alloc((size_t)Rf_xlength(given), sizeof *values);
  for (R_xlen_t i = 0; i < Rf_xlength(given); ++i) values[i] = (int64_t)REAL(given)[i];
  return values;
}

SEXP new_owner(R_CFinalizer_t finaliser) {
  SEXP owner = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
  R_RegisterCFinalizer(owner, finaliser);
  UNPROTECT(1);
  return owner;
}

void* disown(SEXP owner) {
  void* handle = R_ExternalPtrAddr(owner);
  R_ClearExternalPtr(owner);
  return handle;
}

double* add_part(SEXP list, int index, R_xlen_t size) {
  return REAL(SET_VECTOR_ELT(list, index, Rf_allocVector(REALSXP, size)));
}

/* A saved pointer comes back empty. */
static SEXP r_is_alive(SEXP owner) {
  return Rf_ScalarLogical(TYPEOF(owner) == EXTPTRSXP && R_ExternalPtrAddr(owner) != NULL);
}

/* The package bit64 keeps its integers in the bits of doubles, and need not be loaded. Gives NULL if a double
 * cannot hold one of them. */
static SEXP r_from_integer64(SEXP bits) {
  SEXP values = Rf_allocVector(REALSXP, Rf_xlength(bits));
  for (R_xlen_t i = 0; i < Rf_xlength(bits); ++i) {
    int64_t whole = 0;
    memcpy(&whole, REAL(bits) + i, sizeof whole);
    const double value = (double)whole;
    if (value >= 0x1p63 || (int64_t)value != whole) return R_NilValue;
    REAL(values)[i] = whole == INT64_MIN ? NA_REAL : value;
  }
  return values;
}

#define METHOD(name, arguments) {#name, (DL_FUNC)(void (*)(void))name, arguments}

void R_init_betatail(DllInfo* library) {
  static const R_CallMethodDef methods[] = {
      METHOD(r_estimate, 1),       METHOD(r_bootstrap, 1), METHOD(r_joint, 1),     METHOD(r_time, 2),
      METHOD(r_survival, 2),       METHOD(r_margin, 2),    METHOD(r_ask, 2),       METHOD(r_is_alive, 1),
      METHOD(r_from_integer64, 1), METHOD(r_sample, 2),    METHOD(r_event_set, 2), {NULL, NULL, 0}};
  R_registerRoutines(library, NULL, methods, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
}
