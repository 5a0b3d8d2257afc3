# What a fit, a prediction or a forecast says about how far it can be trusted.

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

# An age this many times the oldest in the data is far past them.
extrapolated_age_ratio <- 3

# Which parameters are shapes that rest on too few failures, and that have no bound and no prior.
weak_shapes <- function(inference) {
  fit <- inference$fit
  layout <- inference$layout
  bounded <- (layout$steep > 0 & (fit$constraints$upper %||% Inf) < Inf) |
    (layout$steep < 0 & (fit$constraints$lower %||% 0) > 0) | is_believed(fit$constraints)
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

#' Words for the weak shapes of the chosen components
#' @return A list that is empty, or holds the arguments of `caution()`.
#' @noRd
few_failures <- function(inference, chosen = seq_len(inference$layout$m), subject = NULL) {
  fit <- inference$fit
  layout <- inference$layout
  weak <- which(inference$weak & fit$status == "free" & layout$owner %in% c(0, chosen))
  if (length(weak) == 0 || !fit$converged) {
    return(list())
  }
  owners <- if (0 %in% layout$owner[weak]) seq_len(layout$m) else layout$owner[weak]
  terms <- term_names(fit)[weak]
  failures <- pmax(round(shape_failures(inference)[weak]), 1)
  whose <- paste0("shape", if (length(weak) > 1) "s", " of ", name_components(layout, owners))
  rest <- if (length(weak) > 1) "rest" else "rests"
  is_varied <- layout$owner[weak] %in% layout$owner[layout$on_shape]
  values <- signif(ifelse(is_varied, core_par(fit)[weak], fit$par[weak]), 3)
  bound <- if (layout$steep[weak[1]] > 0) "`upper`" else "`lower`"
  list(list(
    "few_failures",
    if (is.null(subject)) {
      paste("The", whose, rest, "on too few failures.")
    } else {
      paste0("This ", subject, " depends on the ", whose, ", which ", rest, " on too few failures.")
    },
    utils::head(paste0(
      code(terms), " is ", values, ifelse(is_varied, " at mean conditions", ""), ", from about ",
      vapply(failures, count_of, character(1), "failure"), "."
    ), 5),
    c(
      paste0(
        "If you know the shape roughly, give its range, as in `prior = list(",
        layout$parameter[weak[1]],
        if (layout$steep[weak[1]] > 0) " = c(1.5, 3))`." else " = c(0.4, 0.8))`."
      ),
      "Otherwise go by the limits, not by the estimates, above all beyond the ages in the data.",
      if (any(is_varied)) "Leave terms out of `shape_formula`.",
      paste0(
        "You can also hold the shape with `fixed` or bound it with ", bound,
        if (layout$m > 1 && length(owners) == length(weak)) {
          "; or give all components one shape with `family = \"weibull_homogeneous\"`"
        },
        "."
      )
    ),
    components = layout$components[owners]
  ))
}

# All that is doubtful about a fit that is otherwise sound, as lists for `caution()`.
fit_cautions <- function(inference) {
  c(
    fit_end_of_cover(inference$fit), few_failures(inference), shape_cautions(inference),
    unidentified_fractions(inference),
    missing_teardowns(inference$fit, inference$layout), unused_schedule(inference$fit),
    negative_energies(inference$fit, inference$layout),
    prior_conflicts(inference$fit, inference$layout),
    priors_at_far_origin(inference$fit, inference$layout), lost_survivors(inference$fit)
  )
}

warn_if_unreliable <- function(fit) {
  if (!fit$converged) {
    caution(
      "not_converged", "The fit has not converged, so what follows from it cannot be trusted.",
      remedy = "`summary()` says why."
    )
  }
}

#' Warn of all that a prediction or a forecast about the `system` leans on
#' @param subject `"prediction"`, `"forecast"` or `"factor"`.
#' @param reach,newdata The greatest age that it concerns, and any conditions of its own.
#' @noRd
warn_of_cautions <- function(inference, subject, system, reach, newdata = NULL) {
  fit <- inference$fit
  warn_if_unreliable(fit)
  cautions <- c(few_failures(inference, system, subject), thin_shapes(inference, system, newdata))
  for (words in cautions) do.call(caution, words)
  warn_of_vanished(fit, inference$layout, subject, system)
  oldest <- oldest_age(fit)
  # Going past the ages of its data is the purpose of an accelerated test.
  if (isTRUE(reach > extrapolated_age_ratio * oldest) && !has_covariates(fit$model)) {
    caution(
      "extrapolation", paste("This", subject, "reaches far past the data."),
      paste0(
        "It concerns ages up to ", signif(reach, 3), ", and the oldest in the data is ",
        signif(oldest, 3), "."
      ),
      "Its limits do not allow for a wrong family, or for a cause that has not yet been seen."
    )
  }
}

# A number this many times the range of the data outside that range is far from them.
extrapolated_range_ratio <- 3

warn_of_far_conditions <- function(fit, newdata, subject) {
  if (is.null(newdata) || !has_covariates(fit$model)) {
    return(invisible())
  }
  seen <- Filter(is_quantity, covariate_frame(fit$model, seen_rows(fit)))
  asked <- covariate_frame(fit$model, condition_rows(newdata))
  shown <- function(x) format_cells(if (is.numeric(x)) signif(x, 4) else x)
  for (name in intersect(names(seen), names(Filter(is_quantity, asked)))) {
    ends <- range(seen[[name]])
    reach <- (extrapolated_range_ratio + 0.5) * diff(as.double(ends))
    far <- abs(unclass(asked[[name]]) - mean(as.double(ends))) > reach
    if (any(far)) {
      caution(
        "extrapolation", paste0("This ", subject, " is far outside the data in ", code(name), "."),
        paste0(
          "It concerns ", shown(asked[[name]][far][1]), ", and the data run from ", shown(ends[1]),
          " to ", shown(ends[2]), "."
        ),
        "Check the unit. The limits do not allow for a wrong formula."
      )
    }
  }
}

warn_of_vanished <- function(fit, layout, subject, system) {
  vanished <- intersect(vanished_components(fit, layout), system)
  if (length(vanished) == 0) {
    return(invisible())
  }
  shapeless <- any(fit$status == "vanished" & layout$steep != 0 & layout$owner %in% vanished)
  caution(
    "boundary",
    paste0("This ", subject, " takes the hazard of ", name_components(layout, vanished), " as 0."),
    "No failure is attributed to it, so the estimate is on the boundary.",
    c(
      "The likelihood limits show how large a hazard the data allow.",
      if (shapeless) {
        "Beyond the oldest age it has no limit, unless the shape has a `prior` or is `fixed`."
      }
    ),
    components = layout$components[vanished]
  )
}

# Says why some of the limits that `method` gave are NA.
warn_of_missing_limits <- function(fit, limits, method) {
  if (anyNA(limits)) {
    faults <- vapply(diagnoses(fit), `[[`, character(1), 2)
    if (length(faults) == 0) faults <- missing_limit_reason(fit, method)
    caution(
      "no_limits", "Some limits are NA.", faults,
      if (method != "profile" && !is.null(fit[["model"]])) {
        paste0(
          if (method == "bootstrap") "On the original fit, ",
          "`method = \"profile\"` gives the limits that the data do set."
        )
      }
    )
  }
}

missing_limit_reason <- function(fit, method) {
  if (method == "profile") {
    "The quantity cannot be computed at the estimate, or the search for its limit stalled."
  } else if (is.null(fit[["series"]])) {
    "The fit has no standard errors."
  } else if (any(fit$status == "threshold")) {
    "A Pareto minimum has no standard error, nor has an infinite estimate."
  } else {
    "An infinite estimate has no standard error."
  }
}

# In histories, it is that of a part.
oldest_age <- function(fit) {
  df <- fit$data
  if (has_units(df)) {
    rows <- event_rows(df, model_columns(fit$model))
    return(max(rows$ages[, rows$count > 0]))
  }
  counted <- function(ages) if (is.null(df[["n_units"]])) ages else ages[df[["n_units"]] > 0]
  upper <- number_column(df, fit$model$lifetime_upper, fit$model$lifetime)
  upper <- if (!is.null(upper)) counted(replace(upper, !df[[fit$model$omega]] %in% "interval", NA))
  max(counted(number_column(df, fit$model$lifetime)), upper[upper < Inf], na.rm = TRUE)
}
