\name{tail_estimate}
\alias{tail_estimate}
\alias{tail_bootstrap}
\title{Tail Dependence, with Bootstrap Intervals}
\description{The empirical beta stable tail dependence function, and what follows from it.}
\usage{
tail_estimate(data, k = NULL, statistic = "stdf", x = NULL, ...)
tail_bootstrap(data, k = NULL, statistic = "stdf", x = NULL, ...,
               n_resamples = 999,
               resampler = if (block_length == 1) "beta" else "multiplier", block_length = 1,
               confidence_level = 0.95, method = "bias-aware",
               seed = sample.int(.Machine$integer.max, 1))
}
\arguments{
  \item{data}{A numeric matrix or data frame, with a column for each variable.}
  \item{k}{How many observations count as extreme, or \code{NULL} to have it chosen.}
  \item{statistic}{\code{"stdf"}, \code{"tail_copula"} or \code{"pickands"}, which need \code{x};
    or \code{"extremal_coefficient"} or \code{"chi"}.}
  \item{x}{A point, or a matrix with a point in each row.}
  \item{...}{\code{side}, \code{smoothing}, \code{offset}, \code{correction}, \code{ties}, \code{nan_policy}
    and \code{workers}, as in Python, except for \code{ties = "random"}. No correction is \code{"none"}.}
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
  They count columns from 0.
}
\references{
  Kiriliouk, A., Segers, J. and Tafakori, L. (2018). An estimator of the stable tail dependence function based on
  the empirical beta copula. \emph{Extremes} 21.
}
\examples{
losses <- -diff(log(EuStockMarkets))
tail_estimate(losses, k = 60, statistic = "chi")
tail_bootstrap(losses, k = 60, x = c(1, 1, 1, 1), block_length = "auto", seed = 0)[c("estimate", "low", "high")]
}
