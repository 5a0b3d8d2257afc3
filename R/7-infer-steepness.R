# Finds the shapes that rest on too few failures.

# Chance clusters of masked failures make steep shapes. To tell the two apart, a shape needs over
# this many failures, and more the steeper it is than the system's. docs/limits.md has the tuning.
# Attributed failures are sums of shares, so two of them can come to a little over 2.
too_few_for_shape <- 2.001

# With fewer failures than this in all, a cluster also raises the system's own steepness.
failures_for_system_shape <- 25

# A component that is under this many times as steep as the system holds no cluster.
ordinary_steepness <- 1.5

steepest_supported <- function(failures, sole_failures, all_failures) {
  trust_in_system <- min(all_failures / failures_for_system_shape, 1)^2
  pmax(trust_in_system * sqrt(5 * failures * (1 + sole_failures)), ordinary_steepness)
}

# A shape is settled, whatever its failures, if its log has little variance and it is not extreme.
# Between inspections an extreme shape can sit on a plateau, where the variance says nothing.
settled_variance <- 0.1

extreme_shape <- 10

# Which parameters are shapes that rest on too few failures, and that have no bound and no prior.
weak_shapes <- function(inference) {
  fit <- inference$fit
  layout <- inference$layout
  bounded <- (layout$steep > 0 & (fit$constraints$upper %||% Inf) < Inf) |
    (layout$steep < 0 & (fit$constraints$lower %||% 0) > 0) | has_prior_range(fit$constraints)
  held <- fit$status %in% c("fixed", "vanished", "at_zero", "infinite")
  open <- layout$steep != 0 & !bounded & !held
  # With covariates, a shape is judged amid the data, not at their origin.
  settled <- diag(core_covariance(fit)) <= settled_variance &
    core_par(fit)^layout$steep < extreme_shape
  doubtful <- open & (fit$status != "free" | !settled)
  if (!any(doubtful)) {
    return(doubtful)
  }
  steepness <- c(1, native(rust_steepness(inference$pointer, core_par(fit))))[layout$owner + 1]
  failures <- shape_failures(inference)
  sole <- c(sum(inference$attributed), inference$tally$unmasked_failures)[layout$owner + 1]
  too_steep <- (steepness > steepest_supported(failures, sole, sum(inference$attributed))) %in% TRUE
  too_few <- !(failures > too_few_for_shape) %in% TRUE
  doubtful & (too_few | too_steep | fit$status == "runaway")
}

shape_failures <- function(inference) {
  c(sum(inference$attributed), inference$attributed)[inference$layout$owner + 1]
}
