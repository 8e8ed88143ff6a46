tail_estimate <- function(data, k = NULL, statistic = "stdf", x = NULL, ...) {
  request <- make_request(data, k, statistic, x, ...)
  answer <- .Call(r_estimate, request)
  # As in Python, a given k is taken at its word until an interval is asked for.
  warn_of(answer$doubts[is.null(k) | names(answer$doubts) %in% c("fallback", "overlap", "wander", "fill", "counter", "gaps")])
  structure(shaped(answer$estimate, request), k = answer$k)
}

tail_bootstrap <- function(data, k = NULL, statistic = "stdf", x = NULL, ..., n_resamples = 999,
                           resampler = if (block_length == 1) "beta" else "multiplier",
                           block_length = 1, confidence_level = 0.95,
                           method = "bias-aware", seed = sample.int(.Machine$integer.max, 1)) {
  request <- c(make_request(data, k, statistic, x, ...), list(
    n_resamples = whole(n_resamples, "n_resamples", 2, .Machine$integer.max),
    block_length = if (identical(block_length, "auto")) -1 else whole(block_length, "block_length", 1),
    resampler = code(resampler, "resampler", c("beta", "multiplier")),
    confidence_level = number(confidence_level, "confidence_level"),
    method = code(method, "method", c("bias-aware", "percentile", "basic", "normal")),
    seed = whole(seed, "seed", 0)
  ))
  answer <- .Call(r_bootstrap, request)
  answer[1:6] <- lapply(answer[1:6], shaped, request)
  warn_of(answer$doubts)
  answer[names(answer) != "doubts"]
}

warn_of <- function(doubts) {
  for (i in seq_along(doubts)) {
    warning(warningCondition(doubts[[i]], kind = names(doubts)[i], class = "betatail_warning"))
  }
}

make_request <- function(data, k, statistic, x, side = "upper", smoothing = "beta", offset = 0.5,
                         correction = "auto", ties = "spread", nan_policy = "raise", workers = 0) {
  data <- numeric_matrix(data, "data")
  if (!is.null(x)) x <- numeric_matrix(if (is.null(dim(x))) t(x) else x, "x")
  if (!is.null(k) && number(k, "k") <= 0) stop("k must be positive, got ", k, call. = FALSE)
  statistics <- c("stdf", "tail_copula", "pickands", "extremal_coefficient", "chi")
  request <- list(
    data = data, x = x, k = if (is.null(k)) -1 else number(k, "k"),
    statistic = code(statistic, "statistic", statistics),
    side = code(side, "side", c("upper", "lower")),
    smoothing = code(smoothing, "smoothing", c("beta", NA, "none")),
    offset = number(offset, "offset"),
    correction = code(correction, "correction",
                      c("auto", "none", "beirlant", "fougeres", "fougeres-ratio", "extrapolate")),
    ties = code(ties, "ties", c("spread", "average", "min", "max", "ordinal", NA, "raise")),
    nan_policy = code(nan_policy, "nan_policy", c("raise", "omit", "pairwise")),
    workers = whole(workers, "workers", -1),
    square = statistic == "chi"
  )
  if (is.null(x) && statistic %in% statistics[1:3]) stop(statistic, " needs points x", call. = FALSE)
  request$size <- if (request$square) ncol(data)^2 else if (is.null(x)) 1 else nrow(x)
  request
}

shaped <- function(values, request) {
  if (!request$square) return(values)
  matrix(values, ncol(request$data), dimnames = rep(list(colnames(request$data)), 2))
}

numeric_matrix <- function(value, name) {
  if (is.data.frame(value) && all(vapply(value, is.numeric, TRUE))) value <- as.matrix(value)
  if (!is.matrix(value) || !is.numeric(value)) {
    stop(name, " must be a matrix or a data frame that holds numbers only", call. = FALSE)
  }
  storage.mode(value) <- "double"
  value
}

number <- function(value, name) {
  if (!is.numeric(value) || length(value) != 1 || !is.finite(value)) {
    stop(name, " must be one finite number, got ", deparse(value, nlines = 1), call. = FALSE)
  }
  as.double(value)
}

whole <- function(value, name, least, most = 2^53) {
  if (number(value, name) != round(value) || value < least || value > most) {
    stop(name, " must be a whole number from ", least, " to ", most, ", got ", value, call. = FALSE)
  }
  as.double(value)
}

# The choices come in the order of the constants in betatail.h, with NA for those not offered.
code <- function(value, name, choices) {
  offered <- choices[!is.na(choices)]
  if (!is.character(value) || length(value) != 1 || !value %in% offered) {
    stop(name, " must be one of ", toString(dQuote(offered, FALSE)), ", got ", deparse(value, nlines = 1),
         call. = FALSE)
  }
  match(value, choices) - 1
}
