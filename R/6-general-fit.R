# The fit of any likelihood model that is written in R.

#' @rawNamespace S3method(fit, maskedcauses_model, fit_any_model)
fit_any_model <- function(object, ...) {
  warn_of_dots(...)
  function(df, par, method = NULL, ..., control = list(), fixed = NULL, lower = -Inf, upper = Inf,
           polish = TRUE) {
    if (missing(par)) fail("argument", "This model needs starting values in `par`.")
    check_numbers(par, "par", "finite numbers")
    check_flag(polish)
    if (!polish && is.null(method)) warn_of_unused("polish", "without `method`")
    extra <- list(...)
    constraints <- as_constraints(length(par), fixed, lower, upper, list(names(par)))
    par <- feasible(stats::setNames(as.double(par), names(par)), constraints)$par
    extra <- heeded_arguments(object, df, par, extra)
    surface <- likelihood_surface(object, df, extra)
    check_start(surface, par)
    with_progress("Fitting", total = NA, {
      optimum <- if (!is.null(method)) {
        run_optim(surface$value, surface$gradient, par, method, control, constraints)
      }
      limits <- newton_limits(if (is.null(method)) control else list())
      is_final <- !is.null(method) && !polish
      if (is_final) limits$iterations <- 0
      top <- maximise(surface, optimum$par %||% par, constraints, limits)
      # A climb that the user's limit stopped has not ended anywhere that could be diagnosed.
      is_cut_short <- !top$converged && top$iterations >= limits$iterations &&
        limits$iterations < usual_iterations
      if (is_final) {
        top$converged <- optimum$convergence == 0
        is_cut_short <- !top$converged
      }
      if (!is_cut_short) top <- diagnose_general(surface, top, par, constraints, limits)
      fit <- new_general_fit(top, surface, optimum, object, df, constraints, extra)
    })
    warn_of_diagnoses(fit)
    fit
  }
}

# Leaves out the arguments that the log-likelihood warns of, so that it warns once and not always.
heeded_arguments <- function(model, df, par, extra) {
  if (length(extra) > 0) {
    ignored <- NULL
    suppressWarnings(withCallingHandlers(
      do.call(loglik(model), c(list(df, par), extra)),
      maskedcauses_warning_argument = function(warning) ignored <<- warning$arguments
    ))
    warn_of_unused(ignored)
    extra <- extra[!rlang::names2(extra) %in% ignored]
  }
  extra
}

#' A model's log-likelihood on one data set, as functions of the parameters alone
#'
#' `value` is -Inf outside the parameter space, where `raw` may fail.
#' @noRd
likelihood_surface <- function(model, df, extra = list()) {
  bind <- function(f) {
    if (length(extra) == 0) {
      function(par) f(df, par)
    } else {
      function(par) do.call(f, c(list(df, par), extra))
    }
  }
  # The optimiser and the final checks ask for the same point in turn.
  keep_last <- function(f) {
    at <- result <- NULL
    function(par) {
      if (!identical(par, at)) {
        result <<- f(par)
        at <<- par
      }
      result
    }
  }
  raw <- bind(loglik(model))
  hessian <- bind(hess_loglik(model))
  list(
    raw = raw, value = guarded(raw), gradient = keep_last(bind(score(model))),
    hessian = keep_last(function(par) matrix(hessian(par), length(par)))
  )
}

check_start <- function(surface, par) {
  value <- suppressWarnings(surface$raw(par))
  if (!is_number(value) || !is.finite(value)) {
    fail(
      "start", "The log-likelihood must be one finite number at the starting values.",
      paste0("It is ", describe(value), "."), "Choose a `par` under which the data are possible."
    )
  }
}

# A parameter past this size has run away.
overflowed_size <- 1e150

# A parameter is at an edge if this relative change takes it outside the space.
edge_step <- 1e-9

# On a plateau, a step of one standard error loses less than this.
plateau_fall <- 1e-3

# Finds the parameters that ended at an edge of the space, and those that ran away.
diagnose_general <- function(surface, top, start, constraints, limits) {
  outside <- function(i, value) surface$value(replace(top$par, i, value)) == -Inf
  overflowing <- abs(top$par) > overflowed_size
  at_edge <- top$moving & !overflowing & vapply(seq_along(start), function(i) {
    at <- top$par[[i]]
    collapsed <- abs(at) < collapsed_share * abs(start[[i]]) && outside(
      i, -collapsed_share * start[[i]]
    )
    # Near 0, only the lack of any fall tells an edge from a small estimate.
    (collapsed && surface$value(replace(top$par, i, at / 10)) > top$value - gains$stalled) ||
      outside(i, at * (1 + edge_step)) || outside(i, at * (1 - edge_step))
  }, logical(1))
  if (any(at_edge)) {
    held <- ifelse(at_edge, top$par, constraints$fixed %||% NA)
    is_settled <- top$converged
    top <- maximise(surface, top$par, replace(constraints, "fixed", list(held)), limits)
    top$converged <- top$converged || (is_settled && limits$iterations == 0)
  }
  top$runaway <- runaways(surface, top) | overflowing
  top$converged <- top$converged && !any(top$runaway)
  top
}

# One standard error from a maximum the log-likelihood is 0.5 lower. On a plateau it is not.
runaways <- function(surface, top) {
  moving <- which(top$moving)
  inverse <- invert_information(-surface$hessian(top$par)[moving, moving, drop = FALSE])
  level <- function(par) surface$value(par) > top$value - plateau_fall
  if (is.null(inverse) || any(inverse$unknown)) {
    scaled <- function(by) replace(top$par, moving, by * top$par[moving])
    return(top$moving & level(scaled(2)) & !level(scaled(1e-30)))
  }
  flags <- vapply(seq_along(moving), function(k) {
    step <- inverse$matrix[, k] / sqrt(inverse$matrix[k, k])
    any(vapply(c(-1, 1), function(sign) {
      level(replace(top$par, moving, top$par[moving] + sign * step)) ||
        level(replace(top$par, moving[k], top$par[moving[k]] + sign * step[k]))
    }, logical(1)))
  }, logical(1))
  replace(top$moving, moving, flags)
}

new_general_fit <- function(top, surface, optimum, model, df, constraints, extra) {
  par <- top$par
  hessian <- surface$hessian(par)
  status <- ifelse(top$moving, "free", ifelse(feasible(par, constraints)$free, "at_bound", "fixed"))
  inverse <- invert_information(-hessian[top$moving, top$moving, drop = FALSE])
  vcov <- matrix(0, length(par), length(par))
  vcov[top$moving, top$moving] <- inverse$matrix %||% NA
  status[top$moving][inverse$unknown & top$converged] <- "unidentified"
  status[top$runaway] <- "runaway"
  estimate <- list(
    par = par, vcov = blank_unknown(vcov, status, top$converged), loglik = top$value,
    hessian = hessian, score = as.vector(surface$gradient(par)), nobs = NROW(df),
    converged = top$converged, status = status, iterations = top$iterations
  )
  new_fit(
    estimate, optimum %||% as_optim_result(estimate), names(par),
    list(model = model, data = keep_data(df), constraints = constraints, extra = extra)
  )
}

#' @export
fit.maskedcauses_named <- function(object, ...) {
  warn_of_dots(...)
  solver <- fit_any_model(object)
  function(df, ...) {
    if (length(single_sample(object, df)$right) == nrow(df)) fail_no_failures()
    solver(df, ...)
  }
}
