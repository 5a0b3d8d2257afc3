#' A fit as data frames
#'
#' @param x A fit. `augment()` needs that of a series model.
#' @param conf.int `TRUE` to add confidence limits.
#' @param conf.level The confidence level: one number between 0 and 1.
#' @param data,newdata A data frame to add to, in place of the data of the fit.
#' @param ... For `tidy()`, passed to [confint()][confint.maskedcauses_fit].
#' @param exponentiate `TRUE` to give the exponentials of the estimates and their limits, as broom
#'   does; the standard errors stay as they are. In a series model this concerns only the effects.
#' @return
#' * `tidy()`: a row for each parameter, with `term`, `estimate` and `std.error`; for a series model
#'   also `component` and `parameter`; and `conf.low` and `conf.high` if asked for. With
#'   covariates, `time.ratio` is the factor on life of one unit of each term, with its limits
#'   `time.ratio.low` and `time.ratio.high`. With a `shape_formula`, `shape.ratio` and its limits
#'   are the same for the effects on shapes. `prior.low` and `prior.high` hold any prior.
#' * `glance()`: one row, with `logLik`, `df`, `AIC`, `BIC`, `deviance`, `nobs` and `converged`;
#'   and `prior` if one was used.
#' * `augment()`: the data, with the system's `.pred_survival` at each row's time, and for failures
#'   the likeliest cause `.pred_cause` and its probability `.prob_cause`. `.resid` is the Cox-Snell
#'   residual: the cumulative hazard since the entry, or its mean for a failure within an interval.
#'   In a log, the survival and the residual are those of the span since the unit's previous row,
#'   and `.age_<component>` is the age of each part at its end.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.maskedcauses_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...,
                                  exponentiate = FALSE) {
  check_flag(conf.int)
  check_flag(exponentiate)
  table <- data.frame(term = term_names(x), estimate = unname(x$par), std.error = unname(se(x)))
  if (conf.int) {
    check_level(conf.level)
    table[c("conf.low", "conf.high")] <- unname(
      suppressMessages(confint(x, level = conf.level, ...), classes = "maskedcauses_message")
    )
  } else {
    given <- c(if (!missing(conf.level)) "conf.level", rlang::names2(list(...)))
    warn_of_unused(given, "without `conf.int = TRUE`")
  }
  table <- with_term_details(x, table)
  if (has_prior(x)) {
    table[c("prior.low", "prior.high")] <- x$constraints[c("prior_lower", "prior_upper")]
  }
  if (exponentiate) exponentiated(table, x) else table
}

with_term_details <- function(fit, table) UseMethod("with_term_details", fit_kind(fit))

#' @export
with_term_details.general_kind <- function(fit, table) table

#' @export
with_term_details.series_kind <- function(fit, table) {
  layout <- fit_layout(fit)
  table$component <- c(NA, layout$components)[layout$owner + 1]
  table$parameter <- layout$parameter
  if (has_covariates(fit$model)) {
    table <- with_ratios(table, "time.ratio", layout$column > 0 & !layout$on_shape)
  }
  if (has_shape_terms(fit$model)) with_ratios(table, "shape.ratio", layout$on_shape) else table
}

with_ratios <- function(table, name, is_effect) {
  ends <- c(estimate = "", conf.low = ".low", conf.high = ".high")
  ends <- ends[names(ends) %in% names(table)]
  table[paste0(name, ends)] <- exp(table[names(ends)] * ifelse(is_effect, 1, NA))
  table
}

# Of a series model, only the effects are logs of ratios.
exponentiated <- function(table, fit) {
  rows <- fit_traits(fit)$is_log_ratio
  if (!any(rows)) warn_of_unused("exponentiate", "for a fit without effects")
  columns <- intersect(
    c("estimate", "conf.low", "conf.high", "prior.low", "prior.high"), names(table)
  )
  table[rows, columns] <- exp(table[rows, columns])
  table
}

#' @rdname tidy.maskedcauses_fit
#' @export
glance.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  table <- data.frame(
    logLik = x$loglik, df = attr(logLik(x), "df"), AIC = quietly(aic(x)),
    BIC = if (is.null(x$nobs)) NA_real_ else quietly(bic(x)), deviance = deviance(x),
    nobs = nobs(x), converged = x$converged
  )
  if (has_prior(x)) table$prior <- TRUE
  table
}

#' @rdname tidy.maskedcauses_fit
#' @export
augment.maskedcauses_fit <- function(x, data = NULL, newdata = NULL, ...) {
  x <- up_to_date(x)
  layout <- fit_layout(x, "x")
  warn_of_dots(...)
  if (!is.null(newdata) && !is.null(data)) warn_of_unused("data", "beside `newdata`")
  given <- newdata %||% data %||% x$data
  check_data_frame(given, if (is.null(newdata)) "data" else "newdata")
  df <- as_fit_table(x, given)
  if (!is.null(newdata %||% data)) check_carried_meaning(df, x$model$candset)
  df <- with_fit_components(x, df)
  # Reading a log can add rows.
  if (nrow(df) != nrow(given)) given <- df
  causes <- row_causes(x, layout, df)
  # Components that cannot be told apart are one cause.
  labels <- layout$components
  for (group in confounded_groups(x)) {
    labels[group] <- paste(labels[group], collapse = " or ")
    causes$component[causes$component %in% group] <- group[1]
    key <- causes$row * (layout$m + 1) + causes$component
    causes$chance <- as.vector(rowsum(causes$chance, key, reorder = FALSE))[match(key, unique(key))]
  }
  points <- curve_points(number_column(df, x$model$lifetime))
  curves <- new_curves("survival", seq_len(layout$m), NULL, points, design_matrix(x$model, df))
  inference <- list(fit = x, layout = layout)
  unknown <- is_undetermined(inference, curves)
  warn_of_undetermined(x, unknown, "prediction")
  likeliest <- order(causes$row, -causes$chance)
  likeliest <- replace(likeliest[match(seq_len(nrow(df)), causes$row[likeliest])], unknown, NA)
  tell_of_prior(x)
  given <- as.data.frame(given)
  exposures <- colSums(row_exposures(x, layout, df))
  survival <- if (record_traits(df)$has_events) exp(-exposures) else curve_values(inference, curves)
  given$.pred_survival <- replace(survival, unknown, NA)
  given$.resid <- replace(exposures, unknown, NA)
  given$.pred_cause <- labels[causes$component[likeliest]]
  given$.prob_cause <- causes$chance[likeliest]
  ages <- part_ages(df, model_columns(x$model))
  if (!is.null(ages)) {
    given[paste0(".age_", layout$components)] <- lapply(seq_len(layout$m), function(j) ages[j, ])
  }
  given
}
