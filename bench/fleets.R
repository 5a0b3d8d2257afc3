# Fleets whose workshop swaps every suspect, simulated in plain R.

fleet_parts <- list(
  names = c("bearing", "motor", "seal"), shapes = c(2.2, 1.1, 3), scales = c(5500, 7000, 3500)
)

# The B10 life of each part, and of the system.
true_b10 <- function() {
  lasting <- function(t) exp(-sum((t / fleet_parts$scales)^fleet_parts$shapes))
  c(
    stats::qweibull(0.1, fleet_parts$shapes, fleet_parts$scales),
    stats::uniroot(function(t) lasting(t) - 0.9, c(1, 1e4), tol = 1e-8)$root
  )
}

#' The events of units until their `ends`, with p = 0.3
#' @param factors For each unit, the factor on all its hazards.
#' @param is_planned Whether seals are changed at about 2,500 hours, and all parts about 6,000 hours
#'   after they were last new together. Those ages vary by a fifth.
#' @return For each event: its `unit`, `hours` and `cause`, and a row of the parts `swapped`. The
#'   cause is 4 for a planned seal and 5 for an overhaul.
run_fleet <- function(ends, factors = rep(1, length(ends)), is_planned = FALSE) {
  new_lives <- function(units) {
    lives <- stats::rweibull(3 * length(units), fleet_parts$shapes, fleet_parts$scales)
    lives <- matrix(lives, ncol = 3, byrow = TRUE)
    planned <- if (is_planned) stats::rlnorm(2 * length(units), log(c(2500, 6000)), 0.2)
    cbind(
      lives * outer(factors[units], -1 / fleet_parts$shapes, `^`),
      matrix(if (is_planned) planned else Inf, length(units), 2, byrow = TRUE)
    )
  }
  units <- seq_along(ends)
  dues <- new_lives(units)
  found <- list()
  repeat {
    hours <- do.call(pmin, asplit(dues, 2))
    is_seen <- hours < ends[units]
    if (!any(is_seen)) {
      return(found)
    }
    units <- units[is_seen]
    hours <- as.vector(hours[is_seen])
    dues <- dues[is_seen, , drop = FALSE]
    cause <- max.col(-dues, "first")
    is_suspect <- stats::runif(3 * length(units)) < 0.3 & cause <= 3
    swapped <- outer(c(1:3, 3, 0)[cause], 1:3, `==`) | is_suspect | cause == 5
    is_new <- cbind(swapped, swapped[, 3], rowSums(swapped) == 3)
    dues[is_new] <- (hours + new_lives(units))[is_new]
    found <- list(
      unit = c(found$unit, units), hours = c(found$hours, hours), cause = c(found$cause, cause),
      swapped = rbind(found$swapped, swapped)
    )
  }
}

# The work orders of those events that come before the `ends`, and a last row for each unit.
work_orders <- function(events, ends) {
  is_past <- events$hours < ends[events$unit]
  sets <- vapply(0:7, function(k) toString(fleet_parts$names[bitwAnd(k, c(1, 2, 4)) > 0]), "")
  ends_status <- rep("running", length(ends))
  data.frame(
    unit = c(events$unit[is_past], seq_along(ends)), hours = c(events$hours[is_past], ends),
    status = c(c("failed", "planned")[1 + (events$cause[is_past] > 3)], ends_status),
    suspects = sets[1 + c((events$swapped %*% c(1, 2, 4))[is_past], 0 * ends)]
  )
}
