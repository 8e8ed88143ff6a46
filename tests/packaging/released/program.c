/* Calls every function of the header beside it, which is that of version 0.1.0 and must not change. It reads
 * 600 pairs of numbers, and prints a line of numbers for each result. */
#include "betatail.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MUST(call) must(call, #call)

static void must(betatail_status status, const char* call) {
  if (status == BETATAIL_OK) return;
  fprintf(stderr, "%s: %s\n", call, betatail_last_error());
  exit(1);
}

static double out[1200];

static void put(const char* name, int count) {
  printf("%s", name);
  for (int i = 0; i < count; ++i) printf(" %.17g", out[i]);
  printf("\n");
}

static void put_result(const char* name, betatail_result* result) {
  int64_t m = 0;
  int64_t n_resamples = 0;
  MUST(betatail_result_describe(result, &m, &n_resamples, NULL));
  MUST(betatail_result_get(result, BETATAIL_INTERVAL_LOW, NULL, out, m));
  MUST(betatail_result_get(result, BETATAIL_DISTRIBUTION, NULL, out + m, m * n_resamples));
  put(name, (int)(m + m * n_resamples));
  betatail_result_free(result);
}

static int count_calls(int64_t done, int64_t total, void* calls) {
  ++*(int*)calls;
  return done > total;
}

static int coefficient(const betatail_tail* replicate, double* value, void* context) {
  (void)context;
  return betatail_tail_evaluate(replicate, BETATAIL_EXTREMAL_COEFFICIENT, NULL, NULL, value, 1);
}

static int cdf(const betatail_copula* replicate, double* value, void* u) {
  return betatail_copula_evaluate(replicate, BETATAIL_CDF, u, NULL, value, 1);
}

int main(void) {
  static double values[1200];
  for (int i = 0; i < 1200; ++i) {
    if (scanf("%lf", &values[i]) != 1) return 2;
  }
  const betatail_matrix data = betatail_row_major(values, 600, 2);
  const double point[] = {0.7, 0.4};
  betatail_matrix x = betatail_column_major(point, 1, 2);

  /* A library that took a struct to be longer than it is would read or overwrite the next, or the fence. */
  struct {
    betatail_tail_options tail;
    betatail_copula_options copula;
    betatail_rank_options ranks;
    betatail_bootstrap_options bootstrap;
    betatail_execution execution;
    unsigned char fence[64];
  } o;
  memset(&o, 0xff, sizeof o);
  MUST(betatail_execution_init(&o.execution, sizeof o.execution));
  MUST(betatail_bootstrap_options_init(&o.bootstrap, sizeof o.bootstrap));
  MUST(betatail_rank_options_init(&o.ranks, sizeof o.ranks));
  MUST(betatail_copula_options_init(&o.copula, sizeof o.copula));
  MUST(betatail_tail_options_init(&o.tail, sizeof o.tail));
  int calls = 0;
  o.execution.progress = count_calls;
  o.execution.context = &calls;
  o.tail.side = BETATAIL_SIDE_LOWER;
  o.tail.ties = BETATAIL_TIES_MAX;
  o.tail.correction = BETATAIL_CORRECTION_BEIRLANT;
  o.tail.tau = 3;
  o.tail.k_rho = 500;
  o.copula.smoothing = BETATAIL_SMOOTHING_CHECKERBOARD;
  o.ranks.ties = BETATAIL_TIES_MIN;
  o.bootstrap.n_resamples = 5;
  o.bootstrap.resampler = BETATAIL_RESAMPLER_MULTIPLIER;
  o.bootstrap.method = BETATAIL_METHOD_BASIC;
  o.bootstrap.block_length = 4;
  o.bootstrap.confidence_level = 0.8;
  o.bootstrap.seed = 7;

  betatail_tail *first = NULL, *second = NULL, *tail = NULL;
  betatail_result* result = NULL;
  const int64_t swapped[] = {1, 0};
  MUST(betatail_tail_create(&data, 20, &o.tail, &o.execution, &first));
  MUST(betatail_tail_with_k(first, 40, &second));
  MUST(betatail_tail_select(second, swapped, 2, &tail));
  MUST(betatail_tail_describe(tail, NULL, NULL, out, NULL));
  MUST(betatail_tail_evaluate(tail, BETATAIL_STDF, &x, NULL, out + 1, 1));
  put("tail", 2);
  MUST(betatail_tail_bootstrap(tail, BETATAIL_TAIL_COPULA, &x, &o.bootstrap, &o.execution, &result));
  put_result("tail_bootstrap", result);
  MUST(betatail_tail_bootstrap_function(tail, coefficient, 1, NULL, &o.bootstrap, NULL, &result));
  put_result("tail_function", result);
  betatail_tail_free(first);
  betatail_tail_free(second);
  betatail_tail_free(tail);

  betatail_copula* copula = NULL;
  int64_t n = 0;
  MUST(betatail_copula_create(&data, &o.copula, NULL, &copula));
  MUST(betatail_copula_describe(copula, &n, NULL));
  MUST(betatail_copula_sample(copula, 3, 9, NULL, out, 6));
  put("sample", 6);
  MUST(betatail_copula_bootstrap(copula, &x, &o.bootstrap, NULL, &result));
  put_result("copula_bootstrap", result);
  MUST(betatail_copula_bootstrap_function(copula, cdf, 1, &x, &o.bootstrap, NULL, &result));
  put_result("copula_function", result);
  betatail_copula_free(copula);

  MUST(betatail_ranks(&data, &o.ranks, NULL, out, 1200, NULL));
  put("ranks", 1200);
  MUST(betatail_pseudo_observations(&data, NULL, NULL, out, 1200, NULL));
  put("pseudo_observations", 1200);
  MUST(betatail_betainc(2, 3, 0.2, out));
  MUST(betatail_betaincc(2, 3, 0.2, out + 1));
  put("beta", 2);

  const int refused = betatail_tail_create(&data, 601, NULL, NULL, &tail) == BETATAIL_DOMAIN_ERROR;
  return refused && n == 600 && calls > 0 && o.fence[0] == 0xff && *betatail_version() != '\0' ? 0 : 3;
}
