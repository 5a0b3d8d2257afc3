#' Likelihood ratio tests
#'
#' `anova()` compares fits of nested models to the same data. `lrt()` compares two models at given
#' parameters, which should be their estimates. `anova()` warns if the models are plainly not
#' nested; `lrt()` does not check. The chi-squared p-value is conservative if the smaller model lies
#' on a boundary of the larger.
#'
#' @param null,alt Likelihood models: the smaller and the larger.
#' @param data A data frame.
#' @param null_par,alt_par Their parameters: numbers.
#' @param dof The degrees of freedom, or `NULL` for the difference in the numbers of parameters.
#' @param object,... Two or more fits.
#' @return `lrt()` returns a list of `stat`, `p.value` and `dof`. `anova()` returns a table with a
#'   row for each fit, from the smallest model up.
#' @examples
#' weibull <- wei_series_md_c1_c2_c3()
#' exponential <- exp_series_md_c1_c2_c3()
#' set.seed(1)
#' df <- rdata(weibull)(c(1, 150, 2, 100), n = 100, p = 0.3)
#' constant <- fit(exponential)(df)
#' ageing <- fit(weibull)(df)
#' anova(constant, ageing)
#' lrt(exponential, weibull, df, coef(constant), coef(ageing))
#' @export
lrt <- function(null, alt, data, null_par, alt_par, dof = NULL) {
  check_numbers(null_par, "null_par", "finite numbers")
  check_numbers(alt_par, "alt_par", "finite numbers")
  dof <- dof %||% (length(alt_par) - length(null_par))
  if (!is_number(dof) || dof <= 0) {
    fail_argument(
      "dof", "one positive number", dof, "Give `dof` if `alt_par` is no longer than `null_par`."
    )
  }
  stat <- unname(2 * (loglik(alt)(data, alt_par) - loglik(null)(data, null_par)))
  list(stat = stat, p.value = stats::pchisq(stat, dof, lower.tail = FALSE), dof = dof)
}

#' @rdname lrt
#' @export
anova.maskedcauses_fit <- function(object, ...) {
  fits <- list(object, ...)
  if (length(fits) < 2 || !all(vapply(fits, inherits, logical(1), "maskedcauses_fit"))) {
    fail("argument", "`anova()` compares two or more fits of nested models.")
  }
  note <- data_alone_note(object, ...)
  fits <- lapply(fits, without_prior)
  check_comparable(fits)
  table <- do.call(rbind, lapply(fits, glance))[c("df", "logLik", "AIC")]
  dimnames(table) <- list(argument_labels(match.call(), length(fits)), c("npar", "logLik", "AIC"))
  table <- table[order(table$npar), ]
  if (anyDuplicated(table$npar)) {
    fail(
      "not_nested", "Nested models differ in their numbers of free parameters, but these do not.",
      remedy = "Compare them with `AIC()`."
    )
  }
  fits <- fits[order(vapply(fits, function(fit) attr(logLik(fit), "df"), numeric(1)))]
  if (!all(mapply(could_nest, fits[-length(fits)], fits[-1]))) {
    caution(
      "not_nested", "These models are not nested, so the test does not hold.",
      remedy = "Use `AIC()`."
    )
  } else if (any(diff(table$logLik) < -1e-6)) {
    caution("not_nested", "A larger model fits worse than a smaller one, so they are not nested.")
  }
  table$Chisq <- c(NA, pmax(2 * diff(table$logLik), 0))
  table$Df <- c(NA, diff(table$npar))
  table[["Pr(>Chisq)"]] <- stats::pchisq(table$Chisq, table$Df, lower.tail = FALSE)
  structure(table, heading = c("Likelihood ratio tests\n", note), class = c("anova", "data.frame"))
}

check_comparable <- function(fits) {
  words <- incomparable(fits)
  if (!is.null(words)) fail("not_nested", words[1], words[-1])
  check_converged(fits)
}

check_converged <- function(fits) {
  if (!all(vapply(fits, `[[`, logical(1), "converged"))) {
    caution("not_converged", "A fit has not converged, so the test may be wrong.")
  }
}

# Why the log-likelihoods of these fits cannot be compared: a rule and a reason, or NULL.
incomparable <- function(fits) {
  ours <- Filter(function(fit) inherits(fit, "maskedcauses_fit"), fits)
  is_series <- vapply(ours, function(fit) !is.null(fit[["series"]]), logical(1))
  differ <- function(values) length(unique(Filter(Negate(is.null), values))) > 1
  counts <- lapply(fits, function(fit) {
    count <- attr(logLik(fit), "nobs")
    if (!is.null(count)) as.double(count)
  })
  frames <- Filter(is.data.frame, lapply(ours[!is_series], `[[`, "data"))
  shared <- Reduce(intersect, lapply(frames, names))
  contents <- lapply(frames, function(df) {
    lapply(df[shared], function(x) if (is.numeric(x)) sort(as.double(x)))
  })
  sums <- lapply(ours[is_series], data_sums)
  is_like_first <- function(own) isTRUE(all.equal(own, sums[[1]], tolerance = 1e-10))
  if (differ(counts) || differ(contents) || !all(vapply(sums, is_like_first, logical(1)))) {
    "Fits can be compared only on the same data, but these data differ."
  } else if (differ(lapply(ours[is_series], function(fit) is.null(fit$model[["masking"]])))) {
    c(
      "A fit with `masking` cannot be compared with a fit without it.",
      "Only the first has the chance of each candidate set in its likelihood."
    )
  }
}

# Sums that tell a series fit's data from others, whatever the order of rows and of components.
data_sums <- function(fit) {
  found <- series_columns(fit$data, model_columns(fit$model))
  rows <- native(rust_rows(plain_spec(fit_layout(fit)), found$values), found$source)
  failed <- rows$upper < Inf
  ends <- rows$count[failed] * rows$upper[failed]
  by_component <- vapply(found$values$candidates, function(flags) sum(ends[flags[failed] == 1]), 0)
  # A component that is never a candidate adds nothing to the likelihood.
  as.list(c(
    sum(rows$count * rows$lower), sum(rows$count * rows$entry), sum(ends),
    count_teardowns(fit$data), sort(unname(by_component[by_component > 0]))
  ))
}
