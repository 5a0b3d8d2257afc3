# Defective fractions: components that only some of the units can ever fail of.

# The numbers of the components in the argument `defective`, or NULL.
as_defective <- function(defective, known) {
  if (!is.null(defective)) sort(match_components(defective, known, "defective"))
}

with_fractions <- function(layout, defective) {
  defective <- as_defective(defective, layout)
  layout$spec$defective <- defective
  names <- rep("fraction", length(defective))
  add_parameters(layout, defective, names, "fraction", positive = TRUE, most = 1)
}

is_fraction <- function(layout) layout$most == 1 & layout$positive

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

# The diagnoses of a fraction of 1 and of a set's chance of 0. `about` is that of diagnoses().
share_diagnoses <- function(about) {
  c(
    about("all_units", "boundary", function(terms, components, has) {
      list(
        paste0("The estimate of ", terms, " is on the boundary, at 1."),
        paste0("Nothing shows that some units are safe from ", components, "."),
        "The data cannot tell a fraction from the scale. `confint()` gives the least that fits."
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
