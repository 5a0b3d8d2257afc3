# The estimate of system survival that assumes no model, for plots to compare the fit with.

#' @return A list: its `name`; its `curve` of `age` and `value`; the `points` of Weibull paper, with
#'   the log cumulative hazard as `value`; and a `note` for the caption.
#' @noRd
nonparametric_survival <- function(scene) {
  rows <- scene$rows
  within <- rows$lower < rows$upper & rows$upper < Inf
  late <- any(rows$entry > 0)
  if (any(within) && late) {
    return(list(note = "No model-free estimate is drawn for intervals with late entry."))
  }
  estimate <- if (any(within)) turnbull(rows) else kaplan_meier(rows)
  # With late entry the data speak only of systems that lived to the first entry.
  start <- min(rows$entry)
  level <- exp(-system_value(scene$layout, scene$fit$par, "cumhaz", start))
  ages <- c(start, estimate$time)
  survival <- level * c(1, estimate$surv)
  before <- c(level, utils::head(survival, -1))
  # At an exact failure, the middle of the step is the usual plotting position.
  position <- if (any(within)) survival else (before + survival) / 2
  marked <- which(survival < before - 1e-9 & position > 1e-9 & ages > 0)
  kept <- thin(unique(c(1, which(survival < before), length(ages))), 2000)
  marked <- thin(marked, 300)
  list(
    name = if (any(within)) "Turnbull" else "Kaplan-Meier",
    curve = data.frame(age = ages[kept], value = survival[kept]),
    points = data.frame(age = ages[marked], value = log(-log(position[marked]))),
    note = if (start > 0) "The model-free estimate starts from the fit at the first entry."
  )
}

# At most `most` of them, denser at the start, where the log scales spread them out.
thin <- function(places, most) {
  if (length(places) <= most) {
    return(places)
  }
  places[unique(round(1 + (length(places) - 1) * seq(0, 1, length.out = most)^2))]
}

kaplan_meier <- function(rows) {
  failed <- rows$upper < Inf
  # A system is at risk at the very age of its entry.
  just_before <- ifelse(rows$entry == 0, -1, rows$entry * (1 - 1e-12))
  outcome <- if (any(rows$entry > 0)) {
    survival::Surv(just_before, rows$lower, failed)
  } else {
    survival::Surv(rows$lower, failed)
  }
  survival::survfit(
    outcome ~ 1, data.frame(outcome = outcome), weights = rows$count, se.fit = FALSE,
    timefix = FALSE
  )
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
