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
