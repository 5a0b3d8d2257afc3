# The estimate of system survival that assumes no model, for plots to compare the fit with.

#' @param level The fitted survival at the first entry. With late entry the data speak only of
#'   systems that lived to then.
#' @return A list: its `name`; its `curve` of `age` and `value`; the `points` of Weibull paper, with
#'   the log cumulative hazard as `value`; and a `note` for the caption.
#' @noRd
nonparametric_survival <- function(scene, level) {
  steps <- scene$steps
  if (steps$has_intervals && steps$has_late_entry) {
    return(list(note = "No model-free estimate is drawn for intervals with late entry."))
  }
  if (steps$has_intervals) {
    estimate <- turnbull(fit_rows(scene$fit, scene$layout))
    falls <- which(diff(c(1, estimate$surv)) < 0)
    steps[c("times", "after")] <- list(estimate$time[falls], estimate$surv[falls])
    steps$before <- c(1, estimate$surv)[falls]
  }
  start <- steps$first_entry
  # At an exact failure, the middle of the step is the usual plotting position.
  position <- level * if (steps$has_intervals) steps$after else (steps$before + steps$after) / 2
  marked <- thin(which(steps$after < steps$before - 1e-9 & position > 1e-9 & steps$times > 0), 300)
  curve <- data.frame(age = c(start, steps$times), value = level * c(1, steps$after))
  if (max(scene$ages) > max(curve$age)) {
    curve[nrow(curve) + 1, ] <- c(max(scene$ages), min(curve$value))
  }
  list(
    name = if (steps$has_intervals) "Turnbull" else "Kaplan-Meier", curve = curve,
    points = data.frame(age = steps$times[marked], value = log(-log(position[marked]))),
    note = if (start > 0) "The model-free estimate starts from the fit at the first entry."
  )
}

data_steps <- function(fit, layout) {
  columns <- series_columns(fit$data, model_columns(fit$model))$values
  native(rust_steps(plain_spec(layout), columns, plot_width))
}

system_steps <- function(scene) {
  spent <- system_value(scene$layout, core_par(scene$fit), "cumhaz", scene$steps$first_entry)
  nonparametric_survival(scene, exp(-spent))
}

# At most `most` of them, evenly spread.
thin <- function(places, most) {
  places[unique(round(seq(1, length(places), length.out = min(most, length(places)))))]
}

# The self-consistent estimate on a grid of the observed ends; many ends are widened to 200.
turnbull <- function(rows) {
  ends <- sort(unique(c(rows$lower, rows$upper[rows$upper < Inf])))
  ends <- unique(c(0, ends[unique(round(seq(1, length(ends), length.out = 200)))]))
  # Cell i is (ends[i], ends[i + 1]]; the last is open.
  last <- pmax(findInterval(rows$upper, ends, left.open = TRUE), 1)
  first <- ifelse(rows$lower == rows$upper, last, findInterval(rows$lower, ends))
  key <- first * 1000 + last
  counts <- as.vector(rowsum(rows$count, key, reorder = FALSE))
  cells <- seq_along(ends)
  covers <- outer(first[!duplicated(key)], cells, `<=`) * outer(last[!duplicated(key)], cells, `>=`)
  # Only Turnbull's innermost intervals can carry mass: it is put at their right ends.
  closing <- sort(unique(last))
  opened <- diff(c(0, findInterval(closing, sort(first)))) > 0
  mass <- as.double(cells %in% closing[opened])
  for (step in 1:500) {
    updated <- mass * drop(crossprod(covers, counts / drop(covers %*% mass))) / sum(counts)
    if (max(abs(updated - mass)) < 1e-7) break
    mass <- updated
  }
  list(time = ends[-1], surv = pmax(1 - cumsum(updated)[-length(ends)], 0))
}
