# Reads the ages and counts of a table, from numbers, text, dates or a Surv column.

#' The numeric columns of a table
#' @return A list of `time`, `time_upper`, `entry` and `count` where there are such, and the `label`
#'   of the unit. A Surv column adds the `kinds` of the rows and any `states`, and dates add the
#'   rest of `ages_from_dates()`.
#' @noRd
read_times <- function(table, shipments = NULL) {
  reading <- table$reading
  ages <- intersect(c("time", "time_upper", "entry"), names(table$cells))
  counts <- intersect("count", names(table$cells))
  check_common_entry(reading$for_all$entry, !is.null(table$cells$since))
  if (is.null(table$cells$since)) {
    if (!is.null(reading$as_of)) fail("argument", "`as_of` needs the dates of service in `since`.")
    if (!is.null(reading$date_order)) warn_of_unused("date_order", "without `since`")
  }
  if (inherits(table$cells$time, "Surv")) {
    rest <- read_numbers(table, setdiff(c(ages, counts), "time"))
    return(c(read_surv(table), rest, label = table$names$time))
  }
  if (is.null(table$cells$since)) {
    table <- with_lengths_read(table, ages, table$origin$unit %||% table$names$time)
    return(c(read_numbers(table, c(ages, counts)), label = table$label))
  }
  c(ages_from_dates(table, ages, shipments), read_numbers(table, counts), label = "days")
}

read_surv <- function(table) {
  surv <- unclass(table$cells$time)
  counting <- attr(surv, "type") %in% c("counting", "mcounting")
  clashing <- intersect(
    c("status", "time_upper", "since", if (counting) "entry"), names(table$cells)
  )
  if (length(clashing) > 0) {
    fail(
      "argument", paste0("A `Surv` column takes the place of ", enumerate(code(clashing)), "."),
      remedy = "Leave that out, or give `time` as a column of plain ages."
    )
  }
  status <- surv[, "status"]
  if (anyNA(status)) {
    rule <- paste0("In column ", code(table$names$time), ", every unit needs a status.")
    fail_in_rows(rule, table$names$time, which(is.na(status)), "NA", "Correct these.")
  }
  kinds <- switch(attr(surv, "type"),
    left = c("left", "exact")[status + 1],
    interval = c("right", "exact", "left", "interval")[status + 1],
    c("right", "exact")[(status > 0) + 1]
  )
  times <- list(time = unname(surv[, 1 + counting]), kinds = kinds)
  states <- attr(surv, "states")
  if (!is.null(states)) {
    warn_of_censoring_level(table, attr(surv, "inputAttributes")$event$levels[1], states)
    are_causes <- !any(word_key(states) %in% vocabulary$cause$survivor)
    if (are_causes) times$states <- c(NA, states)[status + 1]
  }
  if (counting) times$entry <- unname(surv[, 1])
  if ("interval" %in% kinds) times$time_upper <- ifelse(kinds == "interval", surv[, 2], NA_real_)
  times
}

# Surv() takes the first level of a factor as censored, which is often only first in the alphabet.
warn_of_censoring_level <- function(table, level, states) {
  if (!isTRUE(word_key(level) %in% c(vocabulary$status$right, vocabulary$cause$survivor))) {
    caution(
      "ambiguous",
      paste0(
        "In column ", code(table$names$time), ", the level ", quoted(level %||% "first"),
        " is taken as censored."
      ),
      paste0("Its rows are survivors, and those of ", enumerate(quoted(states)), " are failures."),
      "If that is wrong, make the survivors' level the first, or give `Surv()` TRUE for a failure.",
      column = table$names$time
    )
  }
}
