# Words for what is wrong with a fit. The warnings and the summary both use them.

warn_of_diagnoses <- function(fit) {
  for (diagnosis in diagnoses(fit)) do.call(caution, diagnosis)
}

#' What is wrong with a fit
#' @return A list with the arguments of `caution()` for each fault.
#' @noRd
diagnoses <- function(fit) {
  if (fit$converged && all(fit$status %in% c("free", "fixed", "threshold"))) {
    return(list())
  }
  found <- parameter_outcomes(fit)
  layout <- found$layout
  outcomes <- found$outcomes
  terms <- term_names(fit)
  # `describe` gets the parameters with that status, their components, and a verb to match.
  about <- function(status, class, describe) {
    concerned <- outcomes == status
    if (any(concerned)) {
      owners <- unique(layout$owner[concerned])
      if (0 %in% owners) owners <- seq_len(layout$m)
      named <- enumerate(code(terms[concerned]))
      words <- describe(
        named, name_components(layout, owners), if (sum(concerned) > 1) "have" else "has"
      )
      list(c(list(class), words, components = list(layout$components[owners])))
    }
  }
  if (!fit$converged) {
    return(about("runaway", "unbounded", function(terms, components, has) {
      list(
        paste0("The fit has not converged: ", terms, " ", has, " no finite estimate."),
        paste0(
          "The likelihood keeps rising as ", components %||% "the estimate",
          " is pushed to an extreme."
        ),
        c(
          "Hold a shape, or another parameter, at a known value with `fixed`; or get more data.",
          if (fit_traits(fit)$has_shape_effects) {
            "Each level in `shape_formula` needs failures at several ages. Merge any others."
          }
        )
      )
    }) %||% list(list(
      "not_converged", "The fit has not converged, so it has no standard errors.", NULL,
      "Try another start, more iterations in `control`, or bounds in `lower` and `upper`."
    )))
  }
  profile <- "`confint(fit, method = \"profile\")` gives the limit that the data do set."
  c(
    about("vanished", "boundary", function(terms, components, has) {
      if (length(vanished_components(fit, layout)) == layout$m) {
        return(list(
          "There are no failures, so the estimated hazard is 0, on the boundary.",
          "The data bound the lives from below, but cannot estimate them.",
          "`confint()` and `predict(conf.int = TRUE)` give exact one-sided bounds."
        ))
      }
      list(
        paste0("The estimate for ", components, " is on the boundary: its hazard is 0."),
        paste0(unattributed_words(fit), ", so ", terms, " ", has, " no standard error."),
        profile
      )
    }),
    about("at_bound", "boundary", function(terms, components, has) {
      list(
        paste0("The estimate of ", terms, " is on the boundary of its allowed range."),
        "It has no standard error.",
        "Widen any `lower` or `upper`, or hold the parameter with `fixed`."
      )
    }),
    about("at_zero", "boundary", function(terms, components, has) {
      list(
        paste0("The estimate of ", terms, " is on the boundary, at 0."),
        paste0("The hazard of ", components, " does not grow with age."),
        "Use the exponential family there, or the Weibull for a hazard that falls."
      )
    }),
    effect_diagnoses(about), share_diagnoses(about),
    about("unidentified", "not_identifiable", function(terms, components, has) {
      list(
        paste0("The data do not identify ", terms, "."), "Other values fit as well.",
        "Hold a parameter with `fixed`, or simplify the model."
      )
    }),
    lapply(found$confounded, describe_confounded, fit = fit, layout = layout)
  )
}

unattributed_words <- function(fit) {
  paste0("No failure", if (has_stand_ins(fit$model)) " at a known age", " is attributed to it")
}

# The `outcomes` of the parameters, which refine their statuses. For a series fit, also its `layout`
# and the groups of components that are `confounded`.
parameter_outcomes <- function(fit) UseMethod("parameter_outcomes", fit_kind(fit))

#' @export
parameter_outcomes.general_kind <- function(fit) list(outcomes = fit$status)

#' @export
parameter_outcomes.series_kind <- function(fit) {
  layout <- fit_layout(fit)
  outcomes <- replace(fit$status, fit$status == "unidentified" & !is_stand_in(layout), "confounded")
  # That no part of unknown age has failed is no fault of the fit.
  outcomes[outcomes == "vanished" & is_stand_in(layout)] <- "free"
  is_share <- outcomes == "at_bound" & layout$most == 1
  outcomes[is_share & layout$positive & fit$par == 1] <- "all_units"
  outcomes[is_share & fit$par == 0] <- "no_chance"
  # Nor is a chance of 0 for a cause outside its set.
  chances <- which(layout$parameter == "masking" & layout$column == 0)
  if (length(chances) > 0) {
    outsiders <- chances[free_chances(fit$model$sets)$is_outside]
    outcomes[intersect(outsiders, which(outcomes == "no_chance"))] <- "free"
  }
  outcomes[is_arbitrary_effect(fit$status, layout, fit$series$confounded)] <- "undetermined"
  list(outcomes = outcomes, layout = layout, confounded = fit$series$confounded)
}

# The effects that could have any value, though the rest of their component is settled.
is_arbitrary_effect <- function(status, layout, confounded) {
  status == "unidentified" & layout$column > 0 & !layout$owner %in% unlist(confounded)
}

describe_confounded <- function(group, fit, layout) {
  components <- name_components(layout, group)
  words <- if (length(group) == 1) {
    list(
      paste0("The parameters of ", components, " are not identifiable."),
      "Other values fit as well, so their standard errors are NA.",
      "Hold one with `fixed`, or inspect at more than one age."
    )
  } else {
    list(
      paste0("In these data, ", components, " cannot be told apart."),
      "They are not identifiable, so their standard errors are NA.",
      c(
        joint_estimate(fit, layout, group),
        "Treat them as one component, hold one with `fixed`, or find the cause of some failures."
      )
    )
  }
  c(list("not_identifiable"), words, components = list(layout$components[group]))
}

# What the data do say about components that they cannot tell apart.
joint_estimate <- function(fit, layout, group) {
  if (has_covariates(fit$model)) {
    return(NULL)
  }
  rates <- all(layout$families[group] == "exponential")
  curves <- new_curves(if (rates) "hazard" else "quantile", group, points = curve_points(0.1))
  joint <- delta_method(list(fit = fit, layout = layout), curves, 0, group)
  if (!is.na(joint$std_error)) {
    paste0(
      if (rates) "Their rates sum to " else "Together they have a B10 life of ",
      format(joint$estimate, digits = 4), " (standard error ", format(joint$std_error, digits = 4),
      ")."
    )
  }
}

# The diagnoses that only a fit with covariates can have. `about` is that of diagnoses().
effect_diagnoses <- function(about) {
  c(
    about("aliased", "collinear", function(terms, components, has) {
      list(
        paste0("Some terms are collinear, so ", terms, " ", has, " the estimate NA."),
        "Such a term is constant in the data, or a combination of the terms before it.",
        "Leave it out. A prediction is NA for a row in which that relation does not hold."
      )
    }),
    about("undetermined", "not_identifiable", function(terms, components, has) {
      list(
        paste0("The data do not determine some effects, so ", terms, " ", has, " the estimate NA."),
        "Other values fit as well, as they do between two levels that both have no failure.",
        "Merge those levels, or make a level with failures the first."
      )
    }),
    about("infinite", "infinite_effect", function(terms, components, has) {
      list(
        paste0("An effect is infinite, so ", terms, " ", has, " no finite estimate."),
        paste0(
          "At some level, no failure is attributed to ", components, ", or no unit survived it."
        ),
        "The rest of the fit stands, and `confint()` gives the one limit that the data set."
      )
    })
  )
}

# The diagnoses of a fraction of 1 and of a set's chance of 0. `about` is that of diagnoses().
share_diagnoses <- function(about) {
  c(
    about("all_units", "boundary", function(terms, components, has) {
      list(
        paste0("The estimate of ", terms, " is on the boundary, at 1."),
        paste0("Nothing shows that some units are safe from ", components, "."),
        "The data cannot tell a fraction from the scale. `confint()` gives its lower limit."
      )
    }),
    about("no_chance", "boundary", function(terms, components, has) {
      list(
        paste0("The estimate of ", terms, " is on the boundary, at 0."),
        "No teardown in that set found that component, so there is no standard error.",
        "The likelihood limits allow for that."
      )
    })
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
