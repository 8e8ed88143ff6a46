# What a column of dates says: the order of the rows, their places in time, and the rows a year.

year <- 365.25
month <- year / 12

# Without `per_year`, `undated` says why there is none.
read_calendar <- function(dates) {
  if (is.null(dates)) return(list(undated = "the data have no column of dates"))
  if (anyNA(dates)) return(list(undated = paste(sum(is.na(dates)), "of the rows have no date")))
  days <- if (inherits(dates, "Date")) as.double(dates) else as.double(as.POSIXct(dates)) / 86400
  rows <- order(days)
  waits <- diff(days[rows])
  if (length(waits) < 2) return(list(rows = rows, undated = "the dates are too few"))
  # A few repeat where the clocks go back. More are several places or sources in one table.
  if (mean(waits == 0) > 0.01) return(list(undated = paste(sum(waits == 0), "of the dates repeat an earlier one")))

  typical <- stats::quantile(waits[waits > 0], 0.25, type = 1, names = FALSE)
  usual <- abs(waits / typical - 1) < 0.25
  if (mean(usual) < 0.4 || mean(waits < 0.6 * typical) > 0.05) {
    return(list(rows = rows, undated = "the dates are irregular"))
  }
  months <- round(typical / month)
  monthly <- months > 0 && abs(typical - months * month) < 2.5
  step <- if (monthly) months * month else round(stats::median(waits[usual]) * 86400, 3) / 86400
  strides <- pmax(1, round(waits / step))
  # A weekend or a holiday is no hole in a record of trading days.
  weekdays <- tabulate(as.POSIXlt(dates)$wday + 1, 7)
  trading <- step == 1 && min(weekdays) < 0.1 * max(weekdays)
  calendar <- list(rows = rows, places = c(0, cumsum(if (trading) ifelse(waits <= 5, 1, strides) else strides)))
  # Longer holes could be missing data, or seasons in which the event is not counted. Only the user knows.
  lacking <- 1 - length(strides) / sum(strides)
  if (lacking > 0.03) {
    calendar$undated <- sprintf("the dates skip %.0f%% of their span, which may or may not count", 100 * lacking)
  } else {
    calendar$per_year <- if (monthly) 12 / months else (1 / step) * year # rounded as in Python
  }
  calendar
}
