#' Likelihood models for one lifetime
#'
#' `likelihood_name()` takes any distribution that has `d` and `p` functions in R's style.
#' `exponential_lifetime()` has a closed-form [fit()] that needs no start, and an exact [fim()].
#' `weibull_uncensored()` has exact derivatives in its shape and scale. The last two have [rdata()]
#' methods, `function(theta, n)`; the exponential's also takes `censor_time`.
#'
#' @param dist_name A string, such as `"weibull"`, `"lnorm"` or `"norm"`. Parameters go to its
#'   functions by name if they are named as its arguments, and otherwise in order.
#' @param ob_col A string: the column of observations.
#' @param censor_col A string or `NULL`: a column of `"exact"`, `"right"`, `"left"` and
#'   `"interval"`, in which `NA` means exact. The exponential model takes only the first two.
#' @param ob_col_upper A string or `NULL`: the column with the upper ends of intervals.
#' @return A likelihood model.
#' @examples
#' df <- data.frame(t = c(3, 5, 8, 9, 12, 15), seen = rep(c("exact", "right"), c(5, 1)))
#' fit(likelihood_name("lnorm", "t", "seen"))(df, c(meanlog = 2, sdlog = 1))
#' fit(exponential_lifetime("t", "seen"))(df)
#' fit(weibull_uncensored("t"))(df[1:5, ], c(shape = 1, scale = 5))
#' @export
likelihood_name <- function(dist_name, ob_col, censor_col = NULL, ob_col_upper = NULL) {
  check_string(dist_name)
  check_string(ob_col_upper, null = TRUE)
  caller <- parent.frame()
  find <- function(prefix) {
    name <- paste0(prefix, dist_name)
    get0(name, caller, mode = "function") %||%
      get0(name, asNamespace("stats"), mode = "function") %||%
      fail_argument("dist_name", "a distribution with `d` and `p` functions", dist_name)
  }
  new_single_model(
    c("maskedcauses_named", "likelihood_name_model"), ob_col, censor_col,
    dist_name = dist_name, ob_col_upper = ob_col_upper, density = find("d"), probability = find("p")
  )
}

#' @rdname likelihood_name
#' @export
exponential_lifetime <- function(ob_col, censor_col = NULL) {
  class <- c("maskedcauses_exponential", "exponential_lifetime")
  new_single_model(class, ob_col, censor_col, dist_name = "exponential")
}

#' @rdname likelihood_name
#' @export
weibull_uncensored <- function(ob_col) {
  new_single_model(
    c("maskedcauses_weibull", "weibull_uncensored"), ob_col, NULL, dist_name = "Weibull"
  )
}

new_single_model <- function(class, ob_col, censor_col, ...) {
  check_string(ob_col)
  check_string(censor_col, null = TRUE)
  structure(
    list(ob_col = ob_col, censor_col = censor_col, ..., format_version = format_version),
    class = c(class[1], "maskedcauses_single", class[2], "maskedcauses_model", "likelihood_model")
  )
}

#' @export
assumptions.maskedcauses_single <- function(model, ...) {
  warn_of_dots(...)
  c(
    "independent", "identically distributed", paste(model$dist_name, "distribution"),
    if (is.null(model$censor_col)) {
      "no censoring"
    } else {
      "censoring that says nothing about the values"
    }
  )
}

#' The observations of a model for one lifetime, split by type
#' @param valid,expected A test of the observations, and the words for it.
#' @return A list with `exact`, `right`, `left`, `interval` and the `upper` ends of the intervals.
#' @noRd
single_sample <- function(model, df, types = row_types, valid = is.finite, expected = "finite") {
  check_data_frame(df)
  check_has_rows(df)
  for (name in c(model$ob_col, model$censor_col)) {
    if (!name %in% names(df)) fail_missing_column("variable", name, df)
  }
  refuse <- function(bad, column, expected) {
    if (any(bad)) {
      rule <- paste0("Values in column ", code(column), " must be ", expected, ".")
      fail_in_rows(rule, column, which(bad), "another value", "Correct these.")
    }
  }
  x <- number_column(df, model$ob_col)
  refuse(is.na(x) | !valid(x), model$ob_col, expected)
  type <- if (is.null(model$censor_col)) "exact" else as.character(df[[model$censor_col]])
  type[is.na(type)] <- "exact"
  refuse(!type %in% types, model$censor_col, enumerate(quoted(types), last = "or"))
  sample <- split(x, factor(type, row_types))
  if ("interval" %in% type) {
    name <- model$ob_col_upper %||% "ob_col_upper"
    upper <- number_column(df, name) %||% fail_missing_column("upper end of intervals", name, df)
    refuse(
      type == "interval" & (is.na(upper) | upper <= x), name, paste("above", code(model$ob_col))
    )
    sample$upper <- upper[type == "interval"]
  }
  sample
}

#' @export
loglik.maskedcauses_named <- function(model, ...) {
  warn_of_dots(...)
  sample_of <- remember_last(function(df, key) single_sample(model, df))
  function(df, par, ...) {
    warn_of_dots(...)
    sample <- sample_of(df)
    if (!is.numeric(par) || length(par) == 0) fail_argument("par", "numbers", par)
    takes <- setdiff(names(formals(model$density)), "log")
    if (!"..." %in% takes && length(par) >= length(takes)) as_parameters(par, length(takes) - 1)
    is_own <- all(names(par) %in% c("", names(formals(model$density))))
    if (!is_own) named_places(names(par), list(takes[1 + seq_along(par)]))
    arguments <- as.list(if (is_own) par else unname(par))
    tail <- function(x, lower) {
      do.call(model$probability, c(list(x), arguments, lower.tail = lower, log.p = TRUE))
    }
    value <- suppressWarnings(sum(
      do.call(model$density, c(list(sample$exact), arguments, log = TRUE)),
      tail(sample$right, FALSE), tail(sample$left, TRUE),
      if (length(sample$interval) > 0) log_chance_between(sample$interval, sample$upper, tail)
    ))
    if (is.na(value)) -Inf else value
  }
}

# From whichever tail is the smaller, so that nothing cancels.
log_chance_between <- function(lower, upper, tail) {
  difference <- function(large, small) large + log(-expm1(small - large))
  below <- tail(lower, TRUE)
  ifelse(
    below < log(0.5),
    difference(tail(upper, TRUE), below), difference(tail(lower, FALSE), tail(upper, FALSE))
  )
}
