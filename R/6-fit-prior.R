# Priors: ranges that each hold a parameter with 95% belief.
#
# They are among a fit's constraints, as `prior_lower` and `prior_upper`. Its field `prior` has the
# `height` of the log-likelihood plus their log density, and a `table` of how the data bear on each.

has_prior <- function(fit) !is.null(fit[["prior"]])

with_prior_ranges <- function(constraints, prior, layout) {
  if (length(prior) == 0) {
    return(constraints)
  }
  check_prior(prior)
  prior <- with_names_spelt_as(prior, c(layout$names, layout$parameter))
  ends <- lapply(c(prior_lower = 1, prior_upper = 2), function(end) {
    none <- rep(NA_real_, length(layout$names))
    by_name(
      vapply(prior, `[[`, numeric(1), end), "prior", none, list(layout$names, layout$parameter)
    )
  })
  is_fixed <- !is.na(constraints$fixed %||% NA)
  refuse <- function(is_bad, rule, remedy) {
    bad <- which(is_bad & !is.na(ends[[1]]))
    if (length(bad) > 0) {
      found <- paste0("Not so: ", enumerate(code(layout$names[bad])), ".")
      fail("argument", rule, found, remedy, argument = "prior")
    }
  }
  # A bare name serves the components whose parameter is not fixed.
  is_named <- layout$names %in% names(prior) | !layout$parameter %in% layout$parameter[!is_fixed]
  refuse(is_fixed & is_named, "A parameter with a `prior` must not be `fixed`.", "Give only one.")
  ends <- lapply(ends, replace, is_fixed, NA)
  refuse(
    layout$threshold | (layout$most == 1 & !layout$positive),
    "A `prior` must be for a shape, a scale, a rate, an effect or a fraction.",
    "Hold a Pareto minimum or a chance of masking with `fixed`, `lower` or `upper`."
  )
  refuse(
    (layout$positive & ends[[1]] <= 0) | ends[[2]] >= layout$most,
    "A range in `prior` must lie above 0 for a positive parameter, and under 1 for a fraction.",
    "Give a range that you are 95% sure holds the true value."
  )
  refuse(
    ends[[2]] < (constraints$lower %||% -Inf) | ends[[1]] > (constraints$upper %||% Inf),
    "A range in `prior` must overlap `lower` to `upper`.", "Change one of them."
  )
  c(constraints, ends)
}

check_prior <- function(prior) {
  remedy <- "For a shape that you believe to lie from 1.5 to 3, give `list(shape = c(1.5, 3))`."
  if (!is.list(prior) || !rlang::is_named(prior) || anyDuplicated(names(prior))) {
    fail_argument("prior", "a list of ranges, named as `fixed` is", prior, remedy)
  }
  is_range <- function(x) {
    is.numeric(x) && length(x) == 2 && all(is.finite(x)) && x[2] - x[1] > 1e-8 * max(abs(x))
  }
  for (name in names(Filter(Negate(is_range), prior))) {
    remedy <- c(remedy, "Hold a value that you know exactly with `fixed`.")
    fail_argument(
      paste0("prior$", name), "two finite numbers, the lesser first", prior[[name]], remedy
    )
  }
}

# The maximum of the log-likelihood plus any log prior. Profiles are measured from it.
top_height <- function(fit) fit[["prior"]]$height %||% fit$loglik

describe_ranges <- function(table) {
  shown <- function(values) plain_number(signif(values, 4))
  paste(shown(table$lower), "to", shown(table$upper))
}

# What every result of a fit says of its prior, or NULL.
prior_note <- function(fit) {
  table <- fit[["prior"]]$table
  if (is.null(table)) {
    return(NULL)
  }
  layout <- fit_layout(fit)
  ranges <- describe_ranges(table)
  parameters <- layout$parameter[match(table$term, layout$names)]
  is_common <- vapply(parameters, function(name) {
    all <- sum(layout$parameter == name)
    all > 1 && sum(parameters == name & ranges == ranges[match(name, parameters)]) == all
  }, logical(1))
  terms <- ifelse(is_common, paste("each", parameters), shorten(table$term))
  paste0("A prior was used: ", enumerate(unique(paste(terms, "from", ranges)), most = 3), ".")
}

data_alone_note <- function(...) {
  if (any(vapply(list(...), has_prior, logical(1)))) "The tests are of the data, without the prior."
}

# For a result that has no place for a note.
tell_of_prior <- function(fit) if (has_prior(fit)) inform(prior_note(fit))

warn_if_no_likelihood <- function(fit) {
  if (has_prior(fit) && is.na(fit$loglik)) {
    caution(
      "no_likelihood", "The log-likelihood is NA, and so are the AIC and any test.",
      "They are those of the data alone, and without the prior the data have no best fit.",
      "Go by the limits, which follow the prior."
    )
  }
}

# The log of a prior's density over its greatest, at some `values` of the parameter in place `i`.
log_prior <- function(fit, i, values) {
  layout <- fit_layout(fit)
  link <- if (layout$most[i] == 1) stats::qlogis else if (layout$positive[i]) log else identity
  ends <- link(c(fit$constraints$prior_lower[i], fit$constraints$prior_upper[i]))
  -0.5 * (2 * stats::qnorm(0.975) * (link(values) - mean(ends)) / diff(ends))^2
}
