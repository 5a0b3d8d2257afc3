# Holds the claims, their readings and the terms of a meter against each other.

# A usage is absurd if it is over this many times the greatest in the sample, or under the least by
# the square of that. Returns whose median differs from the sample's by this much have another unit.
absurd_usage_ratio <- 6
other_unit_ratio <- 12

check_readings <- function(table, readings, usage, is_failure, sample) {
  refuse <- function(bad, ...) {
    if (any(bad, na.rm = TRUE)) fail_in_cells(table, "meter", which(bad), ...)
  }
  refuse(
    is_failure & is.na(readings), "every return needs its reading.",
    "Fill these in. If one is lost, estimate it as the unit's age times a typical usage."
  )
  refuse(
    readings <= 0 | readings == Inf, "every reading must be finite and over 0.",
    "Correct these. A reading of 0 often stands for one that is missing."
  )
  refuse(
    usage == Inf, "usage cannot be computed from a reading at an age of 0.",
    "Give such a unit an age of one day, or the date on which its meter started."
  )
  check_usage_unit(usage, sample, table$names$meter)
  ends <- range(sample$values) * absurd_usage_ratio^c(-2, 1)
  refuse(
    usage < ends[1] | usage > ends[2],
    paste0(
      "some readings are absurd for their ages: the sample of usage runs only from ",
      enumerate(plain_number(signif(range(sample$values), 3)), last = "to"), "."
    ),
    "Correct the reading or the dates. If they are right, give a sample that has such units."
  )
}

check_usage_unit <- function(usage, sample, name) {
  known <- usage[!is.na(usage)]
  log_ratio <- if (length(known) >= 10) log(stats::median(known) / sample$median) else 0
  if (abs(log_ratio) > log(other_unit_ratio)) {
    fail(
      "warranty", paste0("Column ", code(name), " and the sample of `usage` need the same units."),
      paste0(
        "The median usage is ", plain_number(signif(stats::median(known), 3)), " in the data, and ",
        plain_number(signif(sample$median, 3)), " in the sample."
      ),
      "Give the sample as the reading gained in one unit of age, which is a day for dates.",
      column = name
    )
  }
}

# A sample may lack the fleet's lightest users, so a few claims may come after all its covers have
# ended. There is a warning once they reach both this share of the claims and this number.
most_outlasting_share <- 0.1
least_outlasting_claims <- 5

# Even the sample's lightest user passes the meter's limit at some age, and no claim comes later.
check_claims_in_cover <- function(columns, ages, terms, label) {
  longest <- terms$max_meter / min(terms$usage$values)
  counts <- (columns$n_units %||% 1) * (columns$omega != "right")
  late <- sum(counts[which(ages > longest)])
  if (late > sum(counts) / 2 ||
        late >= max(most_outlasting_share * sum(counts), least_outlasting_claims)) {
    tell <- if (late > sum(counts) / 2) fail else caution
    tell(
      "units", "The ages, `usage` and `max_meter` seem to have different units.",
      paste0(
        "By these terms every cover has ended at an age of ", describe_length(longest, label),
        ", but ", format_count(late), " of ", count_of(sum(counts), "claim"), " came later."
      ),
      paste(
        "Give `usage` as the reading gained in one unit of age, which is a day for dates, and",
        "`max_meter` in the unit of that reading."
      )
    )
  }
}

# If this many readings are expected in a range, the chance of none is under 1 in 100,000.
least_missing_readings <- 12

# Readings in miles stop well short of a limit in kilometres.
warn_of_short_readings <- function(table, readings, ages, terms) {
  sample <- terms$usage
  shares <- c(0, cumsum(sample$chances))
  below <- function(reading) shares[findInterval(reading / ages, sample$values) + 1]
  highest <- max(readings, 0)
  expected <- sum(1 - below(highest) / below(terms$max_meter), na.rm = TRUE)
  if (highest < terms$max_meter && expected >= least_missing_readings) {
    caution(
      "units", paste0("Column ", code(table$names$meter), " and the terms may differ in unit."),
      paste0(
        "No claim reads more than ", plain_number(signif(highest, 3)), ". By `usage`, about ",
        plain_number(signif(expected, 2)), " would lie between that and the `max_meter` of ",
        plain_number(terms$max_meter), "."
      ),
      "Give the readings, `usage` and `max_meter` in one unit, such as all in miles or all in km.",
      column = table$names$meter
    )
  }
}
