#' The lifetime of an exponential series system
#'
#' A series system of exponential components is exponential, at the sum of their rates.
#'
#' @param t Times.
#' @param p The shares that have failed: numbers from 0 to 1.
#' @param n The number of lifetimes to draw.
#' @param rates The components' rates: numbers that are not negative.
#' @param log,log.p,lower.tail `TRUE` or `FALSE`, as in [stats::pexp()].
#' @param keep_latent `TRUE` to draw the lifetime of every component.
#' @param x The rates, or a list with `total_rate`, of class `"exp_series"`.
#' @param ... Ignored.
#' @return A numeric vector. The hazard and the mean are one number. With `keep_latent`, a matrix
#'   of the system's lifetime and then each component's.
#' @examples
#' rates <- c(0.1, 0.4)
#' dexp_series(1, rates)
#' pexp_series(1, rates)
#' surv.exp_series(1, rates)
#' qexp_series(0.5, rates)
#' hazard_exp_series(1, rates)
#' rexp_series(2, rates, keep_latent = TRUE)
#' mean(structure(rates, class = "exp_series"))
#' @name exp_series
NULL

total_rate <- function(rates) {
  valid <- function(rates) is.finite(rates) & rates >= 0
  check_numbers(rates, "rates", "finite numbers that are positive or 0", valid)
  sum(rates)
}

exp_series_tail <- function(f, at, name, rates, lower.tail, log.p) {
  check_numeric(at, name)
  check_flag(lower.tail)
  check_flag(log.p)
  f(at, total_rate(rates), lower.tail, log.p)
}

#' @rdname exp_series
#' @export
dexp_series <- function(t, rates, log = FALSE) {
  check_numeric(t)
  check_flag(log)
  stats::dexp(t, total_rate(rates), log)
}

#' @rdname exp_series
#' @export
pexp_series <- function(t, rates, lower.tail = TRUE, log.p = FALSE) {
  exp_series_tail(stats::pexp, t, "t", rates, lower.tail, log.p)
}

#' @rdname exp_series
#' @export
qexp_series <- function(p, rates, lower.tail = TRUE, log.p = FALSE) {
  exp_series_tail(stats::qexp, p, "p", rates, lower.tail, log.p)
}

#' @rdname exp_series
#' @usage surv.exp_series(t, rates, log.p = FALSE)
#' @export surv.exp_series
surv.exp_series <- function(t, rates, log.p = FALSE) pexp_series(t, rates, FALSE, log.p)

#' @rdname exp_series
#' @export
rexp_series <- function(n, rates, keep_latent = FALSE) {
  check_whole(n, least = 0)
  check_flag(keep_latent)
  total <- total_rate(rates)
  check_size(n * if (keep_latent) length(rates) + 1 else 1, "This `n`")
  if (!keep_latent) {
    return(stats::rexp(n) * (1 / total))
  }
  lifetimes <- lapply(unname(rates), function(rate) stats::rexp(n) * (1 / rate))
  do.call(cbind, c(list(do.call(pmin, lifetimes)), lifetimes))
}

#' @rdname exp_series
#' @export
hazard_exp_series <- function(t, rates, log.p = FALSE) {
  check_numeric(t)
  check_flag(log.p)
  hazard <- total_rate(rates) * !isTRUE(t[1] < 0)
  if (log.p) log(hazard) else hazard
}

# It is registered by join_ecosystem().
#' @rdname exp_series
#' @method mean exp_series
mean.exp_series <- function(x, ...) {
  warn_of_dots(...)
  1 / total_rate(if (is.list(x)) x[["total_rate"]] else unclass(x))
}

#' @export
ncomponents.exp_series <- function(model, ...) {
  theirs <- if (is.list(model)) foreign_generic("dist.structure", "ncomponents")
  if (!is.null(theirs)) {
    # Called from here, their generic would find this very method.
    return(do.call(theirs, list(model, ...), envir = baseenv()))
  }
  warn_of_dots(...)
  if (is.list(model)) delegate("ncomponents", model) else length(model)
}

#' The scale of a series system of Weibull components with one shape
#'
#' Such a system is itself Weibull, with that shape.
#'
#' @param k The shape: one positive number.
#' @param scales The components' scales: positive numbers.
#' @return One number, `sum(scales^-k)^(-1 / k)`.
#' @examples
#' wei_series_system_scale(1.5, c(100, 150, 200))
#' @export
wei_series_system_scale <- function(k, scales) {
  check_positive(k, one = TRUE)
  check_positive(scales)
  # Relative to the least scale, so that no power leaves the range of a double.
  unname(min(scales) * sum((scales / min(scales))^-k)^(-1 / k))
}

# Not exported, but a published vignette calls it.
wei_series_integrand <- function(t, shapes, scales, cind) {
  par <- as.vector(rbind(shapes, scales))
  layout <- layout_for(wei_series_md_c1_c2_c3(), par)
  chosen <- seq_len(layout$m)[cind]
  hazard <- if (length(chosen) > 0) system_value(layout, par, "hazard", t, chosen) else 0
  survival <- exp(-system_value(layout, par, "cumhaz", t))
  ifelse(t > 0 & survival > 0, hazard * survival, 0)
}

#' Work with a component that is given by its hazard or its survival function
#'
#' `integrate_hazard()` makes the cumulative hazard, `qcomp()` inverts a survival function, and
#' `rcomp()` draws lifetimes from one.
#'
#' @param haz A hazard: `function(t, ...)`.
#' @param p The shares that survive, so 0.9 gives the time by which a tenth have failed.
#' @param surv A survival function: `function(t, theta, ...)`.
#' @param theta Its parameters.
#' @param t_lower,t_upper Positive numbers: the times between which to search.
#' @param n The number of lifetimes to draw.
#' @param ... Passed to `surv`.
#' @return `integrate_hazard()` returns `function(t, ...)`; the others return times.
#' @examples
#' integrate_hazard(function(t, slope) slope * t)(c(1, 2), slope = 3)
#' surv <- function(t, theta) exp(-theta * t)
#' qcomp(0.5, surv, theta = 2)
#' rcomp(3, surv, theta = 2)
#' @export
integrate_hazard <- function(haz) {
  check_function(haz)
  function(t, ...) {
    check_numbers(t, "t", "finite times")
    hazard <- function(times) vapply(times, function(time) as.double(haz(time, ...)), numeric(1))
    vapply(t, integrate_from_zero, numeric(1), f = hazard)
  }
}

#' @rdname integrate_hazard
#' @export
qcomp <- function(p, surv, theta, t_lower = .Machine$double.eps,
                  t_upper = .Machine$double.xmax^0.5, ...) {
  check_probability(p)
  check_function(surv)
  if (length(formals(args(surv))) < 2) {
    fail_argument("surv", "a function of a time and `theta`", surv)
  }
  check_numbers(t_lower, "t_lower", "one time", function(t) t >= 0 & t < Inf, one = TRUE)
  check_numbers(t_upper, "t_upper", "one time after `t_lower`", function(t) t > t_lower, one = TRUE)
  survival <- function(x) {
    value <- surv(exp(x), theta, ...)
    if (!is_number(value)) fail_argument("surv(t, theta)", "one number", value)
    value
  }
  ends <- pmin(pmax(log(c(t_lower, t_upper)), -700), 700)
  reached <- c(survival(ends[1]), survival(ends[2]))
  vapply(p, function(level) {
    if (level < reached[2]) {
      fail_argument("p", "a level that `surv` falls to by `t_upper`", level, "Raise `t_upper`.")
    }
    if (level >= reached[1]) {
      return(t_lower)
    }
    exp(stats::uniroot(function(x) survival(x) - level, ends, tol = 1e-13)$root)
  }, numeric(1))
}

#' @rdname integrate_hazard
#' @export
rcomp <- function(n, surv, theta) {
  check_whole(n, least = 0, most = max_replicates)
  if (n == 0) numeric() else qcomp(stats::runif(n), surv, theta)
}
