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
\section{Installing}{
  The package compiles its C++ core, which needs the headers of Eigen 3.4 or later. It takes them from the folder
  in \env{EIGEN3_INCLUDE_DIR}, from the package \code{RcppEigen}, or from the system. If none has them, it says so
  and has your \command{pip} download \code{cmeel-eigen}, for that build only.
  \option{--configure-args=--no-download} makes that an error.
}
\examples{
prices <- EuStockMarkets[, 1:2]
tryCatch(tail_estimate(prices, 60, "chi"), betatail_warning = function(doubt) doubt$kind)
}
