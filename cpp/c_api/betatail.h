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
#elif defined(__GNUC__) && !defined(_WIN32)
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
enum { BETATAIL_NAN_RAISE, BETATAIL_NAN_OMIT, BETATAIL_NAN_PAIRWISE };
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

/* In place of k, k_rho, block_length or episode_gap: the library chooses. */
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
  double tau, a, r, k_rho;  /* the tuning of Beirlant's and Fougeres' corrections */
  const int32_t* sides;     /* NULL, or one for each column, in place of `side` */
  const char* const* names; /* NULL, or one for each column, for messages */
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
  /* Called when a value rests on a fallback or on too few shared rows, and for each doubt about an answer of
   * a betatail_joint. If NULL, the text goes to stderr. */
  void (*warning)(const char* message, void* context);
  void* context;
} betatail_execution;

/* Inside a `warning` callback, the kind of that warning, such as "fallback". Never NULL. */
BETATAIL_API const char* betatail_warning_kind(void);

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

/* What the data say against the estimate: calls `receive` for each doubt, the gravest first. `kind` is a
 * short fixed word, such as "fades"; both texts last for the length of that call. `block_length` is that of a
 * bootstrap's result, or 0 for a bare estimate. */
typedef void (*betatail_doubt_receiver)(const char* kind, const char* message, void* context);
BETATAIL_API betatail_status betatail_tail_doubts(const betatail_tail* tail, int64_t block_length,
                                                  const betatail_execution* execution,
                                                  betatail_doubt_receiver receive, void* context);

/* A statistic of your own. It writes m values and returns 0, or anything else to cancel. `replicate` is lent
 * for the length of the call. */
typedef int (*betatail_tail_statistic)(const betatail_tail* replicate, double* out, void* context);
BETATAIL_API betatail_status betatail_tail_bootstrap_function(
    const betatail_tail* tail, betatail_tail_statistic statistic, int64_t m, void* context,
    const betatail_bootstrap_options* options, const betatail_execution* execution, betatail_result** result);

/* ---- The chance of a joint event at stated levels ---- */

typedef struct betatail_joint betatail_joint;
typedef struct betatail_answer betatail_answer;

/* Each array may be NULL. Each has an entry for each column, but `places` has one for each row. */
typedef struct {
  size_t size;
  const int32_t* sides;
  const char* const* names;
  const double* thresholds; /* where the Pareto tails begin; NaN has one chosen */
  const int64_t* places;    /* in place of `times`: where the rows lie, in whole steps and rising */
  double per_year;          /* the table's steps in a year, or 0 to take that from `times` */
  int64_t episode_gap;      /* an episode ends after so many of the table's steps without the event */
  int64_t block_length;     /* 1 for independent rows */
  double confidence_level;
  /* The rows' dates in any order, as seconds since 1970 on a local clock without summer time. NaN is unknown.
   */
  const double* times;
  int64_t within; /* the variables of an event may pass their levels up to so many steps apart */
  /* In place of `episode_gap` and `within`, for a table with `times`. 0 leaves them as they are. */
  double episode_gap_seconds;
  double within_seconds;
} betatail_joint_options;

/* Which variables have to be beyond their levels. By default, or if NULL, all of them. */
typedef struct {
  size_t size;
  const int64_t* columns; /* those involved, counted from 0; none is all */
  int64_t n_columns;
  const int64_t* given; /* those of them that are known to be beyond their levels */
  int64_t n_given;
  int64_t at_least; /* how many of the others; 0 is all */
} betatail_event;

BETATAIL_API betatail_status betatail_joint_options_init(betatail_joint_options* options, size_t size);
BETATAIL_API betatail_status betatail_event_init(betatail_event* event, size_t size);

/* `data` is n x d, in order of time unless there are `times`. A question is about the rows that are complete
 * in its variables. */
BETATAIL_API betatail_status betatail_joint_create(const betatail_matrix* data,
                                                   const betatail_joint_options* options,
                                                   const betatail_execution* execution,
                                                   betatail_joint** joint);
BETATAIL_API betatail_status betatail_joint_describe(const betatail_joint* joint,
                                                     const betatail_execution* execution, int64_t* n,
                                                     int64_t* d, int64_t* episode_gap);
/* The table's steps in a year, or 0 if neither the options nor the times give them. */
BETATAIL_API betatail_status betatail_joint_per_year(const betatail_joint* joint,
                                                     const betatail_execution* execution, double* per_year);
BETATAIL_API void betatail_joint_free(betatail_joint* joint);

/* Writes 4 values: the threshold, scale and shape of a column's Pareto tail, and its exceedances. */
BETATAIL_API betatail_status betatail_joint_margin(const betatail_joint* joint, int64_t column,
                                                   const betatail_execution* execution, double* out,
                                                   int64_t room);

/* A column's chances a row of being beyond `count` levels, and the levels that have `count` chances `p`. */
BETATAIL_API betatail_status betatail_joint_sf(const betatail_joint* joint, int64_t column,
                                               const double* levels, int64_t count,
                                               const betatail_execution* execution, double* out,
                                               int64_t room);
BETATAIL_API betatail_status betatail_joint_isf(const betatail_joint* joint, int64_t column, const double* p,
                                                int64_t count, const betatail_execution* execution,
                                                double* out, int64_t room);

/* How levels are `stated`: in the data's units, by their own chances a row, or by their own periods in years.
 */
enum { BETATAIL_AS_VALUES, BETATAIL_AS_CHANCES, BETATAIL_AS_PERIODS };

/* d x d values: the chance that one is beyond its level of chance `p` a row, given that the other is. */
BETATAIL_API betatail_status betatail_joint_chi(const betatail_joint* joint, double p,
                                                const betatail_execution* execution,
                                                betatail_answer** answer);

/* The event's chance a row, and the mean years between its episodes. `levels` has a column for each variable
 * of the event, and each of its rows gives one value. */
BETATAIL_API betatail_status betatail_joint_probability(const betatail_joint* joint, int stated,
                                                        const betatail_matrix* levels,
                                                        const betatail_event* event,
                                                        const betatail_execution* execution,
                                                        betatail_answer** answer);
BETATAIL_API betatail_status betatail_joint_return_period(const betatail_joint* joint, int stated,
                                                          const betatail_matrix* levels,
                                                          const betatail_event* event,
                                                          const betatail_execution* execution,
                                                          betatail_answer** answer);

/* Each variable's own level, for each period or chance in `rarities`. `event` only picks the variables. */
BETATAIL_API betatail_status betatail_joint_return_level(const betatail_joint* joint, int stated,
                                                         const betatail_matrix* rarities,
                                                         const betatail_event* event,
                                                         const betatail_execution* execution,
                                                         betatail_answer** answer);

/* points x 2 levels, at which an event of two variables has one period, or one chance a row. */
BETATAIL_API betatail_status betatail_joint_return_curve(const betatail_joint* joint, int stated,
                                                         double rarity, const betatail_event* event,
                                                         const betatail_execution* execution,
                                                         betatail_answer** answer);

/* An answer has m values in each of BETATAIL_ESTIMATE, BETATAIL_INTERVAL_LOW, BETATAIL_INTERVAL_HIGH and
 * these four: how many rows or episodes show the event, how many rows could have, the exposure in years, and
 * the run length in the table's steps. What is unknown is NaN. */
enum { BETATAIL_OBSERVED = 32, BETATAIL_POSSIBLE, BETATAIL_YEARS, BETATAIL_EPISODE_GAP };

BETATAIL_API betatail_status betatail_answer_get(const betatail_answer* answer, int part, double* out,
                                                 int64_t room);
/* Writes a value for each of the table's d variables: the first variable of its group. An event of three or
 * more took different groups to be unrelated. It is -1 for other variables, and for all if none was modelled.
 */
BETATAIL_API betatail_status betatail_answer_groups(const betatail_answer* answer, double* out, int64_t room);
BETATAIL_API betatail_status betatail_answer_describe(const betatail_answer* answer, int64_t* m);
BETATAIL_API void betatail_answer_free(betatail_answer* answer);

/* ---- Simulated rows and years. `seed` is Python's integer rng. ---- */

/* Writes count x d values: independent rows in the data's units. In each, the `n_given` columns in `given`
 * are beyond their `levels`. If there are none, both arrays may be NULL. */
BETATAIL_API betatail_status betatail_joint_sample(const betatail_joint* joint, int64_t count, uint64_t seed,
                                                   const int64_t* given, const double* levels,
                                                   int64_t n_given, const betatail_execution* execution,
                                                   double* out, int64_t room);

typedef struct betatail_event_set betatail_event_set;

/* Every episode of so many years in which some variable passes its one-year level, and perhaps commoner ones.
 */
BETATAIL_API betatail_status betatail_joint_event_set(const betatail_joint* joint, int64_t years,
                                                      uint64_t seed, const betatail_execution* execution,
                                                      betatail_event_set** set);
BETATAIL_API betatail_status betatail_event_set_describe(const betatail_event_set* set, int64_t* episodes,
                                                         int64_t* d);
/* Writes episodes x d values: each variable's most extreme one in the episode, on its side. */
BETATAIL_API betatail_status betatail_event_set_values(const betatail_event_set* set, double* out,
                                                       int64_t room);
/* Writes each episode's year, counted from 0. The years are in order, and one without episodes is absent. */
BETATAIL_API betatail_status betatail_event_set_years(const betatail_event_set* set, double* out,
                                                      int64_t room);
BETATAIL_API void betatail_event_set_free(betatail_event_set* set);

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
