# Finds a meter that runs backwards. Rows may come in any order, so it takes a second clock.

# A column of dates with another name is such a clock if at most this share of its steps go back.
most_backward_share <- 1 / 3

# The order of the rows is such a clock if it has this many steps for each that goes back.
steps_for_each_slip <- 20

check_meters <- function(table, ages, others) {
  units <- as.integer(table$units)
  clocks <- Filter(length, lapply(others[names(others) != unit_column_name(table)], clock_readings))
  event_date <- paste0(
    "^", any_of(vocabulary$column$dated), "?", any_of(vocabulary$column$date), "$"
  )
  faults <- lapply(stats::setNames(nm = names(clocks)), function(name) {
    steps <- lapply(clocks[[name]], backward_steps, ages, units)
    steps <- steps[[which.min(vapply(steps, function(own) length(own$rows), 0))]]
    is_clock <- is_like(header_key(name), event_date) ||
      length(steps$rows) / 2 <= most_backward_share * steps$count
    if (steps$count > 0 && is_clock) steps$rows
  })
  faults <- Filter(Negate(is.null), faults)
  if (length(faults) == 0) {
    return(warn_of_slips(table, ages, units))
  }
  # Of two dates, such as those of opening and closing an order, one may be late for other reasons.
  faulty <- Reduce(intersect, lapply(faults, function(rows) units[rows]))
  if (length(faulty) > 0) {
    fail_in_cells(
      table, "time", sort(unique(faults[[1]][units[faults[[1]]] %in% faulty])),
      paste0("a meter runs backwards: it reads less at a later ", code(names(faults)[1]), "."),
      c(
        "Correct these. If a meter was changed, add its last reading to those of the new one.",
        "If that column does not date the events, leave it out of the table."
      )
    )
  }
}

# For each way in which a column can be read as dates, their days.
clock_readings <- function(column) {
  if (is_moment(column)) {
    return(lapply(day_readings(column), floor))
  }
  if (!is_text(column) || !is.null(dim(column))) {
    return(list())
  }
  readings_of <- function(cells) {
    text <- sub("[Tt ,]+[0-9]{1,2}:[0-9]{2}.*$", "", clean_text(cells), perl = TRUE)
    distinct <- unique(text[!is_blank(text)])
    readings <- if (length(distinct) > 0) Filter(Negate(anyNA), day_readings(distinct))
    lapply(readings, function(days) days[match(text, distinct)])
  }
  if (length(readings_of(utils::head(column, 100))) == 0) {
    return(list())
  }
  coded <- as_coded(column)
  lapply(readings_of(coded$values), function(days) days[coded$places])
}

# The `rows` at both ends of each step in which a clock goes back as the age rises, and the `count`
# of the steps in which it moves.
backward_steps <- function(clock, ages, units) {
  rows <- order(units, ages, clock, na.last = NA, method = "radix")
  before <- utils::head(rows, -1)
  after <- rows[-1]
  moves <- (clock[after] - clock[before]) * (units[after] == units[before])
  list(rows = c(before[moves < 0], after[moves < 0]), count = sum(moves != 0))
}

warn_of_slips <- function(table, ages, units) {
  rows <- order(units, method = "radix")
  if (length(rows) < 2) {
    return(invisible())
  }
  before <- rows[seq_len(length(rows) - 1)]
  after <- rows[2:length(rows)]
  moves <- ages[after] - ages[before]
  # The step from one unit to the next is none.
  lasts <- cumsum(tabulate(units))
  moves[lasts[lasts < length(rows)]] <- 0
  falls <- which(moves < 0)
  rises <- sum(moves > 0)
  # A log may have its latest rows first.
  slips <- if (rises < length(falls)) which(moves > 0) else falls
  steps <- rises + length(falls)
  is_by_unit <- steps >= steps_for_each_slip && !is.unsorted(number_in_turn(units))
  if (length(slips) > 0 && (is_by_unit || steps_for_each_slip * length(slips) <= steps)) {
    warn_in_cells(
      table, "time", sort(unique(c(before[slips], after[slips]))),
      "a meter may run backwards: these rows are out of order, though the table is not shuffled.",
      c(
        "They were sorted by their readings. If that is right, sort the table to silence this.",
        "If a meter was changed, add its last reading to those of the new one.",
        if (is_by_unit) "If these are times between failures, add them up for each unit."
      )
    )
  }
}
