#' Fit the components of a system to masked data
#'
#' Builds the [series_model()] that matches the data, and fits it. [fit()] describes the warnings
#' that a fit can give.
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
#' @return A fit (see [fisher_mle()]) whose coefficients are named `<component>.<parameter>`. Use
#'   [summary()][summary.maskedcauses_fit], [plot()][autoplot],
#'   [predict()][predict.maskedcauses_fit] and [forecast_failures()] on it.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' fit_masked(returns)
#' fit_masked(returns, family = c(pump = "weibull", fan = "lognormal", controller = "exponential"))
#' @export
fit_masked <- function(data, family = "weibull", fixed = NULL, masking = NULL, start = NULL) {
  check_data_frame(data)
  if (is.character(family)) family[] <- tolower(family)
  check_families(family, "family", also = "weibull_homogeneous")
  m <- series_columns(data, c("t", "t_upper", "omega", "x"))$m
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
  result <- fit(model)(data, start, fixed = fixed)
  result$interval <- "log"
  result$time_label <- attr(data, "time_label", exact = TRUE)
  result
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
