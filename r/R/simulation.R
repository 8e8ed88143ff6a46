# Simulated rows and years.

joint_sample <- function(joint, n, given = NULL, seed = sample.int(.Machine$integer.max, 1)) {
  core <- core_of(joint)
  n <- whole(n, "n", 0, .Machine$integer.max)
  if (!is.null(given)) {
    given <- read_levels(given, joint$columns, "given", one_for_all = FALSE)
    if (nrow(given$levels) != 1) refuse("given must hold one level for each variable that it names")
  }
  values <- .Call(r_sample, core$handle, request_to(
    core, count = n, d = length(joint$columns), given = given$columns - 1, levels = as.double(given$levels),
    seed = whole(seed, "seed", 0)
  ))
  list2DF(columns_from_rows(values, joint$columns))
}

joint_event_set <- function(joint, years, seed = sample.int(.Machine$integer.max, 1)) {
  core <- core_of(joint)
  years <- whole(years, "years", 0, .Machine$integer.max)
  found <- .Call(r_event_set, core$handle, request_to(core, years = years, seed = whole(seed, "seed", 0)))
  # A variable may be called "year" too, and then gives way.
  names <- make.unique(c("year", joint$columns))[-1]
  list2DF(c(list(year = as.integer(found$year)), columns_from_rows(found$values, names)))
}

# The C library writes a table row by row.
columns_from_rows <- function(values, names) {
  d <- length(names)
  column <- function(j) values[seq.int(j, by = d, length.out = length(values) / d)]
  stats::setNames(lapply(seq_len(d), column), names)
}
