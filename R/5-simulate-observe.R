#' Observation schemes
#'
#' A scheme says what is recorded of a true lifetime. A system that outlives `tau` is right-censored
#' there. One that fails by `tau` is:
#'
#' * `observe_right_censor()`: seen exactly;
#' * `observe_left_censor()`: found failed at the one inspection, at `tau`;
#' * `observe_periodic()`: placed between two inspections, `delta` apart. The last is at `tau`.
#'
#' `observe_mixture()` draws one of several schemes for each system. Any function of one lifetime
#' that returns what these return is a scheme too.
#'
#' @param tau One time: the end of the study.
#' @param delta One positive number.
#' @param ... Schemes.
#' @param weights A number for each scheme, in proportion to its chance; `NULL` for equal chances.
#'   They are matched by name if the schemes have names.
#' @return A function of one lifetime. It returns a list of `t`, `omega` (`"exact"`, `"right"`,
#'   `"left"` or `"interval"`) and `t_upper`, which is `NA` outside intervals.
#' @examples
#' str(observe_periodic(delta = 2, tau = 5)(4.5))
#' mixed <- observe_mixture(observe_right_censor(2), observe_left_censor(1), weights = c(3, 1))
#' set.seed(1)
#' rdata(exp_series_md_c1_c2_c3())(c(0.5, 0.3), n = 6, observe = mixed)
#' @name observe
NULL

#' @rdname observe
#' @export
observe_right_censor <- function(tau) {
  check_numbers(tau, "tau", "one time that is not negative", function(tau) tau >= 0, one = TRUE)
  native_observer(list("continuous", as.double(tau), NULL))
}

#' @rdname observe
#' @export
observe_left_censor <- function(tau) {
  check_positive(tau, one = TRUE)
  native_observer(list("single", as.double(tau), NULL))
}

#' @rdname observe
#' @export
observe_periodic <- function(delta, tau = Inf) {
  check_positive(delta, one = TRUE)
  check_positive(tau, one = TRUE, infinite = TRUE)
  native_observer(list("periodic", as.double(tau), as.double(delta)))
}

#' @rdname observe
#' @export
observe_mixture <- function(..., weights = NULL) {
  parts <- list(...)
  if (length(parts) == 0) fail("argument", "A mixture needs at least one observation scheme.")
  for (part in parts) check_function(part, "...")
  weights <- weights %||% rep(1, length(parts))
  if (length(weights) != length(parts)) {
    fail_argument("weights", "of the same length as the schemes", weights)
  }
  valid <- function(weights) weights >= 0 & is.finite(sum(weights)) & sum(weights) > 0
  check_numbers(weights, "weights", "finite, not negative, and not all 0", valid)
  if (rlang::is_named(parts)) weights <- in_named_order(weights, names(parts), "weights")
  weights <- weights / sum(weights)
  schemes <- lapply(parts, attr, "scheme")
  # Beyond 200 chances, sample.int() may draw by another method.
  if (all(lengths(schemes) > 0) && length(parts) <= 200) {
    return(native_observer(list("mixture", unname(schemes), as.double(weights))))
  }
  observe <- function(t_true) parts[[sample.int(length(parts), 1, prob = weights)]](t_true)
  structure(observe, parts = parts)
}

# The attribute lets Rust run the scheme without calling back.
native_observer <- function(scheme) {
  observe <- function(t_true) {
    check_numbers(t_true, "t_true", "one lifetime", function(t) t >= 0, one = TRUE)
    observe_all(observe, as.double(t_true))
  }
  attr(observe, "scheme") <- scheme
  observe
}

as_observer <- function(tau, observe) {
  if (is.null(observe)) {
    return(observe_right_censor(tau))
  }
  check_function(observe)
  if (!identical(tau, Inf)) warn_of_unused("tau", "beside `observe`")
  observe
}

# The columns `t`, `omega` and `t_upper` for many lifetimes.
observe_all <- function(observe, lifetimes) {
  scheme <- attr(observe, "scheme")
  if (!is.null(scheme)) {
    seen <- native(rust_observe(scheme, lifetimes))
    return(list(t = seen$t, omega = row_types[seen$kind], t_upper = seen$t_upper))
  }
  seen <- lapply(lifetimes, observe)
  valid <- vapply(seen, is_observation, logical(1))
  if (!all(valid)) {
    fail_in_rows(
      "`observe` must return `list(t, omega, t_upper)` for one lifetime.", NULL, which(!valid),
      "something else",
      "Give a time, one of the four types, and for an interval a later `t_upper`.",
      class = "observe"
    )
  }
  list(
    t = vapply(seen, function(one) as.double(one[["t"]]), numeric(1)),
    omega = vapply(seen, `[[`, character(1), "omega"),
    t_upper = vapply(seen, function(one) {
      if (one[["omega"]] == "interval") as.double(one[["t_upper"]]) else NA_real_
    }, numeric(1))
  )
}

is_observation <- function(one) {
  typed <- is.list(one) && is_string(one[["omega"]]) && one[["omega"]] %in% row_types
  typed && is_number(one[["t"]]) && one[["t"]] >= 0 &&
    (one[["omega"]] != "interval" || (is_number(one[["t_upper"]]) && one[["t_upper"]] > one[["t"]]))
}

# The users' own functions within a scheme.
own_observers <- function(observe) {
  parts <- attr(observe, "parts")
  if (!is.null(parts)) {
    return(unlist(lapply(parts, own_observers)))
  }
  if (is.function(observe) && is.null(attr(observe, "scheme"))) list(observe)
}
