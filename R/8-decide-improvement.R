#' Which component to improve
#'
#' For each component, gives the factor by which the system's life would grow if that component
#' lasted `factor` times as long. The others stay as they are, so they limit what any one redesign
#' can gain.
#'
#' The ranking depends on `p`: a part that fails young holds back the B1 life, and one that wears
#' out holds back the median.
#'
#' @inheritSection predict.maskedcauses_fit Warnings
#' @inheritParams replacement_age
#' @param factor One number over 1. `Inf` is a cure: the component never fails.
#' @param p The share that has failed at the life to improve: one number between 0 and 1. The
#'   default gives the B10 life.
#' @param object,x A result of `improvement()`.
#' @return A data frame with a row for each component, the greatest gain first: `.component`, and
#'   the factor on the system's life `.pred_factor`, with its limits `.pred_lower` and
#'   `.pred_upper`. `plot()` shows that ranking.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' improvement(fit)
#' plot(improvement(fit, factor = Inf, p = 0.5))
#' @export
improvement <- function(fit, factor = 2, p = 0.1, newdata = NULL, conf.level = 0.95,
                        side = "both") {
  inference <- open_decision(fit, newdata)
  on.exit(close_inference(inference))
  layout <- inference$layout
  check_numbers(factor, "factor", "one number over 1, or Inf", function(x) x > 1 + 1e-6, one = TRUE)
  check_level(p)
  confidence <- new_confidence(conf.level, side)
  everyone <- seq_len(layout$m)
  life <- curve_values(inference, decision_curves(inference, "quantile", everyone, p))
  if (has_zero_hazard(inference$fit, layout, everyone, NULL) || isTRUE(life == Inf)) {
    fail(
      "argument", paste0("The system has no ", life_names(p), " life to improve."),
      paste0("By this fit, under ", percent(p), " of the units ever fail."), "Give a smaller `p`.",
      argument = "p"
    )
  }
  curves <- decision_curves(inference, "improvement", everyone, p, everyone, as.double(factor))
  found <- with_progress(
    "Comparing", estimate_curves(inference, curves, confidence, everyone, everyone)
  )
  found$estimate[has_zero_hazard(inference$fit, layout, everyone, everyone)] <- 1
  found <- with_open_side(found, confidence$side, as.double(factor))
  # A longer life of a part never shortens the system's.
  if (confidence$side == "upper") found$lower[] <- 1
  found <- without_undetermined(found, inference, curves)
  reach <- life * max(1, found$estimate[is.finite(found$estimate)])
  warn_of_decision(inference, "improvement", found, found$method, reach, newdata)
  columns <- list(
    .component = layout$components, .pred_factor = found$estimate, .pred_lower = found$lower,
    .pred_upper = found$upper
  )
  change <- if (factor == Inf) {
    "never failed"
  } else {
    paste("lasted", plain_number(factor), "times as long")
  }
  today <- describe_length(life, fit[["time_label"]])
  twins <- unlist(confounded_groups(inference$fit))
  about <- c(
    paste0("The system's ", life_names(p), " life is ", today, " today."),
    conditions_note(inference),
    if (length(twins) > 0) {
      paste0("The data cannot tell ", name_components(layout, twins), " apart.")
    }
  )
  meaning <- paste("The factor on the system's", life_names(p), "life if one part", change)
  table <- new_limits_table(
    lapply(columns, `[`, order(-found$estimate)), inference, confidence, found$method, everyone,
    "confidence", c(paste0(meaning, "."), about)
  )
  structure(
    table,
    class = c("maskedcauses_improvement", class(table)), level = conf.level, meaning = meaning,
    side = confidence$side, caption = c(about, prior_note(fit))
  )
}
