/* The C interface of betatail (C99). Link with betatail_c: `pkg-config --cflags --libs betatail`.
 *
 * - A call that can fail returns a status, and betatail_last_error() then says why. A failed call that was to
 * make a handle sets it to NULL.
 * - Options and executions may be NULL, for the defaults. Otherwise start from their _init function, which
 * records the struct's size: later releases add fields at the end, and programs need not be compiled again.
 * - Values go to the caller's array `out`, which has room for `room` doubles. Tables are written row by row.
 * - Handles never change, may be shared among threads, and keep no pointer to the caller's memory. Each is
 * freed once, in any order; freeing NULL does nothing. */
#ifndef BETATAIL_H
#define BETATAIL_H

/* NOLINTBEGIN(modernize-*): this is C */
#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(betatail_c_EXPORTS)
#define BETATAIL_API __declspec(dllexport)
#elif defined(__GNUC__)
#define BETATAIL_API __attribute__((visibility("default")))
#else
#define BETATAIL_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---- */

typedef enum {
  BETATAIL_OK,
  BETATAIL_INVALID_ARGUMENT, /* a null pointer, a bad size, unusable data, or options that do not go together
                              */
  BETATAIL_DOMAIN_ERROR,     /* a number outside its range */
  BETATAIL_OUT_OF_MEMORY,
  BETATAIL_CANCELLED, /* by a callback */
  BETATAIL_INTERNAL_ERROR
} betatail_status;

/* The message of this thread's latest failure, valid until its next one. Never NULL. */
BETATAIL_API const char* betatail_last_error(void);

/* Of the library that is loaded, such as "1.2.3". */
BETATAIL_API const char* betatail_version(void);

/* ---- Tables of data and of points ---- */

/* Entry (i, j) is values[i * row_stride + j * column_stride]. Strides may be negative. NaN is a missing
 * value. */
typedef struct {
  const double* values;
  int64_t rows, columns;
  int64_t row_stride, column_stride;
} betatail_matrix;

static inline betatail_matrix betatail_row_major(const double* values, int64_t rows, int64_t columns) {
  const betatail_matrix matrix = {values, rows, columns, columns, 1};
  return matrix;
}

static inline betatail_matrix betatail_column_major(const double* values, int64_t rows, int64_t columns) {
  const betatail_matrix matrix = {values, rows, columns, 1, rows};
  return matrix;
}

/* ---- Options. They mean what their namesakes in Python do. ---- */

enum { BETATAIL_SIDE_UPPER, BETATAIL_SIDE_LOWER };
enum { BETATAIL_SMOOTHING_BETA, BETATAIL_SMOOTHING_CHECKERBOARD, BETATAIL_SMOOTHING_NONE };
enum {
  BETATAIL_TIES_SPREAD,
  BETATAIL_TIES_AVERAGE,
  BETATAIL_TIES_MIN,
  BETATAIL_TIES_MAX,
  BETATAIL_TIES_ORDINAL,
  BETATAIL_TIES_RANDOM,
  BETATAIL_TIES_RAISE
};
enum { BETATAIL_NAN_RAISE, BETATAIL_NAN_OMIT };
enum {
  BETATAIL_CORRECTION_AUTO,
  BETATAIL_CORRECTION_NONE,
  BETATAIL_CORRECTION_BEIRLANT,
  BETATAIL_CORRECTION_FOUGERES,
  BETATAIL_CORRECTION_FOUGERES_RATIO,
  BETATAIL_CORRECTION_EXTRAPOLATE
};
enum { BETATAIL_STDF, BETATAIL_TAIL_COPULA, BETATAIL_PICKANDS, BETATAIL_EXTREMAL_COEFFICIENT, BETATAIL_CHI };
enum { BETATAIL_RESAMPLER_BETA, BETATAIL_RESAMPLER_MULTIPLIER };
enum {
  BETATAIL_METHOD_BIAS_AWARE,
  BETATAIL_METHOD_PERCENTILE,
  BETATAIL_METHOD_BASIC,
  BETATAIL_METHOD_NORMAL
};

/* In place of k, k_rho or block_length: the library chooses. */
#define BETATAIL_AUTO (-1)

typedef struct {
  size_t size;
  int32_t ties, nan_policy;
  uint64_t seed; /* for BETATAIL_TIES_RANDOM */
} betatail_rank_options;

typedef struct {
  size_t size;
  int32_t side, smoothing;
  int32_t ties, nan_policy;
  uint64_t seed; /* for BETATAIL_TIES_RANDOM */
  double offset; /* 0, 0.5 or 1, for BETATAIL_SMOOTHING_NONE */
  int64_t correction;
  double tau, a, r, k_rho; /* the tuning of Beirlant's and Fougeres' corrections */
} betatail_tail_options;

typedef struct {
  size_t size;
  int32_t ties, nan_policy;
  uint64_t seed; /* for BETATAIL_TIES_RANDOM */
  int64_t smoothing;
} betatail_copula_options;

typedef struct {
  size_t size;
  int64_t n_resamples;
  int32_t resampler, method;
  int64_t block_length; /* 1 for independent rows */
  double confidence_level;
  uint64_t seed; /* Python's integer rng */
} betatail_bootstrap_options;

/* How a call runs. Callbacks come on the calling thread, and must return: no longjmp. */
typedef struct {
  size_t size;
  /* 0 takes OpenMP's current setting, and -1 all cores. It never changes a result. */
  int64_t workers;
  /* Called about 20 times a second; return 0 to go on and anything else to cancel. `done` and `total` count a
   * bootstrap's replicates, and are both 0 in other work. */
  int (*progress)(int64_t done, int64_t total, void* context);
  /* Called when a value rests on a fallback. If NULL, the text goes to stderr. */
  void (*warning)(const char* message, void* context);
  void* context;
} betatail_execution;

/* Each fills a struct with the defaults: betatail_tail_options_init(&options, sizeof options). */
BETATAIL_API betatail_status betatail_rank_options_init(betatail_rank_options* options, size_t size);
BETATAIL_API betatail_status betatail_tail_options_init(betatail_tail_options* options, size_t size);
BETATAIL_API betatail_status betatail_copula_options_init(betatail_copula_options* options, size_t size);
BETATAIL_API betatail_status betatail_bootstrap_options_init(betatail_bootstrap_options* options,
                                                             size_t size);
BETATAIL_API betatail_status betatail_execution_init(betatail_execution* execution, size_t size);

/* ---- Bootstrap results ---- */

typedef struct betatail_result betatail_result;

/* For a statistic of m values, each part has m, except for the last two. */
enum {
  BETATAIL_ESTIMATE,
  BETATAIL_STANDARD_ERROR,
  BETATAIL_INTERVAL_LOW,
  BETATAIL_INTERVAL_HIGH,
  BETATAIL_BAND_LOW,
  BETATAIL_BAND_HIGH,
  BETATAIL_DISTRIBUTION, /* n_resamples x m: one replicate after another */
  BETATAIL_COVARIANCE    /* m x m, computed on each call */
};

BETATAIL_API betatail_status betatail_result_get(const betatail_result* result, int part,
                                                 const betatail_execution* execution, double* out,
                                                 int64_t room);
/* Here and in the other _describe calls, pass NULL for what is not wanted. */
BETATAIL_API betatail_status betatail_result_describe(const betatail_result* result, int64_t* m,
                                                      int64_t* n_resamples, int64_t* block_length);
BETATAIL_API void betatail_result_free(betatail_result* result);

/* ---- The tail estimator ---- */

typedef struct betatail_tail betatail_tail;

/* `data` is n x d. `k` is in (0, n], or BETATAIL_AUTO. */
BETATAIL_API betatail_status betatail_tail_create(const betatail_matrix* data, double k,
                                                  const betatail_tail_options* options,
                                                  const betatail_execution* execution, betatail_tail** tail);
BETATAIL_API betatail_status betatail_tail_describe(const betatail_tail* tail, int64_t* n, int64_t* d,
                                                    double* k, int* correction);
BETATAIL_API void betatail_tail_free(betatail_tail* tail);

/* Cheap views on the same data. Columns count from 0. */
BETATAIL_API betatail_status betatail_tail_with_k(const betatail_tail* tail, double k, betatail_tail** view);
BETATAIL_API betatail_status betatail_tail_select(const betatail_tail* tail, const int64_t* columns,
                                                  int64_t count, betatail_tail** view);

/* `x` is q x d, and gives q values. It is NULL for BETATAIL_EXTREMAL_COEFFICIENT (one value) and BETATAIL_CHI
 * (d x d). */
BETATAIL_API betatail_status betatail_tail_evaluate(const betatail_tail* tail, int statistic,
                                                    const betatail_matrix* x,
                                                    const betatail_execution* execution, double* out,
                                                    int64_t room);
BETATAIL_API betatail_status betatail_tail_bootstrap(const betatail_tail* tail, int statistic,
                                                     const betatail_matrix* x,
                                                     const betatail_bootstrap_options* options,
                                                     const betatail_execution* execution,
                                                     betatail_result** result);

/* A statistic of your own. It writes m values and returns 0, or anything else to cancel. `replicate` is lent
 * for the length of the call. */
typedef int (*betatail_tail_statistic)(const betatail_tail* replicate, double* out, void* context);
BETATAIL_API betatail_status betatail_tail_bootstrap_function(
    const betatail_tail* tail, betatail_tail_statistic statistic, int64_t m, void* context,
    const betatail_bootstrap_options* options, const betatail_execution* execution, betatail_result** result);

/* ---- The copula ---- */

typedef struct betatail_copula betatail_copula;

enum { BETATAIL_CDF = 16, BETATAIL_PDF, BETATAIL_LOGPDF };

BETATAIL_API betatail_status betatail_copula_create(const betatail_matrix* data,
                                                    const betatail_copula_options* options,
                                                    const betatail_execution* execution,
                                                    betatail_copula** copula);
BETATAIL_API betatail_status betatail_copula_describe(const betatail_copula* copula, int64_t* n, int64_t* d);
BETATAIL_API void betatail_copula_free(betatail_copula* copula);

/* `function` is one of the three above. `u` is q x d, and gives q values. */
BETATAIL_API betatail_status betatail_copula_evaluate(const betatail_copula* copula, int function,
                                                      const betatail_matrix* u,
                                                      const betatail_execution* execution, double* out,
                                                      int64_t room);
/* Writes count x d values. */
BETATAIL_API betatail_status betatail_copula_sample(const betatail_copula* copula, int64_t count,
                                                    uint64_t seed, const betatail_execution* execution,
                                                    double* out, int64_t room);
/* Of the cdf at `u`. */
BETATAIL_API betatail_status betatail_copula_bootstrap(const betatail_copula* copula,
                                                       const betatail_matrix* u,
                                                       const betatail_bootstrap_options* options,
                                                       const betatail_execution* execution,
                                                       betatail_result** result);

typedef int (*betatail_copula_statistic)(const betatail_copula* replicate, double* out, void* context);
BETATAIL_API betatail_status betatail_copula_bootstrap_function(
    const betatail_copula* copula, betatail_copula_statistic statistic, int64_t m, void* context,
    const betatail_bootstrap_options* options, const betatail_execution* execution, betatail_result** result);

/* ---- Ranks and the incomplete beta function ---- */

/* `out` needs room for all of `data`. `rows`, unless NULL, receives the number of complete rows, which are
 * written. */
BETATAIL_API betatail_status betatail_ranks(const betatail_matrix* data, const betatail_rank_options* options,
                                            const betatail_execution* execution, double* out, int64_t room,
                                            int64_t* rows);
BETATAIL_API betatail_status betatail_pseudo_observations(const betatail_matrix* data,
                                                          const betatail_rank_options* options,
                                                          const betatail_execution* execution, double* out,
                                                          int64_t room, int64_t* rows);

BETATAIL_API betatail_status betatail_betainc(double a, double b, double x, double* out);
BETATAIL_API betatail_status betatail_betaincc(double a, double b, double x, double* out);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
