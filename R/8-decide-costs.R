# The best age of one part, and what it costs beside other practices.

# So small a share of renewing failures gives minimal repair, to nine digits.
least_renewing_share <- 1e-9

# Without renewal, running on is judged over so many times the best age. The core does likewise.
long_run <- 10

# So many equally likely ages stand for a log's planned work.
planned_age_count <- 200L

#' What a workshop does today
#' @return A list: for each component, the `shares` of its failures that renew it; and if there is
#'   planned work, a column of the `ages` at which that replaces it.
#' @noRd
present_practice <- function(inference) {
  fit <- inference$fit
  m <- inference$layout$m
  ages <- if (length(planned_parts(fit$data)) > 0) {
    found <- series_columns(fit$data, model_columns(fit$model))
    matrix(native(rust_planned_ages(reading_spec(m), found$values, planned_age_count)), ncol = m)
  }
  list(shares = renewing_shares(fit, inference$layout), ages = ages)
}

# The costs of the two ways in which a life ends. Only a `share` of failures renew the part, so each
# renewal by failure is charged for `1 / share` failures.
renewal_costs <- function(planned, failure, share) {
  kept <- max(share, least_renewing_share)
  list(share = kept, planned = planned, failure = failure / kept, is_minimal = share == 0)
}

#' The best age of component `j`
#' @param planned Its ages from `present_practice()`, or `NULL`.
#' @return What `predicted()` gives, with its `rate`, its `saving`, its `saving_present`, the
#'   `reason` if there is no age, and the `curve` of the rate.
#' @noRd
best_age <- function(inference, j, costs, planned, confidence) {
  found <- age_with_limits(inference, j, costs, confidence)
  age <- found$estimate
  is_idle <- has_zero_hazard(inference$fit, inference$layout, j, j)
  rates <- function(ages, planned = costs$planned, failure = costs$failure) {
    setting <- c(costs$share, planned, failure)
    curve_values(inference, decision_curves(inference, "cost_rate", j, ages, setting = setting))
  }
  found$reason <- why_no_age(inference, j, age, costs, is_idle)
  if (is.na(age) || is_idle) {
    none <- if (is.na(age)) NA_real_ else 0
    return(c(found, list(rate = none, saving = none, saving_present = none)))
  }
  end <- Inf
  if (costs$is_minimal) end <- if (age < Inf) long_run * age else oldest_age(inference$fit)
  to_failure <- rates(end, planned = 0)
  rate <- if (age < Inf) rates(age) else to_failure
  present <- if (is.null(planned)) NA_real_ else mixed_rate(planned, rates, end)
  saving <- function(other) if (isTRUE(other == 0)) 0 else max(1 - rate / other, 0)
  ages <- plotted_ages(inference, j, age, costs$share)
  c(found, list(
    rate = rate, saving = saving(to_failure), saving_present = saving(present),
    curve = data.frame(age = ages, value = rates(ages), to_failure, present)
  ))
}

age_with_limits <- function(inference, j, costs, confidence) {
  extra <- costs$failure - costs$planned
  found <- if (extra > 0) {
    odds <- min(max(costs$planned / extra, 1e-100), 1e100)
    curves <- decision_curves(inference, "replacement_age", j, odds, setting = c(costs$share, 1, 1))
    target <- list(type = "quantile", curves = curves, system = j, about = j)
    predicted(inference, target, confidence)
  } else {
    never <- list(estimate = Inf, lower = Inf, upper = Inf, undetermined = FALSE)
    with_open_side(c(never, method = "profile"), confidence$side, Inf)
  }
  if (j %in% unlist(confounded_groups(inference$fit))) {
    found[c("estimate", "lower", "upper")] <- NA_real_
  }
  found
}

# The cost rate when parts are changed at each of some `ages` in turn. Those that are never changed
# run until the `end`. Each age weighs by the mean life that it leaves, which is one over the rate
# at costs of 1.
mixed_rate <- function(ages, rates, end) {
  distinct <- unique(ages)
  own <- ifelse(distinct < Inf, rates(pmin(distinct, end)), rates(end, planned = 0))
  lives <- tabulate(match(ages, distinct)) / rates(pmin(distinct, end), 1, 1)
  if (any(lives == Inf)) rates(end, planned = 0) else stats::weighted.mean(own, lives)
}

plotted_ages <- function(inference, j, age, share) {
  late <- curve_values(inference, decision_curves(inference, "quantile", j, 0.9))
  last <- c(3 * age, if (share == 1) late, 2 * oldest_age(inference$fit))
  last <- min(last[is.finite(last)][1], if (share == 1) late, na.rm = TRUE)
  max(last, if (age < Inf) 1.3 * age) * seq_len(100) / 100
}
