# One profile interface for all models.

# The model and the data to work on: those given, or else the fit's own.
fit_context <- function(fit, data, model) {
  context <- list(data = data %||% fit[["data"]], model = model %||% fit[["model"]])
  if (is.null(context$data) || is.null(context$model)) {
    fail(
      "argument", "This fit does not hold its data and model.", remedy = "Give `data` and `model`."
    )
  }
  if (!is.null(data)) context$data <- like_own_data(fit, data, context$model)
  context
}

# Other data for a `model`, with their components in the fit's order.
like_own_data <- function(fit, data, model) UseMethod("like_own_data", fit_kind(fit))

#' @export
like_own_data.general_kind <- function(fit, data, model) data

#' @export
like_own_data.series_kind <- function(fit, data, model) {
  if (!inherits(model, "series_model")) {
    return(data)
  }
  check_data_frame(data)
  in_order_of(data, names(model[["families"]]) %||% fit$series$components, model$candset)
}

#' The profile log-likelihood of a fit
#' @return `function(chosen, values, start, effort)`. It climbs from `start` with the `chosen`
#'   parameters held at `values`; with an `effort` above 0, a series model also searches for other
#'   modes. The result is a list of the `value` and the `par` that reach it.
#' @noRd
profiler <- function(fit, data, model) {
  context <- fit_context(fit, data, model)
  constraints <- fit[["constraints"]] %||% no_constraints
  fixed <- constraints$fixed %||% rep(NA_real_, length(fit$par))
  climb <- if (inherits(context$model, "series_model")) {
    series_climber(context)
  } else {
    general_climber(likelihood_surface(context$model, context$data, fit[["extra"]]), fit$par)
  }
  function(chosen, values, start, effort = 0) {
    constraints["fixed"] <- list(replace(fixed, chosen, values))
    climb(start, constraints, effort)
  }
}

series_climber <- function(context) {
  check_data_frame(context$data, "data")
  counts <- number_column(condition_rows(in_order_of(context$data, NULL)), "n_units")
  # With covariates, the basis depends on which parameters are held.
  prepared_for <- remember_last(function(df, constrained) {
    prepare_series(context$model, df, model_columns(context$model), function(layout, matrix) {
      new_basis(layout, matrix, counts, constrained)
    })
  })
  layout <- prepared_for(context$data, FALSE)$layout
  function(start, constraints, effort) {
    held <- constraints$fixed
    if (any(layout$positive & held <= 0 | layout$most == 1 & (held < 0 | held > 1), na.rm = TRUE)) {
      return(list(value = -Inf, par = start))
    }
    constrained <- has_covariates(context$model) & is_constrained(layout, constraints)
    prepared <- prepared_for(context$data, if (any(constrained)) constrained else FALSE)
    start <- rebase(prepared$layout, start, FALSE)
    top <- native(rust_profile(prepared$pointer, start, constraints, effort))
    list(value = top[1], par = rebase(prepared$layout, top[-1], TRUE))
  }
}

general_climber <- function(surface, estimate) {
  check_start(surface, estimate)
  function(start, constraints, effort) {
    start <- stats::setNames(start, names(estimate))
    shift <- constraints$fixed - start
    origin <- start
    # If the others must move for the target to be possible, follow their path there in steps.
    done <- velocity <- 0
    stride <- 1
    for (attempt in 1:40) {
      ahead <- min(done + stride, 1)
      staged <- constraints
      if (ahead < 1) staged$fixed <- origin + ahead * shift
      guess <- feasible(start + (ahead - done) * velocity, staged)$par
      if (surface$value(guess) == -Inf) {
        stride <- stride / 2
        next
      }
      top <- maximise(surface, guess, staged)
      if (ahead == 1) {
        return(top)
      }
      velocity <- (top$par - start) / (ahead - done)
      start <- top$par
      done <- ahead
      stride <- 2 * stride
    }
    list(value = -Inf, par = start)
  }
}

# The profile at each row of `grid`. It goes outwards, each point starting from the nearest so far.
profile_heights <- function(fit, data, model, chosen, grid) {
  height <- profiler(fit, data, model)
  spread <- pmax(apply(grid, 2, function(values) diff(range(values))), 1e-300)
  estimate <- finite_par(fit)
  starts <- matrix(estimate, length(fit$par), nrow(grid) + 1)
  values <- numeric(nrow(grid))
  outwards <- order(colSums(((t(grid) - estimate[chosen]) / spread)^2))
  with_progress("Profiling", total = nrow(grid), for (row in outwards) {
    nearest <- which.min(colSums(((starts[chosen, , drop = FALSE] - grid[row, ]) / spread)^2))
    top <- height(chosen, grid[row, ], starts[, nearest], if (nrow(grid) <= 200) 0.02 else 0)
    values[row] <- top$value
    if (top$value > top_height(fit) - 50) starts[, row + 1] <- top$par
    advance_progress("Profiling")
  })
  values
}
