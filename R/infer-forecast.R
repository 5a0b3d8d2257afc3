#' Forecast the failures of the surviving units
#'
#' Each survivor in the data runs on from its own age for `horizon` more. A unit counts once, at its
#' first failure: replacements and new units are not included.
#'
#' The prediction interval covers the number that will in fact fail. It mixes the chance variation
#' of that number with the uncertainty of the estimates, and uses no random numbers. To stock spares
#' that suffice 95% of the time, use the upper limit at `conf.level = 0.9`.
#'
#' @param fit The fit of a series model.
#' @param horizon Positive numbers, in the unit of the data's times.
#' @param conf.level The level of the intervals: one number between 0 and 1.
#' @return A data frame with, for each horizon, a row for each component and a last one for the
#'   system: `.component`, `.horizon`, the survivors `.at_risk`, the expected number
#'   `.pred_failures`, its `.std_error`, and the limits `.pred_lower` and `.pred_upper`.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' forecast_failures(fit, horizon = 1000)
#' @export
forecast_failures <- function(fit, horizon, conf.level = 0.95) {
  layout <- fit_layout(fit, "fit")
  check_positive(horizon, infinite = TRUE)
  check_whole(length(horizon), "length(horizon)", most = 1000)
  check_level(conf.level)
  rows <- fit_rows(fit, layout)
  rows <- rows[rows$upper == Inf, ]
  ages <- unique(rows$lower)
  counts <- as.vector(rowsum(rows$count, match(rows$lower, ages)))
  warn_if_unreliable(fit)
  forecasts <- lapply(as.double(horizon), function(ahead) {
    data.frame(
      .component = c(layout$components, system_label(layout)), .horizon = ahead,
      .at_risk = sum(counts), forecast_one(fit, layout, ages, counts, ahead, conf.level)
    )
  })
  do.call(rbind, forecasts)
}

forecast_one <- function(fit, layout, ages, counts, horizon, level) {
  if (length(ages) == 0) {
    return(list(.pred_failures = 0, .std_error = 0, .pred_lower = 0, .pred_upper = 0))
  }
  chances <- function(par) {
    by_cause <- system_incidence(layout, par, ages, ages + horizon)
    cbind(by_cause, pmin(rowSums(by_cause), 1))
  }
  at_estimate <- chances(fit$par)
  expected <- colSums(at_estimate * counts)
  # The binomial with the mean and the variance of the sum over units of unequal risk.
  size <- pmin(expected^2 / colSums(at_estimate^2 * counts), sum(counts), na.rm = TRUE)
  share <- function(par) colSums(chances(par) * counts) / sum(counts)
  everyone <- seq_len(layout$m)
  found <- delta_method(fit, layout, everyone, logit_scale, share, about = c(everyone, 0))
  spread <- found$std_error / logit_scale$slope(found$estimate)
  spread[found$std_error == 0] <- 0
  limits <- vapply(seq_along(size), function(j) {
    count_limits(found$estimate[j], spread[j], size[j], sum(counts), level)
  }, numeric(2))
  # The intervals are approximate, and the system's must not fall short of a part's.
  limits[, layout$m + 1] <- pmax(
    limits[, layout$m + 1], apply(cbind(limits, 0), 1, max, na.rm = TRUE)
  )
  expected[is.na(found$estimate)] <- NA
  expected[vanished_components(fit, layout)] <- 0
  list(
    .pred_failures = expected, .std_error = found$std_error * sum(counts),
    .pred_lower = limits[1, ], .pred_upper = limits[2, ]
  )
}

# Quantiles of a count whose expected `share` of the `units` is normal on the logit scale.
count_limits <- function(share, spread, size, units, level) {
  if (is.na(spread)) {
    return(c(NA_real_, NA_real_))
  }
  means <- units * stats::plogis(
    stats::qlogis(min(share, 1)) + spread * stats::qnorm(stats::ppoints(2000))
  )
  sizes <- pmax(size, means)
  at_most <- function(count) {
    open <- sizes > count
    # The binomial's distribution function, for a size that need not be whole.
    chances <- stats::pbeta(1 - means[open] / sizes[open], sizes[open] - count, count + 1)
    (sum(chances) + sum(!open)) / length(means)
  }
  vapply((1 + c(-level, level)) / 2, function(p) {
    range <- c(-1, units)
    while (diff(range) > max(1, 1e-12 * units)) {
      middle <- floor(mean(range))
      range[1 + (at_most(middle) >= p)] <- middle
    }
    range[2]
  }, numeric(1))
}
