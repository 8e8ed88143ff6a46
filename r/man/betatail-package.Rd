\name{betatail-package}
\alias{betatail-package}
\alias{betatail}
\alias{betatail_warning}
\docType{package}
\title{Tail Dependence and the Chance of Joint Extremes}
\description{
  \code{\link{joint_tail}} says how likely an event is at stated levels. \code{\link{tail_estimate}} gives the
  dependence in the limit of ever rarer events. Both give the numbers of the Python package of the same name,
  which also has models and their fits.
}
\section{Warnings}{
  Where the data give reason to doubt an answer, it comes with a warning of class \code{betatail_warning}. Its
  wording may change, but its \code{kind} does not. The commonest kinds are these.
  \describe{
    \item{\code{"wander"}}{A series drifts like a price or a trend. Use its changes.}
    \item{\code{"fill"}}{A value looks like a code for a missing one. Make it \code{NA}.}
    \item{\code{"few"}, \code{"overlap"}}{There are too few rows or extremes, or a pair shares too few rows.}
    \item{\code{"fades"}}{Dependence weakens in the far tail, so its limit says little. Use \code{joint_tail}.}
    \item{\code{"clustered"}}{Extremes come in runs. Use \code{block_length = "auto"}.}
    \item{\code{"rare"}}{A level lies far beyond the record.}
  }
}
\examples{
prices <- EuStockMarkets[, 1:2]
tryCatch(tail_estimate(prices, 60, "chi"), betatail_warning = function(doubt) doubt$kind)
}
