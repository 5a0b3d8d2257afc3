# Fleets with dates, which may stray from their model.

#' The table of units that were sold on the 15th of each of 48 months
#' @param by_lot The factor on the hazards of each lot.
#' @param late The factor on every hazard from a year before the cut-off.
#' @return Its column `due` has the day of every unit's failure, also of those yet to come.
dated_table <- function(seed = 1, units = 100, by_lot = rep(1, 48), late = 1, p = 0.3) {
  withr::local_seed(seed)
  lot <- rep(1:48, each = units)
  sold <- seq(as.Date("2022-01-15"), by = "month", length.out = 48)[lot]
  change <- pmax(as.double(cutoff - 365 - sold), 0)
  life_of <- function(shape, scale) {
    level <- stats::rexp(length(lot)) / by_lot[lot]
    before <- (change / scale)^shape
    scale * ifelse(level < before, level, before + (level - before) / late)^(1 / shape)
  }
  lives <- cbind(life_of(2, 5000), life_of(1, 20000))
  due <- sold + ceiling(pmin(lives[, 1], lives[, 2]))
  why <- replace(c("fan", "pump")[max.col(-lives)], stats::runif(length(lot)) < p, "fan; pump")
  table_until(data.frame(sold, failed = due, why, due, lot), cutoff)
}

table_until <- function(table, day) {
  table$why[table$due > day] <- ""
  table$failed[table$due > day] <- NA
  table[table$sold < day, ]
}

read_dated <- function(table = dated_table(), as_of = cutoff, ...) {
  masked_data(
    table, "failed", "why", since = "sold", as_of = as_of, components = c("fan", "pump"), ...,
    quiet = TRUE
  )
}

# A log like `swapped_log()` whose units all began on one day.
dated_log <- function(table = swapped_log(), ...) {
  table$t <- as.POSIXct("2025-01-01", "UTC") + round(86400 * table$t)
  table$since <- as.Date("2025-01-01")
  read_log(table, since = "since", ...)
}

system_row <- function(table) as.data.frame(table)[table$.component == "system", ]

note_of <- function(table) paste(attr(table, "note")$text, collapse = " ")

# Forecasts of the model alone, whose expected numbers plain R can give.
model_failures <- function(...) forecast_failures(..., allow_for = "none")
model_spares <- function(...) forecast_spares(..., allow_for = "none")
