# The formulas of exponential_lifetime() and weibull_uncensored().

# function(df, par): `formula(statistics, par)` for a derivative of the given order.
closed_form <- function(statistics, names, order, formula) {
  size <- length(names)
  statistics_of <- remember_last(function(df, key) statistics(df))
  function(df, par, ...) {
    warn_of_dots(...)
    known <- statistics_of(df)
    places <- named_places(names(par), list(names)) %||% seq_len(size)
    par <- as_parameters(par, size)[places]
    outside <- if (order == 0) -Inf else rep(NA_real_, size^order)
    as_given(if (all(par > 0)) formula(known, par) else outside, order, places)
  }
}

exponential_statistics <- function(model) {
  function(df) {
    valid <- function(x) is.finite(x) & x >= 0
    sample <- single_sample(model, df, c("exact", "right"), valid, "finite and not negative")
    list(failures = length(sample$exact), exposure = sum(sample$exact, sample$right))
  }
}

#' @export
loglik.maskedcauses_exponential <- function(model, ...) {
  warn_of_dots(...)
  closed_form(exponential_statistics(model), "rate", 0, function(s, rate) {
    s$failures * log(rate) - rate * s$exposure
  })
}

#' @export
score.maskedcauses_exponential <- function(model, ...) {
  warn_of_dots(...)
  closed_form(exponential_statistics(model), "rate", 1, function(s, rate) {
    s$failures / rate - s$exposure
  })
}

#' @export
hess_loglik.maskedcauses_exponential <- function(model, ...) {
  warn_of_dots(...)
  closed_form(exponential_statistics(model), "rate", 2, function(s, rate) -s$failures / rate^2)
}

#' @export
fit.maskedcauses_exponential <- function(object, ...) {
  warn_of_dots(...)
  solver <- fit_any_model(object)
  function(df, par = NULL, ...) {
    statistics <- exponential_statistics(object)(df)
    if (statistics$failures == 0) fail_no_failures()
    if (statistics$exposure == 0) fail("data", "The rate has no estimate, as every time is 0.")
    # The solver finds that it is at the top already, unless a bound moves it.
    estimate <- statistics$failures / statistics$exposure
    solver(df, stats::setNames(estimate, names(par)[1] %||% "lambda"), ...)
  }
}

#' @export
fim.maskedcauses_exponential <- function(model, ...) {
  warn_of_dots(...)
  function(theta, n_obs, n_samples = NULL, censor_time = Inf, ...) {
    warn_of_dots(...)
    check_positive(theta, one = TRUE)
    check_positive(n_obs, one = TRUE)
    check_positive(censor_time, one = TRUE, infinite = TRUE)
    name_matrix(matrix(n_obs * stats::pexp(censor_time, theta) / theta^2), names(theta))
  }
}

#' @export
rdata.maskedcauses_exponential <- function(model, ...) {
  warn_of_dots(...)
  function(theta, n, censor_time = Inf, ...) {
    warn_of_dots(...)
    check_positive(theta, one = TRUE)
    check_whole(n, most = max_cells)
    check_positive(censor_time, one = TRUE, infinite = TRUE)
    if (is.null(model$censor_col) && censor_time < Inf) {
      fail("argument", "`censor_time` needs a model with a `censor_col`, to mark the survivors.")
    }
    lifetimes <- stats::rexp(n, theta)
    columns <- list(pmin(lifetimes, censor_time), row_types[1 + (lifetimes > censor_time)])
    names <- c(model$ob_col, model$censor_col)
    new_frame(stats::setNames(columns[seq_along(names)], names))
  }
}

# `formula` gets the shape k, the scale, z = log(t / scale), and H = exp(k z).
weibull_form <- function(model, order, formula) {
  log_times <- function(df) {
    valid <- function(x) is.finite(x) & x > 0
    log(single_sample(model, df, "exact", valid, "finite and positive")$exact)
  }
  closed_form(log_times, c("shape", "scale"), order, function(log_times, par) {
    z <- log_times - log(par[2])
    formula(par[1], par[2], z, exp(par[1] * z))
  })
}

#' @export
loglik.maskedcauses_weibull <- function(model, ...) {
  warn_of_dots(...)
  weibull_form(model, 0, function(k, scale, z, H) sum(log(k / scale) + (k - 1) * z - H))
}

#' @export
score.maskedcauses_weibull <- function(model, ...) {
  warn_of_dots(...)
  weibull_form(model, 1, function(k, scale, z, H) {
    c(sum(1 / k + z * (1 - H)), k / scale * sum(H - 1))
  })
}

#' @export
hess_loglik.maskedcauses_weibull <- function(model, ...) {
  warn_of_dots(...)
  weibull_form(model, 2, function(k, scale, z, H) {
    across <- sum(H - 1 + k * z * H) / scale
    c(-sum(1 / k^2 + z^2 * H), across, across, k / scale^2 * sum(1 - (k + 1) * H))
  })
}

#' @export
rdata.maskedcauses_weibull <- function(model, ...) {
  warn_of_dots(...)
  function(theta, n, ...) {
    warn_of_dots(...)
    check_positive(as_parameters(theta, 2, "theta"), "theta")
    check_whole(n, most = max_cells)
    theta <- in_named_order(theta, c("shape", "scale"), "theta")
    new_frame(stats::setNames(list(stats::rweibull(n, theta[1], theta[2])), model$ob_col))
  }
}
