# A component with fewer failures is not tested.
least_failures_to_test <- 10

# The chance that the verdict on a right model rejects any part of it.
significance_level <- 0.05

#' Test a fit's families, its masking, and whether the fleet keeps to it
#'
#' Each component's family is tested against a wider one, in which the hazard may be higher or lower
#' at both ends of life than in between. If the family has no free shape, the wider one also lets
#' the hazard differ between early and late life. That finds a hazard that levels off, as when only
#' some units are defective, and a curve on probability paper. A component with under ten failures
#' is not tested.
#'
#' If the data hold teardowns (see `confirmed` in [masked_data()]), the masking is tested too: the
#' usual assumption, or the matrix that the fit was given, against estimated masking. Without
#' teardowns no test can tell whether masking favours a component: see [masking_sensitivity()]. One
#' cause outside its suspects refutes the usual assumption, so the statistic is then infinite.
#'
#' If the record has dates, or is a log, two more tests ask whether its failures drift from period
#' to period, and whether its lots or units differ. [excess_failures()] shows where. These tests,
#' and the next, need ten failures in all.
#'
#' A log is also tested for a trend: for old units that fail more or less often than the ages of
#' their parts explain. The log is then refitted under the opposite assumption about repairs: that
#' failures replace no parts or, if that is what the log says, that they replace their suspects. If
#' that fits better, the verdict says how to set `replaced`.
#'
#' The trend has a score test. The others are likelihood ratio tests, and those of the families are
#' corrected for few failures. A test that passes shows only that the data do not contradict the
#' model, at the ages that they cover.
#'
#' Among many tests, one is often small by chance. So the verdict goes by the p-values after Holm's
#' adjustment, which are printed as `p.adjusted`. It rejects a correct model about one time in
#' twenty.
#'
#' @param fit The fit of a series model.
#' @return A data frame with a row for each test: `component` (`NA` except in the tests of
#'   families), `test` (`"family"`, `"masking"`, `"drift"`, `"groups"` or `"trend"`), `statistic`,
#'   `df` and `p.value`. It prints a verdict and the next step. The attribute `rejected` says which
#'   rows the verdict rejects.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' check_fit(fit_masked(returns))
#' check_fit(fit_masked(returns, "exponential"))
#' @export
check_fit <- function(fit) {
  layout <- fit_layout(fit, "fit")
  if (!fit$converged) {
    fail("not_converged", "Only a converged fit can be checked.", remedy = "`summary()` says why.")
  }
  if (is.na(fit$loglik)) {
    fail(
      "not_converged", "A check is of the data alone, and without the prior they have no best fit.",
      remedy = "The failures are too few to test. `plot(fit, \"probability\")` shows them."
    )
  }
  notes <- c(data_alone_note(fit), as_sentences(prior_conflicts(fit, layout)))
  inference <- open_inference(without_prior(fit))
  on.exit(close_inference(inference))
  with_progress("Checking the fit", checks_of(inference, notes))
}

checks_of <- function(inference, notes) {
  masking <- test_masking(inference$fit)
  straying <- test_straying(inference)
  trend <- test_trend(inference)
  table <- rbind(test_families(inference), masking$row, straying$rows, trend$row)
  rownames(table) <- NULL
  table$statistic[table$df %in% 0] <- NA
  table$p.value <- stats::pchisq(table$statistic, table$df, lower.tail = FALSE)
  adjusted <- adjusted_p_values(table)
  is_family <- table$test == "family"
  cut_short <- Filter(function(words) words[[1]] == "end_of_cover", record_cautions(inference$fit))
  verdict <- c(
    as_sentences(cut_short), masking$fault, trend_verdict(trend, adjusted[table$test == "trend"]),
    if (is.null(masking$fault)) {
      c(
        family_verdicts(inference, table$p.value[is_family], adjusted[is_family]),
        masking$note %||% masking_verdict(inference, adjusted[table$test == "masking"])
      )
    } else {
      "Judge the families only after that refit, as wrong lists can make a right family look wrong."
    },
    straying_verdicts(straying, adjusted[table$test %in% straying_kinds]), notes
  )
  structure(
    new_noted_table(table, verdict, "maskedcauses_checks"),
    rejected = (adjusted < significance_level) %in% TRUE
  )
}

adjusted_p_values <- function(table) stats::p.adjust(table$p.value, "holm")

test_families <- function(inference) {
  fit <- inference$fit
  layout <- inference$layout
  enough <- which(inference$attributed >= least_failures_to_test - 1e-6)
  tested <- setdiff(enough, unlist(confounded_groups(fit)))
  found <- matrix(NA_real_, 2, layout$m)
  if (length(tested) > 0) {
    found[, tested] <- native(rust_family_tests(
      layout$spec, core_par(fit), frame_with_design(fit$model, fit$data)$values,
      fit[["constraints"]] %||% no_constraints, as.double(ncol(fit$series$flat)), tested
    ))
  }
  data.frame(
    component = layout$components, test = "family", statistic = found[1, ], df = found[2, ]
  )
}

family_verdicts <- function(inference, p_values, adjusted) {
  layout <- inference$layout
  untested <- which(is.na(p_values))
  twins <- unlist(confounded_groups(inference$fit))
  rejected <- intersect(order(p_values), which(adjusted < significance_level))
  c(
    if (length(rejected) > 0) next_step(inference, rejected[1]),
    if (length(rejected) > 1) {
      paste0(
        "The test also rejects the family of ", name_components(layout, rejected[-1]),
        ". Check again after that step",
        if (has_masked_failures(inference)) {
          ", as masked failures spread one component's misfit to others"
        },
        "."
      )
    },
    if (length(rejected) == 0 && length(untested) < layout$m) {
      paste0(
        "No family is rejected at the 5% level",
        if (any(p_values < significance_level, na.rm = TRUE)) ", given the number of tests",
        ". That holds for the ages in the data, not beyond them."
      )
    },
    if (length(twins) > 0) {
      paste0(
        "There is no test of ", name_components(layout, twins), ", which cannot be told apart."
      )
    },
    if (length(untested) > length(twins)) {
      paste0(
        "There are too few failures, or too few ages, to test ",
        name_components(layout, setdiff(untested, twins)), "."
      )
    }
  )
}

# What is wrong with a component's family, and what to try.
next_step <- function(inference, j) {
  fit <- inference$fit
  layout <- inference$layout
  defective <- union(fit$model[["defective"]], j)
  confined <- if (!j %in% fit$model[["defective"]]) refit(fit, defective = defective)
  helps <- isTRUE(confined$converged) && confined$loglik - fit$loglik > stats::qchisq(0.95, 1) / 2
  fraction <- if (helps) signif(coef(confined)[[paste0(layout$components[j], ".fraction")]], 2)
  paste0(
    "The ", family_label(layout$families[j]), " family does not fit ",
    name_components(layout, j), ". ",
    # One stray survivor can make a fraction of all but 1 fit much better.
    if (isTRUE(fraction < 1)) {
      paste0(
        "Its failures level off. ",
        record_traits(fit$data)$levelling_advice,
        " If the records are complete, it is as if only ", percent(fraction),
        " of the units could have them: try `defective = ", deparse1(layout$components[defective]),
        "`. "
      )
    } else {
      paste(
        "It may have another family, or fail in two ways. The units may differ in lot or in use.",
        "Or some records may be wrong in their ages or their causes. "
      )
    },
    if (has_covariates(fit$model) && !has_shape_terms(fit$model)) {
      "If a covariate may change the shape, try `shape_formula`. "
    },
    paste0(record_notes(inference)$wear, " ", recycle0 = TRUE),
    "Look at `plot(fit, \"probability\")`, and try `compare_families()` on the data."
  )
}

#' @export
format.maskedcauses_checks <- function(x, ...) {
  x$component[is.na(x$component)] <- ""
  x$statistic <- round(x$statistic, 2)
  if (sum(!is.na(x$p.value)) > 1) x$p.adjusted <- adjusted_p_values(x)
  for (name in intersect(c("p.value", "p.adjusted"), names(x))) {
    x[[name]] <- vapply(x[[name]], format.pval, "", digits = 2, eps = 1e-4)
  }
  format(as_plain_table(x), ...)
}
