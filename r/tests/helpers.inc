library(betatail)
options(warn = 2)
set.seed(1)

# Each variable is the larger of a common shock and its own, so chi is 1/2.
weather <- function(n = 3000) {
  shock <- rexp(n)
  data.frame(rain = pmax(shock, rexp(n)), surge = pmax(shock, rexp(n)), wind = pmax(shock, rexp(n)))
}

same <- function(found, expected) {
  if (!identical(found, expected)) stop(deparse(substitute(found)), ": ", toString(all.equal(found, expected)))
}

refuses <- function(call, words) {
  said <- tryCatch(paste("no error, but", class(call)[1]), error = conditionMessage)
  if (!grepl(words, said, fixed = TRUE)) stop(deparse(substitute(call)), ": ", said)
}

# The messages of a call's warnings, named by their kinds.
doubts <- function(call) {
  heard <- character()
  withCallingHandlers(call, betatail_warning = function(doubt) {
    heard[doubt$kind] <<- conditionMessage(doubt)
    invokeRestart("muffleWarning")
  })
  heard
}

quietly <- function(call) suppressWarnings(call, "betatail_warning")
