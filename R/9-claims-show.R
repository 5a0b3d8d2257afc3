# How claims are shown: in a summary, and in a plot by calendar period.

# The days of a past that is shown by the week, or else by the month.
longest_weekly_past <- 200

# The ends of the periods from the first sale to the `horizon`, in days from the `cutoff`. One is 0.
period_ends <- function(cutoff, past, horizon) {
  if (past <= longest_weekly_past) {
    return(7 * seq(-ceiling(past / 7), max(round(horizon / 7), 1)))
  }
  first <- .Date(month_start(cutoff - past - 45))
  months <- as.double(seq(first, .Date(cutoff + horizon + 60), by = "month"))
  ends <- months - months[which.min(abs(months - cutoff))]
  ends[seq(max(which(ends <= -past)), max(which.min(abs(ends - horizon)), which(ends == 0) + 1))]
}

#' @export
plot_claims.claims_record <- function(fit, component, confidence, newdata, horizon) {
  inference <- open_inference(fit, fit_layout(fit))
  on.exit(close_inference(inference))
  layout <- inference$layout
  cutoff <- warranty_of(fit$data)$cutoff
  if (is.null(cutoff)) NextMethod()
  if (length(horizon) > 1) fail_argument("horizon", "one date, or one number of days", horizon)
  past <- max(fit$data$t_now)
  horizon <- new_periods(fit, horizon %||% min(past / 2, 365), TRUE, infinite = FALSE)$horizon
  ends <- period_ends(cutoff, past, min(horizon, latest_day - cutoff))
  shown <- if (is.null(component)) {
    layout$m + 1
  } else {
    match_components(component, layout, "component")
  }
  future <- forecast_failures(
    fit, ends[ends > 0], confidence$level, confidence$method,
    newdata = newdata, cumulative = FALSE
  )
  names <- c(layout$components, system_label(layout))
  table <- function(ends, ...) {
    middles <- .Date(cutoff + (ends[-1] + ends[-length(ends)]) / 2)
    rows <- data.frame(date = rep(middles, each = layout$m + 1), ...)
    rows$component <- factor(rep_len(names, nrow(rows)), names[shown])
    rows[!is.na(rows$component), ]
  }
  before <- ends[ends <= 0]
  seen <- table(
    before, observed = observed_claims(fit, before), value = fitted_claims(inference, before)
  )
  future <- table(
    ends[ends >= 0],
    value = future$.pred_failures, lower = future$.pred_lower, upper = future$.pred_upper
  )
  claims_plot(fit, seen, future, diff(ends[1:2]) > 7, confidence, !is.null(component))
}

claims_plot <- function(fit, seen, future, is_monthly, confidence, by_component) {
  colours <- c(Observed = "grey65", Fitted = palette_colours[1], Forecast = palette_colours[2])
  line <- function(name, rows) {
    ggplot2::geom_line(ggplot2::aes(colour = !!name), rows, linewidth = 0.8, na.rm = TRUE)
  }
  terms <- warranty_of(fit$data)
  period <- if (is_monthly) "month" else "week"
  ggplot2::ggplot(seen, ggplot2::aes(.data$date, .data$value)) +
    ggplot2::geom_col(
      ggplot2::aes(y = .data$observed, fill = "Observed"), width = if (is_monthly) 24 else 5.5
    ) +
    band(future, fill = colours[["Forecast"]]) + line("Fitted", seen) + line("Forecast", future) +
    ggplot2::geom_vline(xintercept = .Date(terms$cutoff), linetype = "dashed") +
    ggplot2::scale_colour_manual(NULL, values = colours[-1]) +
    ggplot2::scale_fill_manual(
      NULL, values = colours[1], guide = ggplot2::guide_legend(order = 1)
    ) +
    ggplot2::scale_x_date(guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_y_continuous(labels = plain_number) +
    ggplot2::labs(
      title = paste("Claims by", period), x = NULL, y = paste("Claims per", period),
      subtitle = paste0("With ", signif(100 * confidence$level, 6), "% prediction limits"),
      caption = fit_caption(
        fit, paste0(describe_cover(terms, "days"), "."),
        if (!is.null(terms$report_lag)) {
          "Past claims stand at their failures, so the latest are few. The forecast holds the rest."
        }
      )
    ) +
    plot_theme() +
    list(if (by_component) panels("component", levels(seen$component), "free_y"))
}

# These two give a number for each component and then for the system, in each period.
observed_claims <- function(fit, ends) {
  df <- fit$data
  causes <- row_causes(fit, fit_layout(fit), df)
  ages <- ifelse(df$omega == "interval", (df$t + df[["t_upper"]] %||% NA) / 2, df$t)
  periods <- findInterval((ages - df$t_now)[causes$row], ends, all.inside = TRUE)
  cells <- list(
    factor(causes$component, seq_len(fit$series$m)), factor(periods, seq_along(ends[-1]))
  )
  counts <- tapply(causes$chance * unit_counts(df)[causes$row], cells, sum, default = 0)
  c(rbind(counts, colSums(counts)))
}

# The forecast of all the units from before the first sale, times the share that is on record.
fitted_claims <- function(inference, ends) {
  df <- inference$fit$data
  terms <- warranty_of(df)
  lags <- terms$report_lag %||% list(values = 0, chances = 1)
  terms$report_lag <- NULL
  if (terms$has_meter) df$usage[df$omega != "right"] <- NA
  lots <- .subset(df, !names(df) %in% c("omega", "t_upper", "t_now"))
  lots$t <- df$t_now + ends[1]
  # The forecast has already warned of anything that is wrong with these lots.
  lots <- new_frame(lots, nrow(df), warranty = terms)
  fleet <- quietly(record_fleet(lots, inference, 1, list(), numeric(nrow(df))))
  starts <- ends[-length(ends)]
  periods <- list(start = starts - ends[1], horizon = ends[-1] - ends[1])
  shares <- curve_values(inference, fleet_curves(inference, fleet, periods))
  on_record <- pmin(pmax(outer(-starts, lags$values, `-`) / diff(ends), 0), 1) %*% lags$chances
  shares * fleet$units * rep(on_record, each = inference$layout$m + 1)
}

#' @export
explain_record.claims_record <- function(summary) {
  terms <- describe_warranty(summary$warranty, summary$time_label)
  write_notes(paste0("Warranty: ", paste0(terms, ".", collapse = " ")))
}
