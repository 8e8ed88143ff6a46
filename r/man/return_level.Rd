\name{return_level}
\alias{return_level}
\alias{return_curve}
\title{Return Levels and Return Curves}
\description{
  \code{return_level} is the level that each variable by itself passes once in a period. \code{return_curve} gives
  the pairs of levels whose joint event has one period.
}
\usage{
return_level(joint, period = NULL, p = NULL)
return_curve(joint, columns = 1:2, period = NULL, probability = NULL,
             at_least = NULL)
}
\arguments{
  \item{joint}{From \code{\link{joint_tail}}.}
  \item{period}{In years. \code{return_level} takes several, or a named vector or list for some variables only.}
  \item{p, probability}{In place of \code{period}, a chance a row.}
  \item{columns}{Two names or positions.}
  \item{at_least}{2, the default, for both variables beyond their levels, or 1 for either.}
}
\value{
  A data frame of class \code{\link{betatail_estimate}}, with a row for each \code{variable} at each period, or at
  each \code{point} of the curve. For a curve, \code{low} and \code{high} are the edges of a pointwise band.
  \code{observed} counts episodes, and \code{n} rows. With \code{p}, \code{rows} counts all the rows beyond the level.
}
\examples{
joint <- joint_tail(-diff(log(EuStockMarkets)), per_year = 260)
return_level(joint, c(1, 10))
plot(return_curve(joint, c("DAX", "FTSE"), period = 2))
}
