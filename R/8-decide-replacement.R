#' The age at which to replace each component
#'
#' A part is replaced when it fails, or when it reaches a set age. This finds the age that gives the
#' least cost in the long run. With the survival `R` and the age `t`, the cost per unit time is
#' `cost_planned R(t) + cost_failure (1 - R(t))`, over the integral of `R` up to `t`.
#'
#' The age is `Inf` where no planned change pays, as when the hazard does not rise. The result then
#' says why. An upper limit of `Inf` means that the data do not rule that out.
#'
#' The advice follows a log's own repairs. If its failures renew nothing, the age is that of an
#' overhaul. With the cumulative hazard `H`, the cost per unit time is then
#' `(cost_planned + cost_failure H(t)) / t`. If the log shows a part being replaced at only a share
#' of its failures, that share is assumed to continue.
#'
#' Running to failure has no steady cost if failures renew nothing, or if some parts never fail. Its
#' cost is then averaged over a fixed span: ten times the best age in the first case, and ten median
#' lives of the flawed parts in the second.
#'
#' Each component is taken by itself, and a new part is as good as the first. Savings from changing
#' several parts at once are not counted. [forecast_spares()] takes the result as `replace_at`.
#'
#' @inheritSection predict.maskedcauses_fit Warnings
#' @inheritParams forecast_failures
#' @param cost_failure,cost_planned The whole cost of a failure, and that of a planned change: one
#'   positive number, or one for each component, named by it.
#' @param newdata With covariates, the use condition: a data frame of one row. The default is the
#'   median of each number and the commonest of each level.
#' @param side `"both"`, or `"lower"` or `"upper"` for a one-sided limit.
#' @param object,x A result of `replacement_age()`.
#' @param ... Must be empty.
#' @return A data frame with a row for each component: `.component`; the age `.pred_age`, with its
#'   limits `.pred_lower` and `.pred_upper`; the `.cost_rate` per unit time at that age; and the
#'   share `.saving` against running to failure. For a log with planned work, `.saving_present` is
#'   the share that is saved against that practice. `plot()` shows the cost against the age.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' ages <- replacement_age(fit, cost_failure = 900, cost_planned = 150)
#' ages
#' plot(ages)
#' @export
replacement_age <- function(fit, cost_failure, cost_planned, newdata = NULL, conf.level = 0.95,
                            side = "both") {
  inference <- open_decision(fit, newdata)
  on.exit(close_inference(inference))
  layout <- inference$layout
  if (missing(cost_failure) || missing(cost_planned)) {
    fail("argument", "`cost_failure` and `cost_planned` must both be given.")
  }
  check_positive(cost_failure)
  check_positive(cost_planned)
  failure <- by_component(cost_failure, layout, "cost_failure")
  planned <- by_component(cost_planned, layout, "cost_planned")
  confidence <- new_confidence(conf.level, side)
  practice <- present_practice(inference)
  parts <- lapply_with_progress("Finding ages", seq_len(layout$m), function(j) {
    costs <- renewal_costs(planned[j], failure[j], practice$shares[j])
    best_age(inference, j, costs, practice$ages[, j], confidence)
  })
  column <- function(name) unlist(lapply(parts, `[[`, name))
  found <- sapply(c("estimate", "lower", "upper", "undetermined"), column, simplify = FALSE)
  reach <- max(0, found$estimate[is.finite(found$estimate)])
  warn_of_decision(inference, "replacement age", found, column("method")[1], reach, newdata)
  columns <- list(
    .component = layout$components, .pred_age = found$estimate, .pred_lower = found$lower,
    .pred_upper = found$upper, .cost_rate = column("rate"), .saving = column("saving")
  )
  if (!is.null(practice$ages)) columns$.saving_present <- column("saving_present")
  remarks <- c(repair_notes(layout, practice$shares), flaw_notes(inference, found$estimate))
  notes <- c(
    conditions_note(inference), remarks, reason_notes(layout, column("reason")),
    mtbf_note(present_mtbf(inference, confidence, inference$condition), fit, confidence),
    if (!is.null(practice$ages)) "`.saving_present` is against the planned work in the log."
  )
  method <- if ("profile" %in% column("method")) "profile" else column("method")[1]
  table <- new_limits_table(columns, inference, confidence, method, NULL, "confidence", notes)
  structure(
    table,
    class = c("maskedcauses_replacement", class(table)), level = conf.level,
    curves = stats::setNames(lapply(parts, `[[`, "curve"), layout$components),
    time_label = fit[["time_label"]], side = confidence$side,
    caption = c(conditions_note(inference), remarks, prior_note(fit))
  )
}

why_no_age <- function(inference, j, age, costs, is_idle) {
  values <- function(type, at) curve_values(inference, decision_curves(inference, type, j, at))
  if (is.na(age)) {
    "the data do not determine the life"
  } else if (age < Inf) {
    ""
  } else if (costs$failure <= costs$planned) {
    "a planned change costs no less than a failure"
  } else if (is_idle) {
    "no failure is attributed to it"
  } else if (values("survival", Inf) > 0) {
    "only a fraction of the parts can fail, and one that has lasted is likely to be sound"
  } else {
    hazards <- values("hazard", values("quantile", c(0.001, 0.01, 0.1, 0.5, 0.9, 0.999)))
    if (all(diff(hazards) <= 1e-9 * hazards[-1])) {
      "the hazard does not rise, so a new part is no safer than an old one"
    } else {
      "the hazard rises too little to repay a planned change"
    }
  }
}

reason_notes <- function(layout, reasons) {
  vapply(setdiff(reasons, ""), function(reason) {
    names <- name_components(layout, which(reasons == reason))
    start <- if (startsWith(reason, "the data")) "There is no age for " else "Run to failure: "
    paste0(start, names, ", as ", reason, ".")
  }, character(1), USE.NAMES = FALSE)
}

repair_notes <- function(layout, shares) {
  partly <- which(shares > 0 & shares < 1)
  c(
    if (any(shares == 0)) {
      paste0(
        "No failure renews ", name_components(layout, which(shares == 0)),
        ", so the age is that of an overhaul. The saving is averaged over ten times that age."
      )
    },
    if (length(partly) > 0) {
      paste0(
        "As in the log, only ", enumerate(percent(signif(shares[partly], 2))),
        " of its failures are taken to renew ", name_components(layout, partly), "."
      )
    }
  )
}

flaw_notes <- function(inference, ages) {
  layout <- inference$layout
  flawed <- intersect(layout$owner[is_fraction(layout) & inference$fit$par < 1], which(ages < Inf))
  if (length(flawed) > 0) {
    paste0(
      "For ", name_components(layout, flawed), ", the age serves the flawed parts, as a sound one ",
      "cannot be told from them. The saving is averaged over ten median lives."
    )
  }
}
