\name{joint_sample}
\alias{joint_sample}
\alias{joint_event_set}
\title{Simulated Rows and Years}
\description{
  \code{joint_sample} draws independent rows of all the variables. Calm rows are those of the record. Extreme ones
  are new, and go beyond it at both ends. \code{joint_event_set} draws years of extreme episodes.
}
\usage{
joint_sample(joint, n, given = NULL,
             seed = sample.int(.Machine$integer.max, 1))
joint_event_set(joint, years, seed = sample.int(.Machine$integer.max, 1))
}
\arguments{
  \item{joint}{From \code{\link{joint_tail}}. \code{joint_sample} refuses one with \code{within}, and
    \code{joint_event_set} needs dates or \code{per_year}.}
  \item{n, years}{How many rows, or years.}
  \item{given}{Levels that every row passes, each on its variable's side: a named vector or list.}
  \item{seed}{A whole number, which gives the draws of Python's \code{rng} on any number of threads. By default it
    comes from R's generator, so each call draws afresh and \code{\link{set.seed}} repeats it.}
}
\value{
  A data frame with a column for each variable, in the data's units.

  A row of \code{joint_event_set} is an episode: its \code{year}, counted from 0, and each variable's most extreme
  value in it. Every episode in which some variable passes its one-year level is listed, and commoner ones may be.
  A year with none has no row.
}
\examples{
returns <- as.data.frame(diff(log(EuStockMarkets)))
joint <- joint_tail(returns, side = "lower", per_year = 260)
colMeans(joint_sample(joint, 1000, given = c(DAX = -0.05), seed = 1))
head(joint_event_set(joint, 100, seed = 1))
}
