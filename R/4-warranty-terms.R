#' The terms under which failures are reported
#'
#' A unit without a claim may still have failed. Its cover may have ended, by its age or by its
#' meter, and its claim may still be on its way. Give these terms to [masked_data()] or
#' [read_masked()] as `warranty`, and fits, plots and forecasts follow them.
#'
#' A unit of age `a`, with the usage `u` and the reporting lag `l`, is known to have worked until
#' the least of `max_age`, `max_meter / u` and `a - l`. We do not know the usage or the lag of a
#' unit without a claim. Its likelihood is therefore its probability of survival, averaged over the
#' samples in `usage` and `report_lag`. Nothing is imputed at random.
#'
#' Ages are in the unit of the data's ages, which is days if those come from dates.
#' `warranty_terms()` without arguments says that every failure is on record.
#'
#' @section Usage:
#' With `meter`, the data have a covariate `usage`: each return's reading divided by its age. In a
#' fit with `formula = ~ log(usage)`, an effect of -1 means that a part wears by the meter, and 0
#' that it wears by the calendar. Lives are reported as ages at a given usage, not as readings of
#' the meter. A survivor's `usage` is `NA`, and a prediction for such a row is at the median of the
#' sample.
#'
#' The sample must stand for the whole fleet, as one from routine services or telematics does. The
#' claims' own readings do not: they favour the hard users. Confidence limits do not allow for
#' sampling error in `usage` or `report_lag`. `vignette("warranties")` shows what a wrong sample
#' does.
#'
#' @section Returns past the limits:
#' A goodwill repair is one of many failures past the limits, and the others are not on record. Its
#' unit therefore counts as one without a claim, with a warning of class
#' `maskedcauses_warning_past_limits`. If most returns are past the limits, that is an error.
#'
#' @section Limits of size:
#' A sample of over 300 distinct usages, or 600 distinct lags, is condensed to that many weighted
#' values. Each group of survivors with the same age and covariates is averaged over a few hundred
#' possible ages. A fit or a forecast can use at most 20 million such ages in all.
#'
#' @param max_age The age at which cover ends, after which failures are not recorded: a positive
#'   number, or a length of time such as a `difftime`. If it differs by lot, give the name of its
#'   column, or one number for each row, or numbers named by the values of a column, such as
#'   `c(basic = 365, extended = 730)`. These are the columns and rows of `shipped` if that is given,
#'   and otherwise those of the data.
#' @param max_meter The reading at which cover ends: one positive number. It needs `usage`.
#' @param usage How fast the meter runs, such as kilometres a day: a sample of positive numbers, or
#'   `NULL`. They are per unit of age, which is a day where ages come from dates.
#' @param report_lag `NULL`, or a sample of the times from a failure until it is on record: numbers
#'   that are not negative, or a `difftime`. Take it from old failures, as the late claims of
#'   recent ones are still missing.
#' @return An object of class `"warranty_terms"`.
#' @examples
#' sales <- data.frame(sold = c("2023-01-01", "2024-01-01", "2024-12-31"), units = 100)
#' claims <- data.frame(sold = rep(sales$sold, c(3, 2, 2)))
#' claims$failed <- as.Date(claims$sold) + c(150, 240, 290, 330, 355, 200, 310)
#' returns <- masked_data(
#'   claims, "failed", since = "sold", shipped = sales, as_of = "2025-12-31",
#'   warranty = warranty_terms(max_age = 365)
#' )
#' coef(fit_masked(returns))
#'
#' warranty_terms(1095, 60000, usage = c(25, 40, 55, 90), report_lag = c(10, 30, 60))
#' @export
warranty_terms <- function(max_age = Inf, max_meter = Inf, usage = NULL, report_lag = NULL) {
  has_unit <- function(x) is_length_text(x) || !is.null(own_time_unit(x))
  is_timed <- c(max_age = has_unit(max_age), report_lag = has_unit(report_lag))
  max_age <- length_argument(max_age, "days")
  report_lag <- length_argument(report_lag, "days")
  if (!is_string(max_age)) {
    check_numbers(
      max_age, "max_age", "positive numbers, or the name of a column", function(x) x > 0
    )
    max_age <- stats::setNames(as.double(max_age), names(max_age))
  }
  check_positive(max_meter, one = TRUE, infinite = TRUE)
  if (max_meter < Inf && is.null(usage)) {
    fail(
      "argument", "`max_meter` needs a sample of the fleet's `usage`.",
      "Without it, nothing tells when the units without a claim pass that reading.",
      "Give `usage`: the readings gained in a day by some units, from services or a survey.",
      argument = "usage"
    )
  }
  terms <- list(
    max_age = max_age, max_meter = as.double(max_meter), usage = as_sample(usage, "usage"),
    report_lag = as_sample(report_lag, "report_lag"), in_days = names(which(is_timed)),
    format_version = format_version
  )
  structure(terms, class = c("maskedcauses_warranty", "warranty_terms"))
}

# The most distinct values that are kept of each sample.
sample_sizes <- c(usage = 300, report_lag = 600)

# Rising `values` with their `chances`, and the `size` and the `median` of the sample itself.
as_sample <- function(sample, name) {
  if (is.null(sample)) {
    return(NULL)
  }
  is_usage <- name == "usage"
  expected <- paste("a sample of finite numbers that are", if (is_usage) "over 0" else "0 or more")
  if (!is_plain_numbers(sample) || length(sample) == 0) fail_argument(name, expected, sample)
  bad <- which(!is.finite(sample) | sample < 0 | (is_usage & sample == 0))
  if (length(bad) > 0) {
    fail(
      "argument", paste0(code(name), " must be ", expected, "."),
      paste0(name_rows(bad, noun = "Element"), ": ", enumerate(unique(sample[bad]), most = 3), "."),
      "Correct these, or leave them out.", argument = name
    )
  }
  sample <- as_doubles(sample, name)
  kept <- native(rust_thin_sample(sample, sample_sizes[[name]], is_usage))
  c(kept, size = length(sample), median = stats::median(sample))
}

is_warranty <- function(x) inherits(x, "maskedcauses_warranty")

# Whether the terms leave it open how long a survivor was watched.
has_samples <- function(terms) !is.null(terms$usage) || !is.null(terms$report_lag)

is_one_limit <- function(max_age) is.numeric(max_age) && length(max_age) == 1

# The terms, with their lengths of time in the unit that a `label` states.
in_unit_of <- function(terms, label) {
  if (length(terms$in_days) > 0 && is.null(named_clock_unit(label))) {
    fail_without_time_unit(terms$in_days[1])
  }
  ratio <- unit_ratio("days", label)
  if ("max_age" %in% terms$in_days) terms$max_age <- terms$max_age * ratio
  if ("report_lag" %in% terms$in_days) {
    scaled <- c("values", "median")
    terms$report_lag[scaled] <- lapply(terms$report_lag[scaled], `*`, ratio)
  }
  replace(terms, "in_days", list(character()))
}

# The limit of age of each row of a table of lots, which the user knows by that `name`. The
# `label` and the `reading` are those of the record.
row_limits <- function(max_age, lots, name, label, reading) {
  if (is_string(max_age)) {
    return(limit_column(max_age, lots, name, label, reading))
  }
  if (length(max_age) > 1 && !is.null(names(max_age))) {
    places <- lapply(Filter(is.atomic, lots), function(column) {
      by_distinct(as.character(column), function(x) match(name_key(x), name_key(names(max_age))))
    })
    places <- Find(Negate(anyNA), places)
    if (is.null(places)) {
      expected <- paste("named by all the values of some column of", code(name), "if it has names")
      fail_argument("max_age", expected, names(max_age))
    }
    return(unname(max_age[places]))
  }
  if (!length(max_age) %in% c(1, nrow(lots))) {
    expected <- paste(
      "one number, or one for each of", count_of(nrow(lots), "row"), "of", code(name)
    )
    fail_argument("max_age", expected, max_age)
  }
  rep_len(unname(max_age), nrow(lots))
}

limit_column <- function(column, lots, name, label, reading) {
  if (!has_column(column, lots)) {
    fail_missing_column("limit of age", column, lots, paste0("Add it to ", code(name), "."))
  }
  column <- names(lots)[find_column(column, lots)]
  limits <- column_lengths(lots, column, label, reading, name)
  rows <- which(is.na(limits) | limits <= 0)
  if (length(rows) > 0) {
    fail_in_rows(
      paste0("In column ", code(column), " of ", code(name), ", every limit must be over 0."),
      column, rows, "missing, 0 or negative", "Give the age at which each lot's cover ends.",
      attr(lots, "file_origin", exact = TRUE)$lines
    )
  }
  limits
}

# "Cover ends at an age of 365 days or a reading of 60,000."
describe_cover <- function(terms, label = NULL) {
  ends <- c(
    if (!is_one_limit(terms$max_age)) {
      "each lot's own age"
    } else if (terms$max_age < Inf) {
      paste(c("an age of", plain_number(terms$max_age), unit_label(label)), collapse = " ")
    },
    if (terms$max_meter < Inf) paste("a reading of", plain_number(terms$max_meter))
  )
  if (is.null(ends)) "Cover does not end" else paste("Cover ends at", enumerate(ends, last = "or"))
}

describe_warranty <- function(terms, label = NULL) {
  sample <- function(own, noun) {
    if (!is.null(own)) {
      median <- plain_number(signif(own$median, 3))
      paste0(noun, ": a sample of ", format_count(own$size), ", whose median is ", median)
    }
  }
  if (!is.null(terms)) {
    c(
      describe_cover(terms, label), sample(terms$usage, "Usage"),
      sample(terms$report_lag, "Reporting lag")
    )
  }
}

#' @export
print.maskedcauses_warranty <- function(x, ...) {
  warn_of_dots(...)
  label <- if ("max_age" %in% x$in_days) "days"
  writeLines(c("Terms of a warranty", describe_warranty(x, label)))
  invisible(x)
}
