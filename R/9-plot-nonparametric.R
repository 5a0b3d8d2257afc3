# The estimates of survival that assume no family, for plots to compare the fit with.

# A curve needs no more steps than a plot has pixels across, and paper fewer points than that.
plot_width <- 2000
points_on_paper <- 300

# See rust_steps(). The curves are the system's, or each component's.
data_steps <- function(fit, layout, by_component = FALSE) {
  columns <- frame_with_design(fit$model, fit$data)$values
  native(rust_steps(layout$spec, if (by_component) core_par(fit), columns, plot_width))
}

#' @param steps One of the curves of `data_steps()`.
#' @param level The fitted survival at the first entry. With late entry the data speak only of
#'   systems that lived to then.
#' @return A list: its `name`; its `curve` of `age` and survival as `value`; its `points` for
#'   probability paper, with the share that has failed as `value`; and a `note` for the caption.
#' @noRd
nonparametric_survival <- function(steps, level) {
  own <- steps$curve
  start <- steps$first_entry
  # At an exact failure, the middle of the step is the usual plotting position.
  position <- level * if (steps$has_intervals) own$after else (own$before + own$after) / 2
  # Parts of failures get a point each time that they add up to a whole one.
  marked <- which(diff(c(0, floor(own$failures + 0.5))) > 0 & position > 1e-9 & own$times > 0)
  marked <- thin(marked, points_on_paper)
  curve <- data.frame(age = c(start, own$times), value = level * c(1, own$after))
  if (steps$last_age > max(curve$age)) {
    curve[nrow(curve) + 1, ] <- c(steps$last_age, min(curve$value))
  }
  list(
    name = if (steps$has_intervals) "Turnbull" else "Kaplan-Meier", curve = curve,
    points = data.frame(age = own$times[marked], value = 1 - position[marked]),
    note = if (start > 0) "The model-free estimate starts from the fit at the first entry."
  )
}

system_steps <- function(fit, layout = fit_layout(fit)) {
  steps <- data_steps(fit, layout)[[1]]
  nonparametric_survival(
    steps, exp(-system_value(layout, core_par(fit), "cumhaz", steps$first_entry))
  )
}

# The same for each component on its own.
component_steps <- function(fit, layout = fit_layout(fit)) {
  steps <- data_steps(fit, layout, by_component = TRUE)
  lapply(seq_len(layout$m), function(j) {
    cumulative <- system_value(layout, core_par(fit), "cumhaz", steps[[j]]$first_entry, j)
    nonparametric_survival(steps[[j]], exp(-cumulative))
  })
}
