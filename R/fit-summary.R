#' Summarise a fit
#'
#' The summary holds the coefficients with their intervals, and anything that is wrong with the fit.
#' For a series model it also has a row for each component and one for the system:
#'
#' * `b10`, with `b10_lower` and `b10_upper`: the age by which a tenth would fail of this cause, if
#'   there were no other.
#' * `failures`: how many of the observed failures it is expected to have caused.
#' * `share`: the share of all systems that it ends in the long run. Unlike `failures`, this rests
#'   on the model beyond the ages that were observed.
#'
#' @param object A fit.
#' @param level,conf.level The confidence level, under either name: one number between 0 and 1.
#' @param method The kind of interval, as in [confint()][confint.maskedcauses_fit]. The default is
#'   `"log"` for the result of [fit_masked()], and `"wald"` otherwise.
#' @param ... Ignored.
#' @return A list with the matrix `coefficients`, `loglik`, `aic`, `nobs`, `converged`, `notes` and,
#'   for a series model, the data frame `components`.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' summary(fit_masked(returns))
#' @export
summary.maskedcauses_fit <- function(object, level = 0.95, method = NULL, conf.level = level,
                                     ...) {
  level <- conf.level
  summary <- basic_summary(object, level, method)
  if (!is.null(object[["series"]])) {
    summary$components <- component_summary(object, level)
    summary$notes <- c(summary$notes, extrapolation_note(object))
    summary$time_label <- object[["time_label"]]
    rownames(summary$coefficients) <- term_names(object)
  }
  summary
}

basic_summary <- function(fit, level = 0.95, method = NULL) {
  resampled <- inherits(fit, "maskedcauses_boot")
  method <- if (resampled) "perc" else method %||% fit[["interval"]] %||% "wald"
  limits <- if (resampled) {
    confint(fit, level = level)
  } else {
    confint(fit, level = level, method = method)
  }
  summary <- list(
    coefficients = cbind(Estimate = fit$par, "Std. Error" = se(fit), limits),
    status = fit$status, method = method, level = level, loglik = fit$loglik, aic = aic(fit),
    nobs = fit$nobs, converged = fit$converged,
    replicates = if (resampled) c(used = nrow(fit$replicates), failed = fit$failed),
    notes = lapply(diagnoses(fit), function(diagnosis) unname(unlist(diagnosis[2:4])))
  )
  structure(summary, class = c("maskedcauses_summary", "summary_fisher_mle"))
}

component_summary <- function(fit, level) {
  layout <- fit_layout(fit)
  everyone <- seq_len(layout$m)
  lives <- lapply(c(as.list(everyone), list(everyone)), function(chosen) {
    life <- function(par) system_value(layout, par, "quantile", 0.1, chosen)
    unlist(delta_method(fit, layout, chosen, log_scale, life, level))
  })
  lives <- do.call(rbind, lives)
  causes <- row_causes(fit$model, layout, fit$par, fit$data)
  counts <- number_column(fit$data, "n_units")[causes$row] %||% 1
  failures <- tapply(causes$chance * counts, factor(causes$component, everyone), sum, default = 0)
  table <- data.frame(
    component = c(layout$components, system_label(layout)), family = c(layout$families, NA),
    b10 = lives[, "estimate"], b10_lower = lives[, "lower"], b10_upper = lives[, "upper"],
    failures = c(as.vector(failures), sum(failures)),
    share = c(system_incidence(layout, fit$par, 0, Inf), 1)
  )
  table$b10[vanished_components(fit, layout)] <- Inf
  table$share[unlist(fit$series$confounded)] <- NA
  table$failures[unlist(confounded_groups(fit))] <- NA
  table
}

# A note, if the data cover too little of the system's life for the table to be taken at its word.
extrapolation_note <- function(fit) {
  layout <- fit_layout(fit)
  oldest <- last_age(fit_rows(fit, layout))
  failed <- -expm1(-system_value(layout, fit$par, "cumhaz", oldest))
  if (fit$converged && failed < 0.25) {
    list(paste0(
      "Only ", signif(100 * failed, 2), "% fail by the oldest age in the data, ", signif(oldest, 4),
      ". The shares, and any life beyond that age, are extrapolations."
    ))
  }
}

system_label <- function(layout) if ("system" %in% layout$components) "(system)" else "system"

#' @export
print.maskedcauses_fit <- function(x, ...) {
  print(basic_summary(x))
  invisible(x)
}

#' @export
print.maskedcauses_summary <- function(x, ...) {
  cat("Maximum Likelihood Estimate (Fisherian)\n", strrep("-", 40), "\n\nCoefficients:\n", sep = "")
  print(format_coefficients(x$coefficients, x$status), quote = FALSE, right = TRUE)
  described <- c(
    log = "on the log scale", profile = "from profiles", perc = "bootstrap percentiles"
  )
  if (x$method %in% names(described)) cat("Intervals are ", described[[x$method]], ".\n", sep = "")
  if (!is.null(x$components)) print_components(x$components, x$level, x$time_label)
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
    writeLines(strwrap(paste(c("Note:", note), collapse = " "), exdent = 2))
  }
  invisible(x)
}

format_fit_statistic <- function(value) {
  format(value, digits = max(4, getOption("digits")), scientific = 6)
}

# Each row has the decimals that give its estimate `digits` figures, as rows differ in their units.
format_rows <- function(table, digits) {
  shown <- apply(table, 1, function(row) {
    size <- floor(log10(max(abs(row[1]), 1e-300)))
    plain <- (abs(row) < 1e9 & (size > -5 | row[1] == 0)) %in% c(TRUE, NA)
    decimals <- if (isTRUE(size > -5)) max(0, digits - 1 - size) else digits - 1
    # A value far under the estimate must not print as 0.
    plain[which(row != 0 & abs(row) < 0.5 * 10^-decimals & row[1] != 0)] <- FALSE
    ifelse(plain, sprintf("%.*f", as.integer(decimals), row), sprintf("%.*e", digits - 2L, row))
  })
  matrix(shown, nrow(table), byrow = TRUE, dimnames = dimnames(table))
}

format_coefficients <- function(table, status) {
  shown <- format_rows(table, 5L)
  shown[status == "fixed", 2] <- "fixed"
  shown[status == "fixed", 3:4] <- ""
  shown
}

print_components <- function(components, level, unit) {
  shown <- cbind(
    Family = ifelse(is.na(components$family), "", components$family),
    format_rows(as.matrix(components[c("b10", "b10_lower", "b10_upper")]), 4L),
    Failures = sprintf("%.1f", components$failures),
    Share = ifelse(is.na(components$share), "NA", sprintf("%.1f%%", 100 * components$share))
  )
  dimnames(shown) <- list(
    components$component, c("Family", "B10 life", limit_names(level), "Failures", "Share")
  )
  cat("\nComponents:\n")
  print(shown, quote = FALSE, right = TRUE)
  cat(
    "B10 life: the age", if (!is.null(unit)) paste0(" (", unit, ")"),
    " by which 10% would fail of this cause alone.\n",
    "Failures: its expected part of those seen. Share: its part of all, in the long run.\n",
    sep = ""
  )
}
