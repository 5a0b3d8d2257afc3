# Prints fits and their summaries.

#' @export
print.maskedcauses_fit <- function(x, digits = 5, ...) {
  print(brief_summary(x), digits, ...)
  invisible(x)
}

# What is printed of a fit.
brief_summary <- function(fit) UseMethod("brief_summary", fit_kind(fit))

#' @export
brief_summary.general_kind <- function(fit) basic_summary(fit, NULL)

# The lives and the parameters, without the explanations of a whole summary.
#' @export
brief_summary.masked_kind <- function(fit) {
  summary <- series_summary(fit, is_brief = TRUE)
  summary[c("effects", "masking")] <- NULL
  summary$is_brief <- TRUE
  summary
}

#' @export
print.maskedcauses_summary <- function(x, digits = 5, ...) {
  warn_of_dots(...)
  digits <- digits %||% 5
  check_whole(digits, most = 15)
  # Only a result of `fit_masked()` has a title. The others keep the original's layout.
  if (is.null(x[["title"]])) {
    cat("Maximum Likelihood Estimate (Fisherian)\n", strrep("-", 40), "\n", sep = "")
    print_coefficients(x, "Coefficients", digits)
    if (!is.null(x$components)) print_components(x, max(digits - 1, 1))
  } else {
    writeLines(x$title)
    print_components(x, max(digits - 1, 1))
    print_coefficients(x, "Parameters", digits)
  }
  cat("\nLog-likelihood: ", format_fit_statistic(x$loglik), "\n", sep = "")
  cat("AIC: ", format_fit_statistic(x$aic), "\n", sep = "")
  if (!is.null(x$nobs)) {
    cat("Number of observations: ", format(x$nobs, scientific = FALSE), "\n", sep = "")
  }
  if (!is.null(x$replicates)) {
    cat(
      "Bootstrap replicates: ", x$replicates[1], " used, ", x$replicates[2], " failed\n", sep = ""
    )
  }
  for (note in x$notes) {
    cat("\n")
    write_notes(paste(c("Note:", note), collapse = " "))
  }
  invisible(x)
}

print_coefficients <- function(summary, heading, digits) {
  cat("\n", heading, ":\n", sep = "")
  table <- summary$coefficients
  # A fit stops short of a hazard of 0, at a scale that means nothing.
  table[summary$unbounded, 1] <- Inf
  shown <- format_coefficients(table, summary$status, digits)
  is_cut <- !is.null(summary[["unlimited"]])
  print(if (is_cut) shown[, 1:2] else shown, quote = FALSE, right = TRUE)
  described <- c(
    log = "on the log scale", profile = "from profiles", perc = "bootstrap percentiles"
  )[summary$method]
  if (is_cut) {
    write_notes("With so many parts, most limits take a while. `summary()` finds them all.")
  } else if (!is.na(described)) {
    cat("Intervals are ", described, ".\n", sep = "")
  }
  if (!is.null(summary[["prior"]])) {
    write_notes(paste(summary$prior, "The log-likelihood and the AIC are those of the data alone."))
  }
  print_effects(summary[["effects"]], "Effects", summary$level)
  print_effects(summary$shape_effects, "Effects on the shape", summary$level)
}

format_fit_statistic <- function(value) {
  format(round(value, 9), digits = max(4, getOption("digits")), scientific = 6)
}

# Each row has the decimals that give its estimate `digits` figures, as rows differ in their units.
format_rows <- function(table, digits) {
  digits <- as.integer(digits)
  shown <- apply(table, 1, function(row) {
    size <- floor(log10(max(abs(c(row[is.finite(row)], 0)[1]), 1e-300)))
    plain <- (abs(row) < 1e9 & (size > -5 | row[1] == 0)) %in% c(TRUE, NA)
    decimals <- if (isTRUE(size > -5)) max(0, digits - 1 - size) else digits - 1
    # A value far under the estimate must not print as 0.
    plain[which(row != 0 & abs(row) < 0.5 * 10^-decimals & row[1] != 0)] <- FALSE
    ifelse(
      plain, sprintf("%.*f", as.integer(decimals), row), sprintf("%.*e", max(digits - 2L, 0L), row)
    )
  })
  matrix(shown, nrow(table), byrow = TRUE, dimnames = dimnames(table))
}

format_coefficients <- function(table, status, digits) {
  shown <- format_rows(table, digits)
  shown[status == "fixed", 2] <- "fixed"
  shown[status == "fixed", 3:4] <- ""
  shown
}

format_shapes <- function(shapes, digits) {
  ifelse(is.na(shapes), "", vapply(shapes, format, character(1), digits = digits))
}

print_components <- function(summary, digits) {
  components <- summary$components
  # A summary that release 1.0 saved has its one life among the components.
  lives <- summary$lives %||% data.frame(
    p = 0.1, life = components$b10, lower = components$b10_lower, upper = components$b10_upper,
    method = "delta"
  )
  # One component is the system.
  if (nrow(components) == 2) {
    components <- components[1, ]
    lives <- utils::head(lives, nrow(lives) / 2)
  }
  names <- life_names(unique(lives$p))
  shown_lives <- format_rows(as.matrix(lives[c("life", "lower", "upper")]), digits)
  shown_lives[summary[["unlimited"]], 2:3] <- ""
  colnames(shown_lives) <- c(
    if (length(names) == 1) paste(names, "life") else "Age", limit_names(summary$level)
  )
  shown <- cbind(
    Family = ifelse(is.na(components$family), "", components$family),
    Shape = if (!is.null(components[["shape"]])) format_shapes(components$shape, digits),
    if (length(names) == 1) shown_lives, Failures = sprintf("%.1f", components$failures),
    Share = ifelse(is.na(components$share), "NA", sprintf("%.1f%%", 100 * components$share))
  )
  at <- if (!is.null(summary$conditions)) paste(", at", describe_conditions(summary$conditions))
  cat("\nComponents", at, ":\n", sep = "")
  print(`rownames<-`(shown, components$component), quote = FALSE, right = TRUE)
  if (length(names) > 1) {
    cat("\nLives:\n")
    labels <- replace(lives$component, duplicated(lives$component), "")
    print(`rownames<-`(cbind(Life = names, shown_lives), labels), quote = FALSE, right = TRUE)
  }
  writeLines(paste0(
    names[1], " life: the age", in_unit(summary$time_label),
    " by which ", substring(names[1], 2), "% would fail of this cause alone."
  ))
  if (!isTRUE(summary$is_brief)) explain_components(summary, lives$method)
}

explain_components <- function(summary, methods) {
  components <- summary$components
  sources <- limit_sources[names(limit_sources) %in% methods]
  writeLines(c(
    paste0("  Its limits are from ", enumerate(sources, last = "or, with many failures,"), "."),
    if (!is.null(components[["shape"]]) && "lognormal" %in% components$family) {
      "Shape: for the lognormal, sdlog."
    },
    "Failures: the observed failures attributed to this component.",
    if (isTRUE(summary$is_repaired)) {
      "Share: the share of new units whose first failure would be of this cause."
    } else {
      "Share: the share of all units that would eventually fail because of it."
    }
  ))
  explain_record(summary)
  if (!is.null(summary$masking)) write_notes(paste("Masking:", summary$masking))
  if (!is.null(summary$wrong_lists)) {
    write_notes(describe_wrong_lists(summary$wrong_lists, summary$level))
  }
}

# Prints what the fields that a kind of record has added to a summary mean.
explain_record <- function(summary) UseMethod("explain_record", meaning_kind(summary))

#' @export
explain_record.units_record <- function(summary) invisible()
