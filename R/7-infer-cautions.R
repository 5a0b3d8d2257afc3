# What a fit, a prediction or a forecast says about how far it can be trusted.

# An age this many times the oldest in the data is far past them.
extrapolated_age_ratio <- 3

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

# A log fraction this many standard errors under 0 needs no profile to rule out 1.
clearly_under_one <- 20

# Words for the fractions that could as well be 1: a list for `caution()`, or an empty one.
unidentified_fractions <- function(inference) {
  fit <- inference$fit
  layout <- inference$layout
  chosen <- which(is_fraction(layout) & fit$status == "free" & fit$converged)
  errors <- sqrt(diag(core_covariance(fit))[chosen])
  chosen <- chosen[log(fit$par[chosen]) > -clearly_under_one * errors]
  if (length(chosen) == 0) {
    return(list())
  }
  limits <- parameter_limits(inference, chosen, new_confidence(0.95)$spec)
  open <- which(limits[, 2] > 1 - 1e-9)
  lapply(open, function(i) {
    owner <- layout$owner[chosen[i]]
    list(
      "fraction",
      paste0(
        "The data cannot tell the fraction of ", name_components(layout, owner), " from its scale."
      ),
      paste0(
        "Any fraction from ", signif(limits[i, 1], 2),
        " to 1 fits, with a longer life for a larger one."
      ),
      "Its failures have not levelled off. Go by the limits, or hold the fraction with `fixed`.",
      components = layout$components[owner]
    )
  })
}

# Words for the sets whose chances rest on no teardown: a list for `caution()`, or an empty one.
missing_teardowns <- function(fit, layout) {
  sets <- fit$model[["sets"]]
  is_doubted <- allows_wrong_lists(fit$model)
  needy <- sets$members[(lengths(sets$members) > 1 | is_doubted) & sets$teardowns == 0]
  if (length(needy) == 0) {
    return(list())
  }
  list(list(
    "teardowns", "Some candidate sets have no teardown, so their masking is barely known.",
    paste0(
      "These sets need some: ", enumerate(set_labels(needy, layout$components), most = 12), "."
    ),
    c(
      "Until then, only the ages at failure separate the causes in those sets. Rely on the limits.",
      if (is_doubted) "Those lists are taken to hold the cause, though others did not."
    ),
    sets = lapply(needy, function(set) layout$components[set])
  ))
}

# Without its survivors, a table of returns says that every unit fails.
lost_survivors <- function(fit) {
  reading <- reading_of(fit$data)
  if (is.null(reading$shipped_count) || any(fit$data[["omega"]] == "right")) {
    return(list())
  }
  list(list(
    "no_survivors", "The data were read with `shipped`, but they hold no survivors.",
    "The lives will be far too short, unless every unit was returned.",
    "A filter drops the survivors if it uses a column that only returns have, such as `usage`."
  ))
}

as_notes <- function(diagnoses) lapply(diagnoses, function(words) unname(unlist(words[2:4])))

as_sentences <- function(diagnoses) vapply(as_notes(diagnoses), paste, "", collapse = " ")

# All that is doubtful about a fit that is otherwise sound, as lists for `caution()`.
fit_cautions <- function(inference) {
  c(
    record_cautions(inference$fit), few_failures(inference), shape_cautions(inference),
    unidentified_fractions(inference),
    missing_teardowns(inference$fit, inference$layout),
    negative_energies(inference$fit, inference$layout),
    prior_conflicts(inference$fit, inference$layout),
    priors_at_far_origin(inference$fit, inference$layout), lost_survivors(inference$fit)
  )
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
    paste0(unattributed_words(fit), ", so the estimate is on the boundary."),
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
  } else {
    fit_traits(fit)$no_error_reason
  }
}
