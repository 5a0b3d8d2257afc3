#' Fit the components of a system to masked data
#'
#' Builds the [series_model()] that matches the data, and fits it. [fit()] describes the warnings
#' that a fit can give. The limits of its parameters come from the likelihood: see
#' [confint()][confint.maskedcauses_fit].
#'
#' @section No failures:
#' A test without failures cannot estimate a life, but it bounds it. Hold every shape with `fixed`,
#' and `confint()`, `predict()` and `forecast_failures()` give the exact one-sided bounds of a
#' demonstration test: the lives under which a test would pass with a chance of one minus the level.
#' A component that is never a candidate gets such bounds too.
#'
#' @param data The result of [masked_data()] or [read_masked()], or any data frame with the columns
#'   that [series_model()] describes.
#' @param family One family for all components, or a character vector with one for each: in their
#'   order, or named by them. `"weibull_homogeneous"` gives Weibull components one shape.
#' @param fixed Named numbers to hold, such as `c(pump.shape = 2)`, or `NULL`. A bare name such as
#'   `shape` holds that parameter in every component.
#' @param masking `NULL`, or a matrix as in [series_model()]. Row and column names, if it has any,
#'   are matched to the components.
#' @param start `NULL`, or numbers to start from, in the order of the coefficients or with their
#'   names.
#' @param lower,upper `NULL`, or bounds that are named as `fixed` is, such as `c(shape = 8)`. The
#'   estimates and their likelihood limits stay within them.
#' @return A fit (see [fisher_mle()]) whose coefficients are named `<component>.<parameter>`. Use
#'   [summary()][summary.maskedcauses_fit], [plot()][autoplot],
#'   [predict()][predict.maskedcauses_fit] and [forecast_failures()] on it.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' fit_masked(returns)
#' fit_masked(returns, family = c(pump = "weibull", fan = "lognormal", controller = "exponential"))
#' fit_masked(returns, lower = c(pump.shape = 1), upper = c(shape = 8))
#'
#' passed <- data.frame(t = c(800, 950, 1200, 1500), omega = "right", x1 = FALSE)
#' confint(suppressWarnings(fit_masked(passed, fixed = c(shape = 2))))
#' @export
fit_masked <- function(data, family = "weibull", fixed = NULL, masking = NULL, start = NULL,
                       lower = NULL, upper = NULL) {
  check_data_frame(data)
  if (is.character(family)) family[] <- tolower(family)
  check_families(family, "family", also = "weibull_homogeneous")
  m <- series_columns(data, usual_columns)$m
  components <- attr(data, "components", exact = TRUE)
  if (length(components) != m) components <- names(family)
  if (length(components) != m) components <- NULL
  model <- masked_model(family, masking, m, components)
  layout <- series_layout(model, m)
  if (!is.null(start)) {
    if (setequal(names(start), layout$names)) start <- start[layout$names]
    check_inside(start, layout, "start")
    names(start) <- layout$names
  }
  check_named_bounds(lower, "lower", layout)
  check_named_bounds(upper, "upper", layout)
  result <- series_solver(model, needs_failures = FALSE)(
    data, start, fixed = fixed, lower = lower %||% -Inf, upper = upper %||% Inf
  )
  result$interval <- "log"
  result$time_label <- attr(data, "time_label", exact = TRUE)
  inference <- open_inference(result, layout)
  on.exit(close_inference(inference))
  for (words in few_failures(inference)) do.call(caution, words)
  result
}

# A bound without a name would hold shapes and scales alike.
check_named_bounds <- function(bounds, name, layout) {
  if (!is.null(bounds)) {
    if (!rlang::is_named(bounds) || anyDuplicated(names(bounds))) {
      fail_argument(name, "named, with each name once", bounds, "Use the names of `coef()`.")
    }
    check_parameter_names(names(bounds), name, list(layout$names, layout$parameter))
  }
}

masked_model <- function(family, masking, m, components) {
  if (!is.null(names(family))) {
    known <- list(m = m, components = components %||% paste0("x", seq_len(m)))
    family <- family[order(match_components(names(family), known, "names(family)"))]
  }
  if (length(family) != m && (length(family) != 1 || !is.null(names(family)))) {
    fail_argument(
      "family", paste("one family, or one for each of the", count_of(m, "component")), family
    )
  }
  common <- family == "weibull_homogeneous"
  if (any(common) && !all(common)) {
    fail_argument("family", "\"weibull_homogeneous\" for all components or for none", family)
  }
  families <- stats::setNames(rep_len(replace(family, common, "weibull"), m), components)
  model <- series_model(families, masking)
  model$common_shape <- all(common)
  model
}
