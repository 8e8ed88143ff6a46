source("helpers.inc")
data <- weather()

# Unsmoothed, the estimator is a count.
top <- sapply(data, rank) > 3000 - 100
plain <- tail_estimate(data, 100, "chi", smoothing = "none")
stopifnot(all.equal(plain, crossprod(top) / 100, check.attributes = FALSE), attr(plain, "k") == 100)
same(dimnames(plain), list(names(data), names(data)))

# Sides and points go by name.
chi <- tail_estimate(data, 100, "chi")
mirrored <- transform(data, surge = -surge)
same(tail_estimate(mirrored, 100, "chi", side = c(surge = "lower")), chi)
same(tail_estimate(mirrored, 100, "chi", side = c("upper", "lower", "upper")), chi)
value <- tail_estimate(data, 100, x = c(1, 2, 0.5))
same(tail_estimate(data, 100, x = c(wind = 0.5, rain = 1, surge = 2)), value)
same(tail_estimate(data, 100, x = expand.grid(1, 2, 0.5)), value)
refuses(tail_estimate(data, 100, x = c(wind = 0.5, rian = 1, surge = 2)), "'rian'")
refuses(tail_estimate(data, 100, "chi", side = c(serge = "lower")), "'serge'")
refuses(tail_estimate(data, 100, "chi", side = c("upper", "lower")), "3 variables")
same(tail_estimate(cbind(day = Sys.Date() + 1:3000, data), 100, "chi"), chi)
refuses(tail_estimate(iris, 40, "chi"), "'Species'")

# Gaps, pair by pair.
gappy <- data
gappy$wind[1:1500] <- NA
refuses(tail_estimate(gappy, 100, "chi"), "'wind'")
pairwise <- tail_estimate(gappy, 100, "chi", nan_policy = "pairwise")
same(pairwise["rain", "surge"], chi["rain", "surge"])
same(pairwise["rain", "wind"], tail_estimate(data[-(1:1500), ], 50, "chi")["rain", "wind"])
gappy$surge[1502:3000] <- NA
stopifnot(grepl("'surge' and 'wind'", doubts(tail_estimate(gappy, 100, "chi", nan_policy = "pairwise"))[["overlap"]]))

# A bootstrap is a list, as it prints and converts.
result <- tail_bootstrap(data, 100, "chi", n_resamples = 50, seed = 1)
same(names(result), c("estimate", "standard_error", "low", "high", "band_low", "band_high", "bootstrap_distribution", "k"))
stopifnot(all.equal(as.vector(result$standard_error), apply(result$bootstrap_distribution, 1, sd)))
frame <- as.data.frame(result)
same(frame$high, result$high[cbind(frame$first, frame$second)])
stopifnot(nrow(frame) == 3, any(grepl("surge +wind", capture.output(result))))
draw <- function(seed) {
  set.seed(seed)
  tail_bootstrap(data, 100, "chi", n_resamples = 5)$low
}
stopifnot(identical(draw(1), draw(1)), !identical(draw(1), draw(2)))
same(names(doubts(tail_bootstrap(data, 5, "chi", n_resamples = 5))), "few")

# bit64 keeps integers in the bits of doubles. Taken for doubles, negative ones are NaN and NA is zero.
as_integer64 <- function(x) {
  bytes <- matrix(as.raw(0), 8, length(x))
  known <- !is.na(x)
  bytes[, known] <- as.raw(outer(0:7, x[known], function(place, value) floor(value / 256^place) - 256 * floor(value / 256^(place + 1))))
  bytes[8, !known] <- as.raw(128)
  structure(readBin(as.vector(bytes), "double", length(x), endian = "little"), class = "integer64")
}
whole <- round(1e10 * (data - 3))
whole$rain[7] <- NA
wide <- structure(lapply(whole, as_integer64), class = "data.frame", row.names = 1:3000)
same(tail_estimate(wide, as_integer64(100), "chi", nan_policy = "omit"), tail_estimate(whole, 100, "chi", nan_policy = "omit"))
same(joint_margins(joint_tail(wide)), joint_margins(joint_tail(whole)))
beyond <- structure(readBin(as.raw(c(1, 0, 0, 0, 0, 0, 0, 16)), "double", endian = "little"), class = "integer64")
refuses(tail_estimate(data, beyond, "chi"), "2^53")
