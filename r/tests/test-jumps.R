# R's ways of leaving a call keep their meaning while the core runs.
source("helpers.inc")
data <- weather()
long_run <- function(workers) tail_bootstrap(data, 1000, "extremal_coefficient", n_resamples = 1e7, workers = workers)
before <- tail_estimate(data, 100, "chi")

for (workers in 1:2) {
  setTimeLimit(elapsed = 0.5, transient = TRUE)
  refuses(long_run(workers), gettext("reached elapsed time limit", domain = "R"))
  setTimeLimit()

  if (.Platform$OS.type == "unix") {
    system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
    # Ctrl-C is no error, so try() must not swallow it.
    same(tryCatch(try(long_run(workers), silent = TRUE), interrupt = function(condition) "interrupt"), "interrupt")
  }
}

same(tryCatch(tail_bootstrap(data, 5, "chi", n_resamples = 5), betatail_warning = function(doubt) doubt$kind), "few")
same(tail_estimate(data, 100, "chi"), before)
