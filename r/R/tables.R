# From data frames and matrices to doubles, and from names to positions.

numeric_matrix <- function(value, name) {
  if (is.data.frame(value)) {
    wrong <- names(value)[!vapply(value, is.numeric, TRUE)]
    if (length(wrong) > 0) refuse(name, " must hold numbers only; leave out or convert ", quoted(wrong))
    value <- as.data.frame(value)
    value[] <- Map(as_doubles, value, paste("column", sQuote(names(value), FALSE)))
    value <- as.matrix(value)
    if (length(value) == 0) storage.mode(value) <- "double"
  }
  if (!is.matrix(value) || !is.numeric(value)) {
    refuse(name, " must be a matrix or a data frame that holds numbers only")
  }
  as_doubles(value, name)
}

# The values of a table, a name for each of its variables, and its one column of dates if it has that.
read_table <- function(data) {
  dated <- if (is.data.frame(data)) which(vapply(data, inherits, TRUE, c("Date", "POSIXt")))
  dates <- NULL
  if (length(dated) == 1) {
    dates <- data[[dated]]
    data <- as.data.frame(data)
    data[[dated]] <- NULL
  }
  values <- numeric_matrix(data, "data")
  names <- if (is.null(colnames(values))) character(ncol(values)) else colnames(values)
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- paste0("V", which(blank))
  list(values = values, names = names, dates = dates)
}

# `wanted` holds names, or positions from 1.
positions <- function(wanted, names, argument) {
  if (is.factor(wanted)) wanted <- as.character(wanted)
  found <- match(wanted, if (is.numeric(wanted)) seq_along(names) else names)
  if (anyNA(found)) {
    refuse(argument, " names ", quoted(wanted[is.na(found)]), ", but the variables are ", quoted(names))
  }
  if (anyDuplicated(found)) refuse(argument, " names ", quoted(names[found[duplicated(found)]]), " twice")
  shared <- if (is.character(wanted)) intersect(wanted, names[duplicated(names)])
  if (length(shared) > 0) refuse("data has more than one column named ", quoted(shared), "; rename them")
  found
}

side_codes <- function(side, names) {
  codes <- vapply(side, code, 1L, "side", c("upper", "lower"), USE.NAMES = FALSE)
  if (!is.null(names(side))) return(replace(integer(length(names)), positions(names(side), names, "side"), codes))
  if (!length(side) %in% c(1, length(names))) {
    refuse("side must be one for all, one for each of the ", length(names), " variables, or named, got ", length(side))
  }
  rep_len(codes, length(names))
}

# A row for each point. Names that are not the variables', such as those from expand.grid, mean nothing.
read_points <- function(x, names) {
  if (is.numeric(x)) x <- as_doubles(x, "x")
  x <- numeric_matrix(if (is.null(dim(x))) t(x) else x, "x")
  labels <- colnames(x)
  if (length(labels) != length(names) || all(labels == names | !labels %in% names, na.rm = TRUE)) return(x)
  x[, order(positions(labels, names, "x")), drop = FALSE]
}

# The variables that `value` involves, and their levels: a row for each question.
read_levels <- function(value, names, argument, one_for_all) {
  if (is.list(value)) {
    columns <- lapply(value, function(entry) as.vector(numbers(entry, argument)))
    if (length(columns) == 0 || !all(lengths(columns) %in% c(1, max(lengths(columns))))) {
      refuse(argument, " must hold numbers, or vectors of one length")
    }
    levels <- matrix(unlist(lapply(columns, rep_len, max(lengths(columns)))), ncol = length(columns))
    colnames(levels) <- names(value)
  } else {
    levels <- numbers(value, argument)
    if (!is.matrix(levels)) levels <- matrix(levels, 1, dimnames = list(NULL, names(levels)))
  }
  if (!is.null(colnames(levels))) {
    return(list(columns = positions(colnames(levels), names, argument), levels = levels))
  }
  if (one_for_all && ncol(levels) == 1) levels <- levels[, rep(1, length(names)), drop = FALSE]
  if (ncol(levels) != length(names)) {
    refuse(argument, " must have an entry for each of the ", length(names), " variables, got ", ncol(levels),
           "; name them to ask about some, or give a matrix with a row for each question")
  }
  list(columns = seq_along(names), levels = levels)
}
