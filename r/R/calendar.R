# Dates and durations as the core takes them. The calendar itself is the core's.

# Seconds since 1970: days by the local clock, and hours by one that has no summer time.
seconds_of <- function(dates) {
  if (is.null(dates)) return(NULL)
  if (inherits(dates, "Date")) return(86400 * as.double(dates))
  universal <- as.double(as.POSIXct(dates))
  clock <- as.POSIXlt(dates)
  days <- as.double(as.Date(clock))
  local <- 86400 * days + 3600 * clock$hour + 60 * clock$min + clock$sec
  known <- !is.na(local)
  hourly <- length(unique(days[known])) < 0.75 * sum(known)
  if (hourly) universal + min(round(local - universal)[known]) else local
}

# The fields `name` and `name_seconds` of a request. `rows` reads a number of rows, and `unset` stands for none.
rows_or_seconds <- function(value, name, rows, unset) {
  fields <- if (inherits(value, "difftime")) {
    seconds <- number(as.double(value, units = "secs"), name)
    if (seconds < 0) refuse(name, " must not be negative, got ", format(value))
    list(if (seconds == 0) 0 else unset, seconds)
  } else {
    list(rows(value, name, 0), 0)
  }
  stats::setNames(fields, paste0(name, c("", "_seconds")))
}
