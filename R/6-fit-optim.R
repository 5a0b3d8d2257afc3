# What all fits share: their constraints, and the way to optim().

optim_methods <- c("Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "SANN", "Brent")

usual_iterations <- 300
# A parameter under this share of its start has collapsed to 0.
collapsed_share <- 1e-10

no_constraints <- list(fixed = NULL, lower = NULL, upper = NULL)

#' Check `fixed`, `lower` and `upper`
#' @param namings Vectors of names for the parameters, tried in order.
#' @return `list(fixed, lower, upper)`, each `NULL` or complete. `fixed` is NA for a free parameter.
#' @noRd
as_constraints <- function(size, fixed, lower, upper, namings) {
  bound <- function(values, name, none) {
    if (is.null(values) || identical(values, none)) {
      return(NULL)
    }
    if (is.list(values) && all(lengths(values) == 1)) values <- unlist(values)
    check_numbers(values, name, "numbers", function(values) values != -none)
    values <- with_names_spelt_as(values, namings)
    if (any(names(values) %in% unlist(namings))) {
      return(by_name(values, name, rep(none, size), namings))
    }
    if (!length(values) %in% c(1, size)) fail_argument(name, paste("1 or", size, "numbers"), values)
    rep_len(as.double(values), size)
  }
  lower <- bound(lower, "lower", -Inf)
  upper <- bound(upper, "upper", Inf)
  if (any(lower > upper)) fail_argument("lower", "at most `upper`", lower)
  if (is.list(fixed) && all(lengths(fixed) == 1)) fixed <- unlist(fixed)
  if (length(fixed) == 0) {
    return(list(fixed = NULL, lower = lower, upper = upper))
  }
  check_numbers(fixed, "fixed", "finite numbers")
  fixed <- with_names_spelt_as(fixed, namings)
  if (!rlang::is_named(fixed) || anyDuplicated(names(fixed))) {
    fail_argument("fixed", "named, with each name once", fixed, "Use the names of `coef()`.")
  }
  values <- by_name(fixed, "fixed", rep(NA_real_, size), namings)
  if (any(values < lower, values > upper, na.rm = TRUE)) {
    fail_argument("fixed", "within `lower` and `upper`", fixed)
  }
  list(fixed = values, lower = lower, upper = upper)
}

check_parameter_names <- function(given, name, namings) {
  unknown <- setdiff(given, unlist(namings))
  if (length(unknown) > 0) {
    known <- Find(Negate(is.null), namings)
    fail(
      "argument", paste0("The names in ", code(name), " must be those of parameters."),
      paste0("Unknown: ", enumerate(quoted(unknown)), "."),
      if (is.null(known)) {
        "Add names to `par`."
      } else {
        paste0("There are ", enumerate(quoted(known), most = 12), ".")
      }
    )
  }
}

by_name <- function(values, name, into, namings) {
  check_parameter_names(names(values), name, namings)
  # The most specific naming comes first, so it is applied last.
  for (naming in rev(namings)) {
    found <- match(naming, names(values))
    into[which(!is.na(found))] <- values[found[!is.na(found)]]
  }
  into
}

# The start, moved inside the constraints, with which parameters are free and their bounds.
feasible <- function(par, constraints) {
  size <- length(par)
  lower <- constraints$lower %||% rep(-Inf, size)
  upper <- constraints$upper %||% rep(Inf, size)
  fixed <- constraints$fixed %||% rep(NA_real_, size)
  par[] <- ifelse(is.na(fixed), pmin(pmax(par, lower), upper), fixed)
  free <- is.na(fixed) & lower < upper
  list(par = par, free = free, lower = lower[free], upper = upper[free])
}

check_control <- function(control) {
  if (!is.list(control) || !rlang::is_named2(control)) {
    fail_argument("control", "a named list", control)
  }
}

# The most iterations, and the relative gain at which to stop.
newton_limits <- function(control) {
  if (is.list(control) && length(control) == 0) {
    return(list(iterations = usual_iterations, relative_gain = 0))
  }
  check_control(control)
  maxit <- control[["maxit"]] %||% usual_iterations
  reltol <- control[["reltol"]] %||% 0
  check_whole(maxit, "control$maxit", least = 0)
  check_numbers(reltol, "control$reltol", "one number, 0 or more", function(x) x >= 0, one = TRUE)
  unused <- setdiff(names(control), c("maxit", "reltol", "fnscale", "parscale"))
  if (length(unused) > 0) {
    caution(
      "argument", paste0("Newton's method ignores ", enumerate(code(unused)), " in `control`."),
      remedy = "Name a `method` to use `optim()`."
    )
  }
  list(iterations = as.double(maxit), relative_gain = as.double(reltol))
}

#' Maximise with `optim()`, whose every method is made to keep to the constraints
#' @return What `optim()` returns, with all the parameters in `par`.
#' @noRd
run_optim <- function(value, gradient, start, method, control, constraints) {
  method <- choose_one(method, optim_methods)
  check_control(control)
  space <- feasible(start, constraints)
  whole <- function(free) replace(space$par, space$free, free)
  at_start <- value(space$par)
  if (!any(space$free) || !is.finite(at_start)) {
    return(list(par = space$par, value = at_start, convergence = as.integer(any(space$free))))
  }
  boxed <- method %in% c("L-BFGS-B", "Brent")
  if (method == "Brent" && !(sum(space$free) == 1 && all(is.finite(c(space$lower, space$upper))))) {
    fail("argument", "Method \"Brent\" needs one free parameter, with finite `lower` and `upper`.")
  }
  # These two methods stop at a value that is not finite.
  worst <- if (boxed) at_start - 1e6 * (1 + abs(at_start)) else -Inf
  objective <- function(free) {
    inside <- isTRUE(all(free >= space$lower & free <= space$upper))
    if (inside || boxed) max(value(whole(free)), worst) else worst
  }
  slope <- function(free) {
    slope <- gradient(whole(free))[space$free]
    replace(slope, !is.finite(slope), 0)
  }
  if (!is.null(control[["fnscale"]])) {
    check_numbers(control$fnscale, "control$fnscale", "one number", one = TRUE)
  }
  control$fnscale <- -abs(control[["fnscale"]] %||% 1)
  scale <- control[["parscale"]] %||% ifelse(space$par == 0, 1, abs(space$par))
  control$parscale <- if (length(scale) == length(start)) scale[space$free] else scale
  control$warn.1d.NelderMead <- control[["warn.1d.NelderMead"]] %||% FALSE
  optimum <- stats::optim(
    space$par[space$free], objective, if (method != "SANN") slope,
    method = method, control = control,
    lower = if (boxed) space$lower else -Inf, upper = if (boxed) space$upper else Inf
  )
  optimum$par <- whole(pmin(pmax(optimum$par, space$lower), space$upper))
  optimum$value <- value(optimum$par)
  optimum
}

# What Newton's method found, in the form that optim() returns.
as_optim_result <- function(estimate) {
  list(
    par = estimate$par, value = estimate$loglik, counts = c(iterations = estimate$iterations),
    convergence = as.integer(!estimate$converged), message = "Newton"
  )
}
