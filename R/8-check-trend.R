# The test of a log for a trend in the ages of its units, in check_fit().

# The fall in AIC at which another reading of `replaced` is suggested: with a trend, and without
# one. If the present reading is right, chance exceeds the second under one time in 100.
least_aic_gains <- c(2, 10)

#' Whether old units fail more or less than young ones, beyond what the ages of their parts explain
#' @return `NULL` if there is no such test. Otherwise a list: its `row`, whether the trend
#'   `is_rising`, and the `other` reading of `replaced`.
#' @noRd
test_trend <- function(inference) {
  fit <- inference$fit
  df <- fit$data
  is_enough <- sum(inference$attributed) >= least_failures_to_test - 1e-6
  if (!record_traits(df)$is_repaired || is.null(fit_clock(fit)) || !is_enough) {
    return(NULL)
  }
  cells <- record_cells(df, new_clock(df, numeric(nrow(df)), FALSE), NULL)
  cells$spec$skips_unknown_ages <- TRUE
  score <- excess_counts(fit, cells, FALSE)$periods[[1]]$trend
  list(
    row = data.frame(component = NA, test = "trend", statistic = score^2, df = 1),
    is_rising = score > 0, other = other_reading(fit)
  )
}

# The `fit` in which failures renew nothing, or else their suspects; its `gain` in AIC; and whether
# it `is_renewing`. Failures within intervals have another likelihood under each, and give NULL.
other_reading <- function(fit) {
  df <- fit$data
  is_failure <- df$omega != "right"
  if (any(df$omega[is_failure] != "exact")) {
    return(NULL)
  }
  flags <- lapply(series_columns(df, usual_columns)$values$candidates, `==`, 1)
  suspects <- distinct_sets(lapply(flags, `&`, is_failure))
  own <- replaced_parts(df, suspects)
  is_renewing <- !any(lengths(own$lists)[own$places[is_failure]] > 0)
  lists <- if (is_renewing) suspects$lists else rep(list(integer()), length(suspects$lists))
  # Failures before an entry have set the ages of parts too.
  places <- ifelse(is_failure, length(own$lists) + suspects$places, own$places)
  other <- with_replaced_parts(df, list(lists = c(own$lists, lists), places = places))
  found <- tryCatch(refit(fit, data = other), maskedcauses_error = function(error) NULL)
  if (isTRUE(found$converged)) {
    list(fit = found, gain = quietly(aic(fit) - aic(found)), is_renewing = is_renewing)
  }
}

# `p_value` is the adjusted one of the test's row.
trend_verdict <- function(trend, p_value) {
  if (is.null(trend)) {
    return(NULL)
  }
  is_found <- isTRUE(p_value < significance_level)
  is_better <- isTRUE(trend$other$gain > least_aic_gains[2 - is_found])
  words <- c(
    if (is_found) {
      paste0(
        "There is a trend: old units fail ", if (trend$is_rising) "more" else "less",
        " often than the ages of their parts explain."
      )
    },
    if (is_better) reading_advice(trend$other),
    if (is_found && !is_better) {
      paste(
        "Repairs may be neither as good as new nor as bad as old, or the duty may have changed.",
        "Check `replaced`, and look at `plot(fit, \"cumulative\")`."
      )
    }
  )
  if (length(words) > 0) paste(words, collapse = " ")
}

reading_advice <- function(other) {
  layout <- fit_layout(other$fit)
  shapes <- other$fit$par[layout$parameter == "shape" & layout$column == 0]
  paste0(
    "The log fits better if a failure renews ",
    if (other$is_renewing) {
      "its suspects: read it without `replaced`"
    } else if (length(planned_parts(other$fit$data)) > 0) {
      "nothing: read it with a column `replaced` that is blank at failures"
    } else {
      "nothing: read it with `replaced = FALSE`"
    },
    ". The AIC is then ", plain_number(round(other$gain)), " less",
    if (length(shapes) == 1) paste(", and the shape is", plain_number(signif(shapes, 3))), "."
  )
}
