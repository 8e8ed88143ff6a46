# Writes r_numbers.json: simulated data, and what R's evd and mvtnorm return on them.
# Usage, in this folder: Rscript make_r_numbers.R. Debian has r-cran-evd, r-cran-mvtnorm and r-cran-jsonlite.
library(evd)
set.seed(1)

# The default tolerance of optim() would leave the estimates right to three digits only. Its finer steps need a
# start away from the shape 0, around which evd's likelihood is flat.
pareto_fit <- function(shape) {
  x <- round(rgpd(400, scale = 1, shape = shape), 3)
  control <- list(reltol = 1e-15, maxit = 5000, ndeps = c(1e-6, 1e-6))
  fit <- fpot(x, 0.5, start = list(scale = 1, shape = 0.1), std.err = FALSE, control = control)
  list(x = x, threshold = 0.5, exceedances = fit$nat, scale = fit$estimate[["scale"]], shape = fit$estimate[["shape"]])
}

storms <- round(log(marma(1000, p = 1, psi = 0.6)), 2)
runs <- lapply(c(1, 2, 5), function(r) list(r = r, clusters = length(clusters(storms, 2.5, r = r))))

pairs <- rbind(c(1, 1), c(0.2, 1), c(1.5, 0.4), c(0.01, 3))
bivariate <- function(...) rowSums(pairs) * abvevd(pairs[, 1] / rowSums(pairs), ...)

# The extremal t formula, with mvtnorm's deterministic integrator.
extremal_t <- function(sigma, df, points) {
  term <- function(x, j) {
    rho <- sigma[-j, j]
    limits <- sqrt((df + 1) / (1 - rho^2)) * ((x[j] / x[-j])^(1 / df) - rho)
    if (length(rho) == 1) return(x[j] * pt(limits, df + 1))
    partial <- cov2cor(sigma[-j, -j] - outer(rho, rho))
    x[j] * mvtnorm::pmvt(upper = limits, corr = partial, df = df + 1, algorithm = mvtnorm::TVPACK(1e-14))[1]
  }
  stdf <- apply(points, 1, function(x) sum(vapply(seq_along(x), term, 0, x = x)))
  list(sigma = sigma, df = df, x = points, stdf = stdf)
}

numbers <- list(
  versions = lapply(c(evd = "evd", mvtnorm = "mvtnorm"), function(name) format(packageVersion(name))),
  fpot = lapply(c(-0.2, 0, 0.4), pareto_fit),
  clusters = list(x = storms, level = 2.5, runs = runs),
  abvevd = list(
    x = pairs,
    alog = bivariate(model = "alog", dep = 0.4, asy = c(0.3, 0.8)),
    log = bivariate(model = "log", dep = 0.6),
    hr = bivariate(model = "hr", dep = 1.25)
  ),
  extremal_t = list(
    extremal_t(rbind(c(1, 0.4), c(0.4, 1)), 1, pairs),
    extremal_t(rbind(c(1, 0.7, 0.2), c(0.7, 1, 0.4), c(0.2, 0.4, 1)), 3, cbind(pairs, c(1, 0.5, 2, 0.3)))
  )
)
writeLines(jsonlite::toJSON(numbers, auto_unbox = TRUE, digits = NA), "r_numbers.json")
