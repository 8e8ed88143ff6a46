\name{betatail_estimate}
\alias{betatail_estimate}
\alias{print.betatail_estimate}
\alias{plot.betatail_estimate}
\alias{print.joint_tail}
\alias{plot.joint_tail}
\alias{print.betatail_bootstrap}
\alias{plot.betatail_bootstrap}
\alias{as.data.frame.betatail_bootstrap}
\title{Printing and Plotting Results}
\description{
  A result prints as a table, under a sentence that says what it is. It plots as points with their intervals, except
  for these: chi at several levels, or a \code{joint_tail} itself, gives chi against the level for up to six pairs;
  return levels give a panel for each variable; a return curve is drawn over the data; and a bootstrap at points
  along a line gives a curve, with its pointwise and its simultaneous band.
}
\usage{
\method{print}{betatail_estimate}(x, digits = 4, ...)
\method{plot}{betatail_estimate}(x, ...)
\method{print}{joint_tail}(x, ...)
\method{plot}{joint_tail}(x,
     p = exp(seq(log(0.2), log(min(0.02, 1 / x$n)), length.out = 15)), ...)
\method{print}{betatail_bootstrap}(x, digits = 4, ...)
\method{plot}{betatail_bootstrap}(x, ...)
\method{as.data.frame}{betatail_bootstrap}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
  \item{x}{From \code{\link{joint_tail}}, a question about one, or \code{\link{tail_bootstrap}}.}
  \item{digits}{How many significant digits to print.}
  \item{p}{The levels, by their chances a row.}
  \item{row.names, optional}{As in \code{\link{as.data.frame}}.}
  \item{...}{For \code{\link{print.data.frame}} or \code{\link{plot.default}}, such as \code{main} or \code{ylim}.}
}
\value{
  \code{as.data.frame} has a row for each point, or each pair of variables. The others give what they printed or
  drew, invisibly.
}
\examples{
losses <- -diff(log(EuStockMarkets))[, c("DAX", "FTSE")]
joint <- joint_tail(losses, per_year = 260)
plot(joint)
plot(return_level(joint, c(0.5, 1, 2, 5, 10, 20)))

w <- seq(0, 1, 0.05)
plot(tail_bootstrap(losses, 60, "pickands", cbind(w, 1 - w), block_length = "auto", seed = 0))
}
