# The dependence in the limit of ever rarer events.

# The kinds of doubt that do not depend on k.
about_data <- c("fallback", "overlap", "wander", "fill", "counter", "gaps")

tail_estimate <- function(data, k = NULL, statistic = "stdf", x = NULL, ...) {
  request <- make_request(data, k, statistic, x, ...)
  # A given k is taken at its word until an interval is asked for.
  request$warn <- function(kind, message) if (is.null(k) || kind %in% about_data) warn(kind, message)
  answer <- .Call(r_estimate, request)
  structure(shaped(answer$estimate, request), k = answer$k)
}

tail_bootstrap <- function(data, k = NULL, statistic = "stdf", x = NULL, ..., n_resamples = 999,
                           resampler = if (block_length == 1) "beta" else "multiplier",
                           block_length = 1, confidence_level = 0.95,
                           method = "bias-aware", seed = sample.int(.Machine$integer.max, 1)) {
  request <- c(make_request(data, k, statistic, x, ...), list(
    n_resamples = whole(n_resamples, "n_resamples", 2, .Machine$integer.max),
    block_length = whole_or_auto(block_length, "block_length", 1),
    resampler = code(resampler, "resampler", c("beta", "multiplier")),
    confidence_level = number(confidence_level, "confidence_level"),
    method = code(method, "method", c("bias-aware", "percentile", "basic", "normal")),
    seed = whole(seed, "seed", 0),
    warn = warn
  ))
  answer <- .Call(r_bootstrap, request)
  answer[1:6] <- lapply(answer[1:6], shaped, request)
  dim(answer$bootstrap_distribution) <- c(request$size, request$n_resamples)
  title <- c(
    sprintf("%s, with k = %g of %d rows", statistic, answer$k, nrow(request$data)),
    sprintf("%g%% %s intervals from %d %s resamples%s", 100 * request$confidence_level, method, request$n_resamples,
            resampler, if (answer$block_length > 1) paste(" in blocks of", answer$block_length) else "")
  )
  about <- list(statistic = statistic, names = request$names, x = request$x, title = title)
  structure(answer[1:8], about = about, class = c("betatail_bootstrap", "list"))
}

make_request <- function(data, k, statistic, x, side = "upper", smoothing = "beta", offset = 0.5,
                         correction = "auto", ties = "spread", nan_policy = "raise", workers = 0) {
  table <- read_table(data)
  if (!is.null(x)) x <- read_points(x, table$names)
  if (!is.null(k) && number(k, "k") <= 0) refuse("k must be positive, got ", number(k, "k"))
  statistics <- c("stdf", "tail_copula", "pickands", "extremal_coefficient", "chi")
  request <- list(
    data = table$values, names = table$names, x = x, k = if (is.null(k)) automatic else number(k, "k"),
    statistic = code(statistic, "statistic", statistics),
    sides = side_codes(side, table$names),
    smoothing = code(smoothing, "smoothing", c("beta", NA, "none")),
    offset = number(offset, "offset"),
    correction = code(correction, "correction",
                      c("auto", "none", "beirlant", "fougeres", "fougeres-ratio", "extrapolate")),
    ties = code(ties, "ties", c("spread", "average", "min", "max", "ordinal", NA, "raise")),
    nan_policy = code(nan_policy, "nan_policy", c("raise", "omit", "pairwise")),
    workers = whole(workers, "workers", -1),
    square = statistic == "chi"
  )
  if (is.null(x) && statistic %in% statistics[1:3]) refuse(statistic, " needs points x")
  request$size <- if (request$square) length(table$names)^2 else if (is.null(x)) 1 else nrow(x)
  request
}

shaped <- function(values, request) {
  if (!request$square) return(values)
  matrix(values, ncol(request$data), dimnames = rep(list(colnames(request$data)), 2))
}
