\name{tail_estimate}
\alias{tail_estimate}
\alias{tail_bootstrap}
\title{Tail Dependence in the Limit, with Bootstrap Intervals}
\description{The empirical beta stable tail dependence function, and what follows from it: the
  dependence in the limit of ever rarer events. For events at stated levels, see \code{\link{joint_tail}}.}
\usage{
tail_estimate(data, k = NULL, statistic = "stdf", x = NULL, ...)
tail_bootstrap(data, k = NULL, statistic = "stdf", x = NULL, ...,
               n_resamples = 999,
               resampler = if (block_length == 1) "beta" else "multiplier", block_length = 1,
               confidence_level = 0.95, method = "bias-aware",
               seed = sample.int(.Machine$integer.max, 1))
}
\arguments{
  \item{data}{A numeric matrix or data frame, with a column for each variable. One column of dates is
    left out.}
  \item{k}{How many observations count as extreme, or \code{NULL} to have it chosen.}
  \item{statistic}{\code{"stdf"}, \code{"tail_copula"} or \code{"pickands"}, which need \code{x};
    or \code{"extremal_coefficient"} or \code{"chi"}.}
  \item{x}{A point, or a matrix or data frame with a point in each row. The variables' names, if it has
    them, may come in any order.}
  \item{...}{Any of these:
    \describe{
      \item{\code{side}}{\code{"upper"} or \code{"lower"}: for all variables, for each, or by name, as in
        \code{c(pressure = "lower")}.}
      \item{\code{nan_policy}}{\code{"raise"} refuses missing values, \code{"omit"} drops their rows, and
        \code{"pairwise"} takes each value from the rows that are complete in its own variables.}
      \item{\code{correction}}{Of the bias: \code{"auto"}, which is none if \code{k} is given, \code{"none"},
        \code{"extrapolate"}, \code{"beirlant"}, \code{"fougeres"} or \code{"fougeres-ratio"}.}
      \item{\code{smoothing}, \code{offset}}{\code{"beta"}, or \code{"none"} with an offset of 0, 0.5 or 1.}
      \item{\code{ties}}{\code{"spread"}, the exact mean over random tie-breaks; or \code{"average"}, \code{"min"},
        \code{"max"}, \code{"ordinal"} or \code{"raise"}.}
      \item{\code{workers}}{The number of threads: 0 for OpenMP's setting, and -1 for all cores.}
    }}
  \item{n_resamples}{The number of replicates.}
  \item{resampler}{\code{"beta"} or \code{"multiplier"}.}
  \item{block_length}{For a time series, the number of consecutive rows that share a multiplier,
    or \code{"auto"}.}
  \item{confidence_level}{Of the interval and of the simultaneous band.}
  \item{method}{\code{"bias-aware"}, \code{"percentile"}, \code{"basic"} or \code{"normal"}.}
  \item{seed}{A whole number, which gives what the same \code{rng} gives in Python.
    By default it follows \code{set.seed}.}
}
\value{
  \code{tail_estimate} gives a value for each point, or a matrix for \code{"chi"}, with the attribute \code{k}.
  \code{tail_bootstrap} gives a list of \code{estimate}, \code{standard_error}, \code{low}, \code{high},
  \code{band_low} and \code{band_high} in that shape, \code{bootstrap_distribution} with a column for each
  replicate, and \code{k}.

  Doubts about the answer are warnings of class \code{betatail_warning}, each with a \code{kind}.
  See \code{\link{betatail}}.
}
\seealso{\code{\link{plot.betatail_bootstrap}}, for printing, plotting and a data frame.}
\references{
  Kiriliouk, A., Segers, J. and Tafakori, L. (2018). An estimator of the stable tail dependence function based on
  the empirical beta copula. \emph{Extremes} 21.
}
\examples{
losses <- -diff(log(EuStockMarkets))
tail_estimate(losses, k = 60, statistic = "chi")
tail_bootstrap(losses, k = 60, statistic = "chi", block_length = "auto", seed = 0)
}
