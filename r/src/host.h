/* Calling the C library from R.
 *
 * R leaves a function by longjmp, on an error or on Ctrl-C. No such jump may cross the library, so one that
 * starts in a callback is held there, and goes on once the library has returned. Every handle belongs to an
 * external pointer from the start, so no jump loses one. */
#ifndef BETATAIL_R_HOST_H
#define BETATAIL_R_HOST_H

#define R_NO_REMAP
#include <Rinternals.h>
#include <betatail.h>

typedef struct {
  betatail_execution execution;
  SEXP warn; /* an R function of a kind and a message */
  SEXP jump; /* where R wanted to go */
  int jumped;
  const char *kind, *message;
} Host;

/* Takes `workers` and `warn` from `request`, and leaves one object protected. */
void host_begin(Host* host, SEXP request);
/* Goes on with a jump that was held, or raises the library's error. */
void host_check(Host* host, betatail_status status);
void host_warn(const char* kind, const char* message, void* host);

/* R's checks have given each field of a request its type. One that is absent is NULL. */
SEXP field(SEXP request, const char* name);
double number(SEXP request, const char* name);
const betatail_matrix* matrix_in(SEXP request, const char* name, betatail_matrix* storage);
/* These two arrays last until the call ends. */
const char* const* names_in(SEXP request);
const int64_t* integers_in(SEXP request, const char* name);

/* An external pointer to nothing yet. Its finaliser may be called early, to free the handle at once. */
SEXP new_owner(R_CFinalizer_t finaliser);
void* disown(SEXP owner);

double* add_part(SEXP list, int index, R_xlen_t size);

SEXP r_estimate(SEXP request);
SEXP r_bootstrap(SEXP request);
SEXP r_joint(SEXP request);
SEXP r_time(SEXP joint, SEXP request);
SEXP r_survival(SEXP joint, SEXP request);
SEXP r_margin(SEXP joint, SEXP request);
SEXP r_ask(SEXP joint, SEXP request);
SEXP r_sample(SEXP joint, SEXP request);
SEXP r_event_set(SEXP joint, SEXP request);

#endif
