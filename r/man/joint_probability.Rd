\name{joint_probability}
\alias{joint_probability}
\alias{return_period}
\alias{joint_chi}
\title{The Chance and the Return Period of a Joint Event}
\description{
  \code{joint_probability} is the chance that a row has several variables beyond their levels: strictly above, or
  for a lower side strictly below. \code{return_period} is the mean time in years between episodes of that event.
  \code{joint_chi} is, for each pair, the chance that one is beyond its level, given that the other is.
}
\usage{
joint_probability(joint, levels = NULL, p = NULL, marginal_period = NULL,
                  at_least = NULL, given = NULL)
return_period(joint, levels = NULL, p = NULL, marginal_period = NULL,
              at_least = NULL)
joint_chi(joint, p)
}
\arguments{
  \item{joint}{From \code{\link{joint_tail}}.}
  \item{levels}{In the data's units: a vector with a level for each variable, or a list, matrix or data frame with a
    row for each question. With names, it involves only the variables that it names.}
  \item{p, marginal_period}{In place of \code{levels}, and in the same forms: each variable's own chance a row of
    being beyond its level, or that level's own return period in years. One number, or a matrix of one column, is
    for all variables. For \code{joint_chi}, each entry of \code{p} is for all variables.}
  \item{at_least}{How many of the variables have to be beyond their levels: by default all, and 1 for any.}
  \item{given}{Those that are known to be, by name or position. \code{at_least} then counts the others.}
}
\value{
  A data frame of class \code{\link{betatail_estimate}}, with a row for each question or pair: what was asked, the
  \code{estimate}, and its interval from \code{low} to \code{high}. \code{observed} is how many rows show the event,
  or for a period how many episodes, and \code{n} how many rows could have.
}
\examples{
joint <- joint_tail(diff(log(EuStockMarkets)), side = "lower", per_year = 260)
joint_probability(joint, c(DAX = -0.03, CAC = -0.03))
joint_probability(joint, p = 0.01, at_least = 1, given = "FTSE")
return_period(joint, data.frame(DAX = c(-0.03, -0.05), CAC = -0.03))
joint_chi(joint, 0.01)
}
