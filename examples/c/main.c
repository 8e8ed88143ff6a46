/* The tail dependence coefficient of two variables, with its 95% interval.
 *
 *     cc main.c $(pkg-config --cflags --libs betatail) -o tail_interval
 *     ./tail_interval K SEED < pairs.txt      (two numbers a line) */
#include <betatail.h>
#include <stdio.h>
#include <stdlib.h>

/* Returns how many numbers stdin holds, or -1 if it holds anything else. */
static int64_t read_numbers(double** values) {
  char word[64];
  size_t count = 0;
  for (size_t room = 0; scanf("%63s", word) == 1; ++count) {
    if (count == room) {
      room = 2 * room + 1024;
      double* larger = realloc(*values, room * sizeof(double));
      if (larger == NULL) return -1;
      *values = larger;
    }
    char* end = NULL;
    (*values)[count] = strtod(word, &end);
    if (*end != '\0') return -1;
  }
  return (int64_t)count;
}

static betatail_status print_chi(const betatail_matrix* data, double k, uint64_t seed) {
  betatail_bootstrap_options options;
  betatail_bootstrap_options_init(&options, sizeof options);
  options.seed = seed;

  betatail_tail* tail = NULL;
  betatail_result* result = NULL;
  betatail_status status = betatail_tail_create(data, k, NULL, NULL, &tail);
  if (status == BETATAIL_OK)
    status = betatail_tail_bootstrap(tail, BETATAIL_CHI, NULL, &options, NULL, &result);

  const char* names[] = {"chi", "standard_error", "low", "high"};
  const int parts[] = {BETATAIL_ESTIMATE, BETATAIL_STANDARD_ERROR, BETATAIL_INTERVAL_LOW,
                       BETATAIL_INTERVAL_HIGH};
  for (int i = 0; i < 4 && status == BETATAIL_OK; ++i) {
    double matrix[2 * 2];
    status = betatail_result_get(result, parts[i], NULL, matrix, 4);
    if (status == BETATAIL_OK) printf("%s %.17g\n", names[i], matrix[1]);
  }
  betatail_result_free(result);
  betatail_tail_free(tail);
  return status;
}

int main(int argc, char** argv) {
  double* values = NULL;
  const int64_t count = argc == 3 ? read_numbers(&values) : -1;
  const char* error = NULL;
  if (count < 0 || count % 2 != 0) {
    error = "usage: tail_interval K SEED < pairs.txt, with two numbers a line";
  } else {
    const betatail_matrix data = betatail_row_major(values, count / 2, 2);
    if (print_chi(&data, strtod(argv[1], NULL), strtoull(argv[2], NULL, 10)) != BETATAIL_OK)
      error = betatail_last_error();
  }
  free(values);
  if (error != NULL) fprintf(stderr, "%s\n", error);
  return error == NULL ? EXIT_SUCCESS : EXIT_FAILURE;
}
