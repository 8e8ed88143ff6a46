# Checks of single arguments, and the package's conditions.

refuse <- function(...) stop(..., call. = FALSE)

shown <- function(value) deparse(value, nlines = 1)

quoted <- function(names) toString(sQuote(names, FALSE), width = 200)

warn <- function(kind, message) {
  warning(warningCondition(message, kind = kind, class = "betatail_warning"))
}

# Keeps the shape and the names. `value` is numeric.
as_doubles <- function(value, name) {
  if (!inherits(value, "integer64")) {
    storage.mode(value) <- "double"
    return(value)
  }
  bits <- unclass(value)
  doubles <- .Call(r_from_integer64, bits)
  if (is.null(doubles)) {
    refuse(name, " holds 64-bit integers beyond 2^53, which would lose digits; subtract a constant or rescale it")
  }
  attributes(doubles) <- attributes(bits)
  doubles
}

numbers <- function(value, name) {
  if (is.numeric(value)) value <- as_doubles(value, name)
  if (!is.numeric(value) || length(value) == 0 || anyNA(value)) {
    refuse(name, " must hold numbers, none of them missing, got ", shown(value))
  }
  value
}

number <- function(value, name) {
  if (is.numeric(value)) value <- as_doubles(value, name)
  if (!is.numeric(value) || length(value) != 1 || !is.finite(value)) {
    refuse(name, " must be one finite number, got ", shown(value))
  }
  as.double(value)
}

whole <- function(value, name, least, most = 2^53) {
  value <- number(value, name)
  if (value != round(value) || value < least || value > most) {
    refuse(name, " must be a whole number from ", least, " to ", most, ", got ", value)
  }
  value
}

automatic <- -1 # BETATAIL_AUTO

whole_or_auto <- function(value, name, least) {
  if (identical(value, "auto")) automatic else whole(value, name, least)
}

# The choices come in the order of the constants in betatail.h, with NA for those not offered.
code <- function(value, name, choices) {
  offered <- choices[!is.na(choices)]
  if (!is.character(value) || length(value) != 1 || !value %in% offered) {
    refuse(name, " must be one of ", toString(dQuote(offered, FALSE)), ", got ", shown(value))
  }
  match(value, choices) - 1L
}

# The name and the value of the one argument that is not NULL.
one_of <- function(...) {
  arguments <- list(...)
  given <- Filter(Negate(is.null), arguments)
  if (length(given) != 1) refuse("give exactly one of ", toString(names(arguments)), ", got ", length(given))
  list(name = names(given), value = given[[1]])
}
