\name{joint_tail}
\alias{joint_tail}
\alias{joint_margins}
\alias{joint_sf}
\alias{joint_isf}
\title{The Joint Tail of Several Variables}
\description{
  Prepares a table for questions about joint events: see \code{\link{joint_probability}},
  \code{\link{return_level}} and \code{\link{joint_sample}}. Inside the data the answers are counts. Further out they
  follow the way in which the dependence changes with the level, whether it lasts or fades, and their intervals widen.
}
\usage{
joint_tail(data, side = "upper", per_year = NULL, episode_gap = "auto",
           thresholds = NULL, block_length = "auto", confidence_level = 0.95,
           workers = 0, within = NULL)
joint_margins(joint, columns = joint$columns)
joint_sf(joint, column, level)
joint_isf(joint, column, p)
}
\arguments{
  \item{data}{A numeric matrix or data frame, with a column for each variable and its rows in order of time. One
    column of class \code{Date} or \code{POSIXct} puts them in that order. Values may be missing: each question uses
    the rows that are complete in the variables that it involves, at their own step.}
  \item{side}{\code{"upper"} if large values are the extreme ones, or \code{"lower"}: for all variables, for each, or
    by name, as in \code{c(pressure = "lower")}.}
  \item{per_year}{The table's time steps in a year, which periods need. It comes from the dates if they keep a step,
    allowing for weekends and seasons without rows. For a \code{ts}, give it.}
  \item{episode_gap}{The run length: an episode ends after so long without the event. A number counts the table's time
    steps, and with 0 each row is an episode. A \code{difftime} needs dates. \code{"auto"} takes it from the
    clustering of the extremes of each question's own variables.}
  \item{thresholds}{Where the Pareto tails of some variables begin, by name. The others are chosen.}
  \item{block_length}{How many consecutive rows may hang together: 1 for independent rows, or \code{"auto"}.}
  \item{confidence_level}{Of every interval.}
  \item{workers}{The number of threads: 0 for OpenMP's setting, and -1 for all cores. It changes no result.}
  \item{joint}{From \code{joint_tail}.}
  \item{within}{The variables of an event may pass their levels up to this far apart: a number of the table's time
    steps, or a \code{difftime}. Each variable's own tail and return levels stay as they are.}
  \item{columns, column}{Names or positions; one for \code{column}.}
  \item{level, p}{Levels in the variable's units, and chances a row.}
}
\value{
  \code{joint_tail} gives a list of class \code{joint_tail}, with \code{n}, \code{columns}, \code{per_year} and
  \code{episode_gap} to read. It may be saved, or sent to other processes.

  \code{joint_margins} gives a data frame of each variable's generalised Pareto tail: its \code{threshold},
  \code{scale} and \code{shape}, and the number of \code{exceedances}.

  \code{joint_sf} gives a variable's chance a row of being beyond each level, and \code{joint_isf} the level that has
  each chance. They are the estimates of \code{joint_probability} and \code{return_level}, as plain numbers.
}
\examples{
returns <- as.data.frame(diff(log(EuStockMarkets)))
joint <- joint_tail(returns, side = "lower", per_year = 260)
joint
joint_margins(joint)
joint_sf(joint, "DAX", c(-0.02, -0.05))
}
