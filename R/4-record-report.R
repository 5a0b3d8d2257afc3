# How masked data print.

# `census` is from rust_census(), and `notes` say how the table was read.
describe_masked <- function(x, census, notes = NULL) {
  components <- attr(x, "components", exact = TRUE)
  unit <- unit_label(attr(x, "time_label", exact = TRUE))
  words <- c(
    "failed at a known time", "still running", "failed before an inspection",
    "failed in an interval"
  )
  if (!is.null(warranty_of(x))) words[2] <- "without a claim"
  by_type <- census$by_type
  failures <- census$watched_failures
  c(
    paste0(
      if (has_units(x)) "Histories of " else "Masked data on ", count_of(census$units, "unit"),
      if (!is.null(unit)) ", with ages in ", unit
    ),
    paste0(
      count_of(length(components), "component"), ": ", enumerate(shorten(components), most = 20)
    ),
    if (has_units(x)) {
      describe_events(x, census)
    } else {
      paste0(format_count(by_type), " ", words, " (", row_types, ")")[by_type > 0]
    },
    if (failures > 0 && length(components) > 1) {
      paste0(
        format_count(census$masked), " of ", count_of(failures, "failure"), " masked (",
        round(100 * census$masked / failures), "%): more than one candidate",
        if (census$anyone > 0) paste0("; for ", format_count(census$anyone), ", every component")
      )
    },
    if (count_teardowns(x) > 0) {
      paste("Teardowns confirmed the cause of", count_of(count_teardowns(x), "failure"))
    },
    describe_schedule(history_of(x)$schedule), describe_warranty(warranty_of(x), unit), notes
  )
}

take_census <- function(x, source = NULL) {
  found <- series_columns(x, usual_columns)
  native(rust_census(found$values, found$m), source %||% found$source)
}

#' @export
print.masked_data <- function(x, n = 10, ...) {
  # Rows that were edited into something invalid must still be seen.
  census <- if (has_masked_columns(x)) {
    tryCatch(take_census(x), maskedcauses_error = function(error) NULL)
  }
  if (!is.null(census)) writeLines(c(describe_masked(x, census), ""))
  # The legend would only repeat the candidates.
  print_head(without_legend(`class<-`(x, "data.frame")), n, ...)
  invisible(x)
}
