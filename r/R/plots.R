# Pictures of the results, in base graphics. Each `...` goes to plot(), ahead of the defaults.

ink <- "#0072B2"
shade <- "#0072B233"

new_plot <- function(defaults, ...) {
  do.call(graphics::plot.default, utils::modifyList(c(defaults, type = "n"), list(...)))
}

# An unbounded limit is drawn to the edge of the picture.
within_plot <- function(values, axis) {
  convert <- if (axis == "x") graphics::grconvertX else graphics::grconvertY
  edges <- range(convert(c(0, 1), "npc"))
  pmin(pmax(values, edges[1]), edges[2])
}

draw_band <- function(x, low, high, colour = shade) {
  graphics::polygon(c(x, rev(x)), within_plot(c(low, rev(high)), "y"), col = colour, border = NA)
}

span <- function(..., positive = FALSE) {
  values <- c(...)
  values <- values[is.finite(values) & (values > 0 | !positive)]
  if (length(values) == 0) refuse("there is no finite value to plot")
  range(values)
}

# A point and a bar for each row, named by the columns before `estimate`.
plot_intervals <- function(frame, what, logarithmic, ...) {
  parts <- lapply(frame[seq_len(match("estimate", names(frame)) - 1)], function(part) {
    if (is.numeric(part)) signif(part, 4) else part
  })
  labels <- do.call(paste, c(unname(parts), sep = ", "))
  labels <- vapply(labels, toString, "", width = 32)
  width <- min(max(graphics::strwidth(labels, "inches")) + 0.4, 0.5 * graphics::par("fin")[1])
  old <- graphics::par(mai = replace(graphics::par("mai"), 2, width))
  on.exit(graphics::par(old))
  rows <- rev(seq_len(nrow(frame)))
  new_plot(list(x = span(frame$estimate, frame$low, frame$high, positive = logarithmic), y = c(0.5, nrow(frame) + 0.5),
                xlab = what, ylab = "", yaxt = "n", log = if (logarithmic) "x" else ""), ...)
  graphics::axis(2, rows, labels, las = 1)
  graphics::segments(within_plot(frame$low, "x"), rows, within_plot(frame$high, "x"), rows, col = ink, lwd = 2)
  graphics::points(within_plot(frame$estimate, "x"), rows, pch = 19, col = ink)
}

plot_chi <- function(frame, ...) {
  pairs <- split(frame, paste(frame$first, "and", frame$second))
  strongest <- order(-vapply(pairs, function(pair) mean(pair$estimate), 0))
  pairs <- pairs[utils::head(strongest, 6)]
  colours <- grDevices::palette.colors(7)[c(6, 7, 4, 2, 3, 1)]
  new_plot(list(x = range(frame$p), y = c(0, 1), xlim = rev(range(frame$p)), log = "x",
                xlab = "chance a row of each level", ylab = "chi"), ...)
  for (i in seq_along(pairs)) {
    pair <- pairs[[i]][order(pairs[[i]]$p), ]
    draw_band(pair$p, pair$low, pair$high, grDevices::adjustcolor(colours[i], 0.3 / sqrt(length(pairs))))
    graphics::lines(pair$p, pair$estimate, col = colours[i], lwd = 2)
  }
  graphics::legend("topleft", names(pairs), col = colours, lwd = 2, bty = "n", ncol = 1 + (length(pairs) > 3),
                   title = if (length(strongest) > 6) paste("the 6 strongest of", length(strongest), "pairs"))
}

# A panel for each variable, since each has its own units, and four to a page.
plot_levels <- function(frame, ...) {
  variables <- unique(frame$variable)
  if (length(variables) > 1) {
    old <- graphics::par(mfrow = if (length(variables) == 2) c(1, 2) else c(2, 2), mar = c(4, 4, 1, 1) + 0.1)
    on.exit(graphics::par(old))
  }
  for (variable in variables) {
    own <- frame[frame$variable == variable, ]
    own <- own[order(own[[1]]), ]
    in_years <- names(own)[1] == "period"
    new_plot(list(x = range(own[[1]]), y = span(own$estimate, own$low, own$high), log = "x", ylab = variable,
                  xlim = sort(range(own[[1]]), decreasing = !in_years),
                  xlab = if (in_years) "return period, in years" else "chance a row"), ...)
    draw_band(own[[1]], own$low, own$high)
    graphics::segments(own[[1]], within_plot(own$low, "y"), y1 = within_plot(own$high, "y"), col = shade)
    graphics::lines(own[[1]], own$estimate, type = "o", pch = 20, col = ink, lwd = 2)
  }
}

plot_curve <- function(frame, data, lower, ...) {
  variables <- colnames(data)
  x <- frame[frame$variable == variables[1], ]
  y <- frame[frame$variable == variables[2], ]
  if (nrow(x) == 0 || !identical(x$point, y$point)) refuse("a curve needs both rows of each of its points")
  new_plot(list(x = span(data[, 1], x$estimate), y = span(data[, 2], y$estimate),
                xlab = variables[1], ylab = variables[2]), ...)
  # The band's inner edge joins the milder limits, which for a lower side are the high ones.
  around <- function(part, is_lower) if (is_lower) c(part$high, rev(part$low)) else c(part$low, rev(part$high))
  graphics::polygon(within_plot(around(x, lower[1]), "x"), within_plot(around(y, lower[2]), "y"), col = shade, border = NA)
  graphics::points(data, pch = 20, cex = 0.5, col = "grey50")
  graphics::lines(x$estimate, y$estimate, col = ink, lwd = 2)
}

plot.betatail_estimate <- function(x, ...) {
  about <- attr(x, "about")
  frame <- as.data.frame(x)
  if (is.null(about) || !all(about$names %in% names(frame))) {
    plot(frame, ...) # some columns were dropped
  } else if (about$question == "return_curve") {
    plot_curve(frame, about$data, about$lower, ...)
  } else if (about$question == "return_level") {
    plot_levels(frame, ...)
  } else if (about$question == "chi" && length(unique(frame$p)) > 1) {
    plot_chi(frame, ...)
  } else {
    what <- switch(about$question, chi = "chi", probability = "chance a row", "return period, in years")
    plot_intervals(frame, what, logarithmic = about$question != "chi", ...)
  }
  invisible(x)
}

plot.joint_tail <- function(x, p = exp(seq(log(0.2), log(min(0.02, 1 / x$n)), length.out = 15)), ...) {
  # Each level would repeat the warnings of the one before.
  kinds <- character()
  chi <- withCallingHandlers(joint_chi(x, p), betatail_warning = function(doubt) {
    if (doubt$kind %in% kinds) invokeRestart("muffleWarning")
    kinds <<- c(kinds, doubt$kind)
  })
  plot(chi, ...)
}

plot.betatail_bootstrap <- function(x, ...) {
  about <- attr(x, "about")
  frame <- as.data.frame(x)
  # Points that differ make a curve if one coordinate orders them, and any other follows it.
  along <- if (NROW(about$x) > 2) Find(function(j) !anyDuplicated(about$x[, j]), seq_along(about$names))
  if (is.null(along) || qr(scale(about$x, scale = FALSE))$rank > 1) {
    plot_intervals(frame, about$statistic, logarithmic = FALSE, ...)
  } else {
    frame <- frame[order(frame[[along]]), ]
    new_plot(list(x = range(frame[[along]]), y = span(frame$estimate, frame$band_low, frame$band_high),
                  xlab = about$names[along], ylab = about$statistic), ...)
    draw_band(frame[[along]], frame$band_low, frame$band_high)
    draw_band(frame[[along]], frame$low, frame$high)
    graphics::lines(frame[[along]], frame$estimate, col = ink, lwd = 2)
  }
  invisible(x)
}
