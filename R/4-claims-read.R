# Reads a table under the terms of a warranty.

#' @export
read_record.claims_record <- function(request) {
  terms <- request$warranty
  check_warranty_arguments(terms, request$wanted, request$schedule)
  draft <- read_units(request, warranty_names(terms), terms$max_age)
  check_watched_from_new(terms, draft$columns[["t_entry"]])
  terms <- in_unit_of(terms, draft$times$label)
  terms$has_meter <- !is.null(request$meter)
  if (!is.null(request$reading$as_of)) terms$cutoff <- draft$times$dates$cutoff
  draft$columns$t_limit <- if (is.null(draft$shipments)) {
    row_limits(terms$max_age, request$data, "data", draft$times$label, request$reading)
  } else {
    lot_limits(terms$max_age, draft$shipments, draft$lots)[draft$lots$of_row]
  }
  draft$columns <- under_warranty(draft$columns, terms, draft$table, draft$times)
  draft$extent <- list(limits = range(draft$columns$t_limit))
  c(draft, list(meaning = list(warranty = terms), is_edited = TRUE))
}

# Such a table is not fitted, so the ends of its cover do not matter.
#' @export
reading_arguments.claims_record <- function(record, df, columns, has_outcomes) {
  terms <- replace(warranty_of(record), c("max_age", "max_meter"), Inf)
  c(NextMethod(), if (!is.null(columns$meter)) list(warranty = terms))
}

check_warranty_arguments <- function(warranty, wanted, schedule) {
  if (!is.null(warranty) && !is_warranty(warranty)) {
    fail_argument(
      "warranty", "made by `warranty_terms()`", warranty,
      "For a cover of one year, give `warranty_terms(max_age = 365)`."
    )
  }
  if (!is.null(wanted$meter) && is.null(warranty$usage)) {
    fail(
      "argument", "`meter` needs a sample of the fleet's usage, as survivors have no readings.",
      remedy = paste(
        "Give `warranty = warranty_terms(usage = )`.",
        "If the survivors have readings too, give that column as `time` and leave out `meter`."
      ),
      argument = "meter"
    )
  }
  if (!is.null(wanted$unit) || !is.null(schedule)) {
    fail(
      "argument", "`warranty` is for first failures, so it cannot go with `unit` or `schedule`.",
      remedy = "Keep each unit's first claim, or end each unit's record where its cover ends."
    )
  }
}

# The names that a table's own columns must give up under these terms.
warranty_names <- function(terms) c(warranty_columns, if (!is.null(terms$usage)) "usage")

#' The columns of masked data under some terms
#' @param columns Those of the user's rows, and then of any survivors from `shipped`; with
#'   `t_limit`.
#' @noRd
under_warranty <- function(columns, terms, table, times) {
  own <- seq_len(table$rows)
  is_failure <- columns$omega != "right"
  dates <- times$dates
  columns$t_now <- replace(columns$t, is_failure, NA)
  if (isTRUE(dates$cutoff < Inf)) {
    columns$t_now[is_failure] <- dates$now[is_failure[own]]
  }
  ends <- pmax(columns$t, columns$t_upper %||% NA, na.rm = TRUE)
  earliest <- earliest_ages(columns, table, times)
  is_past <- is_failure & earliest > columns$t_limit
  if (!is.null(table$cells$meter)) {
    readings <- read_numbers(table, "meter")$meter
    is_month <- !is.na(times$months$lower %||% NA)
    usage <- readings / ifelse(is_month & is_failure[own], (columns$t + ends)[own] / 2, ends[own])
    check_readings(table, readings, usage, is_failure[own], terms$usage)
    columns$usage <- usage[seq_along(ends)]
    is_past[own] <- is_past[own] | (is_failure[own] & readings > terms$max_meter)
    claims <- which((is_failure & !is_past)[own])
    if (terms$max_meter < Inf) {
      warn_of_short_readings(table, readings[claims], (readings / usage)[claims], terms)
    }
  } else if (terms$max_meter < Inf) {
    check_claims_in_cover(columns, earliest, terms, times$label)
  }
  tell_of_past_limits(which(is_past), columns, table, terms, times$label)
  columns$t_now[is_past] <- pmax(columns$t_now, ends, na.rm = TRUE)[is_past]
  columns <- cut_at_limits(without_claims(columns, is_past))
  usual <- c("t", "omega", "t_upper", "t_entry", "n_units", warranty_names(terms))
  columns[order(match(names(columns), usual))]
}

# The least age at which each failure can have come. An interval leaves out its own start.
earliest_ages <- function(columns, table, times) {
  ages <- ifelse(columns$omega == "left", 0, columns$t * (1 + 1e-12 * (columns$omega != "exact")))
  if (!is.null(times$months)) {
    # A failure that is dated by its month is counted from the middle of its sale's.
    sale <- times$dates$since
    half_month <- (pmin(sale$to, times$dates$cutoff) - sale$from) / 2 * is_month(times$dates$end)
    ages[seq_len(table$rows)] <- ages[seq_len(table$rows)] - half_month
  }
  ages
}

# A claim within the terms came before the limit, whatever its interval allows.
cut_at_limits <- function(columns) {
  limits <- columns$t_limit
  is_interval <- columns$omega == "interval"
  columns$t <- pmin(ifelse(columns$omega == "right", columns$t_now, columns$t), limits)
  if (any(is_interval)) {
    columns$t_upper <- pmin(columns$t_upper, limits)
    closed <- which(is_interval & columns$t == limits)
    columns$t[closed] <- pmax(limits[closed] - 1, limits[closed] / 2)
  }
  if (!is.null(columns$t_entry)) columns$t_entry <- pmin(columns$t_entry, limits)
  columns
}

tell_of_past_limits <- function(rows, columns, table, terms, label) {
  counts <- columns$n_units %||% rep(1, length(columns$t))
  past <- sum(counts[rows])
  if (past == 0) {
    return(invisible())
  }
  returns <- sum(counts[columns$omega != "right"])
  lines <- table$origin$lines
  found <- c(paste0(locate_rows(rows, lines), "."), paste0(describe_cover(terms, label), "."))
  rule <- paste(
    format_count(past), "of", count_of(returns, "return"), if (past == 1) "is" else "are",
    "past the limits of the warranty"
  )
  if (2 * past > returns) {
    remedy <- c(
      "Check the units of `max_age` and `max_meter`. With dates, ages are in days.",
      "If these are goodwill repairs, take them out of the returns."
    )
    fail("past_limits", paste0(rule, "."), found, remedy, rows = rows, lines = lines[rows])
  }
  caution(
    "past_limits", paste0(rule, ". Such a unit counts as one without a claim."), found,
    c(
      "That is right for goodwill repairs, since most failures past the limits are never reported.",
      "If these units had a longer cover, give each lot's own as `max_age`."
    ),
    rows = rows, lines = lines[rows]
  )
}

# The limit of age of each lot, from those of the shipments.
lot_limits <- function(max_age, shipments, lots) {
  each <- row_limits(max_age, shipments$data, "shipped", "days", shipments$reading)
  limits <- each[lots$first]
  rows <- which(each != limits[lots$of_shipment])
  if (length(rows) > 0) {
    fail_in_cells(
      shipments, "since", rows, "shipments of one date have different limits of age.",
      "Give both tables a column that tells them apart, so that each return finds its own."
    )
  }
  limits
}
