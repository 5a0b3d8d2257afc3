# Fleets whose workshop swaps every suspect, simulated in plain R.

fleet_parts <- list(
  names = c("bearing", "motor", "seal"), shapes = c(2.2, 1.1, 3), scales = c(5500, 7000, 3500)
)

#' The failures of units until their `ends`, with p = 0.3
#' @param factors For each unit, the factor on all its hazards.
#' @return For each failure: its `unit`, `hours` and `cause`, and a row of the parts `swapped`.
run_fleet <- function(ends, factors = rep(1, length(ends))) {
  new_lives <- function(units) {
    lives <- stats::rweibull(3 * length(units), fleet_parts$shapes, fleet_parts$scales)
    matrix(lives, ncol = 3, byrow = TRUE) * outer(factors[units], -1 / fleet_parts$shapes, `^`)
  }
  units <- seq_along(ends)
  fails <- new_lives(units)
  found <- list()
  repeat {
    hours <- pmin(fails[, 1], fails[, 2], fails[, 3])
    is_seen <- hours < ends[units]
    if (!any(is_seen)) {
      return(found)
    }
    units <- units[is_seen]
    hours <- hours[is_seen]
    fails <- fails[is_seen, , drop = FALSE]
    swapped <- fails == hours | stats::runif(length(fails)) < 0.3
    cause <- max.col(-fails, "first")
    fails[swapped] <- (hours + new_lives(units))[swapped]
    found <- list(
      unit = c(found$unit, units), hours = c(found$hours, hours), cause = c(found$cause, cause),
      swapped = rbind(found$swapped, swapped)
    )
  }
}

# The work orders of those `failures` that come before the `ends`, and a last row for each unit.
work_orders <- function(failures, ends) {
  is_past <- failures$hours < ends[failures$unit]
  sets <- vapply(0:7, function(k) toString(fleet_parts$names[bitwAnd(k, c(1, 2, 4)) > 0]), "")
  data.frame(
    unit = c(failures$unit[is_past], seq_along(ends)), hours = c(failures$hours[is_past], ends),
    status = rep(c("failed", "running"), c(sum(is_past), length(ends))),
    suspects = sets[1 + c((failures$swapped %*% c(1, 2, 4))[is_past], 0 * ends)]
  )
}
