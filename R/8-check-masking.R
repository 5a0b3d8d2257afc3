# The test of a fit's masking, by its teardowns.

# A list with the test's `row`, or with a `note` of why it cannot be made; or NULL without
# teardowns. It has the words of a `fault` if lists are wrong where the fit allows for none.
test_masking <- function(fit) {
  if (count_teardowns(fit$data) == 0) {
    return(NULL)
  }
  tally <- tally_sets(series_columns(fit$data, model_columns(fit$model)))
  if (sum(tally$wrong) > 0 && !is.matrix(fit$model[["masking"]])) {
    return(test_wrong_lists(fit))
  }
  if (all(lengths(tally$members) == 1) && sum(tally$wrong) == 0) NULL else test_chances(fit, tally)
}

# One wrong list refutes the usual masking. Estimated masking then leaves nothing to test.
test_wrong_lists <- function(fit) {
  share <- describe_wrong_lists(wrong_lists(fit))
  if (estimates_masking(fit$model)) {
    return(list(note = paste(share, "The fit allows for that.")))
  }
  list(
    row = data.frame(component = NA, test = "masking", statistic = Inf, df = 1),
    fault = paste(
      "This fit does not allow for wrong lists of suspects.", share,
      "The fit assumes all other lists hold the cause. Fit again with `masking = \"estimate\"`."
    )
  )
}

test_chances <- function(fit, tally) {
  free <- if (estimates_masking(fit$model)) {
    with_free_chances(fit)
  } else {
    tryCatch(
      refit(fit, masking = "estimate"),
      maskedcauses_error_teardowns = identity, maskedcauses_error_size = identity
    )
  }
  if (inherits(free, "error")) {
    return(list(note = paste0("The masking is not tested: ", why_untested(free), ".")))
  }
  is_known <- is.matrix(fit$model[["masking"]])
  tied <- if (estimates_masking(fit$model)) refit(fit, masking = NULL) else fit
  # The usual likelihood leaves out the chances of the sets.
  of_sets <- if (!is_known) native(rust_even_masking(tally$members, tally$failures, fit$series$m))
  height <- sum(tied$loglik, of_sets)
  causes <- possible_causes(tally)
  chances <- sum(lengths(causes)) - length(unique(unlist(causes)))
  df <- if (is_known) chances else sum(lengths(tally$members) - 1)
  row <- data.frame(
    component = NA, test = "masking",
    statistic = if (free$converged && tied$converged) max(2 * (free$loglik - height), 0) else NA,
    df = df - (ncol(free$series$flat) - ncol(tied$series$flat))
  )
  list(row = row)
}

why_untested <- function(error) {
  if (inherits(error, "maskedcauses_error_size")) {
    return("there are too many sets of suspects to estimate their chances")
  }
  labels <- set_labels(lapply(error$sets, match, unlist(error$sets)), unlist(error$sets))
  paste("tear down some of", enumerate(labels))
}

# The test counts a degree of freedom for every chance, so none may be held or bounded.
with_free_chances <- function(fit) {
  layout <- fit_layout(fit)
  is_chance <- layout$parameter == "masking" & layout$column == 0
  if (!any(is_constrained(layout, fit$constraints) & is_chance)) {
    return(fit)
  }
  fit$constraints <- lapply(Filter(length, fit$constraints), replace, is_chance, NA)
  refit(fit)
}

masking_verdict <- function(inference, p_value) {
  model <- inference$fit$model
  if (length(p_value) == 0 || is.na(p_value)) {
    why <- if (length(p_value) == 0) "that takes teardowns." else "the teardowns are too few."
    return(if (has_masked_failures(inference)) {
      paste(
        "The masking is not tested, as", why, masking_statement(model),
        "`masking_sensitivity()` shows how much that matters."
      )
    })
  }
  tested <- if (is.matrix(model[["masking"]])) {
    "the chances in `masking`"
  } else {
    "the assumption that a candidate set is equally likely whichever of its members failed"
  }
  if (p_value >= significance_level) {
    paste0("The teardowns do not contradict ", tested, ".")
  } else {
    step <- if (estimates_masking(model)) "Keep" else "Fit again with"
    paste0("The teardowns reject ", tested, ". ", step, " `masking = \"estimate\"`.")
  }
}
