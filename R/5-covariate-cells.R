# Reads the cells of a covariate, by the rules for causes and times.
#
# The first data settle a column's `kind`, which then says how any cell is read, whatever the other
# rows hold. It has a `type`, and as far as they apply the decimal `mark`, the `order` of a date's
# parts, the `units` of a length of time, the time `zone`, the `levels` as they are spelt, and
# whether a cell such as 85% is a "fraction" or "unclear" as its `percent`. Otherwise that is 85.

# Text that is all whole numbers is taken for codes, if it has at most this many.
most_codes <- 10

# Spellings are compared only among this many levels. More are refused later in any case.
most_compared_levels <- 500

# A formula that gives a column to one of these has said how its text is to be read.
text_functions <- c(
  "factor", "as.factor", "ordered", "as.numeric", "as.double", "as.integer", "as.character", "==",
  "!=", "%in%", "as.Date", "as.POSIXct", "strptime", "substr", "substring", "startsWith",
  "endsWith", "grepl", "sub", "gsub", "paste", "paste0", "nchar", "tolower", "toupper"
)

# Whether an expression gives the variable `name` to one of the `functions`.
is_passed_to <- function(expr, name, functions) {
  is.call(expr) && name %in% all.vars(expr) && (
    rlang::is_call(expr, functions) ||
      any(vapply(Filter(is.call, as.list(expr)), is_passed_to, logical(1), name, functions))
  )
}

# The kind that a column's class alone tells.
typed_kind <- function(column) {
  column <- as_duration(column, "formula")
  if (inherits(column, "Date")) {
    list(type = "date")
  } else if (inherits(column, "POSIXt")) {
    zones <- c(attr(column, "tzone")[1], Sys.getenv("TZ"))
    list(type = "moment", zone = c(zones[nzchar(zones)], "")[1])
  } else if (inherits(column, "difftime")) {
    list(type = "duration", units = units(column))
  } else if (is.factor(column)) {
    list(type = "factor", levels = levels(column), is_ordered = is.ordered(column))
  } else {
    list(type = if (is.numeric(column)) "number" else if (is.character(column)) "text" else "other")
  }
}

#' The kind of a column that a formula meets for the first time
#' @param counts The units in each row, or `NULL`.
#' @noRd
learn_kind <- function(column, name, formula, counts) {
  kind <- typed_kind(column)
  if (kind$type == "number") kind$percent <- percent_reading(column)
  if (!is_text(column) || !is.null(dim(column))) {
    return(kind)
  }
  text <- by_distinct(column, clean_text)
  is_error <- function(cells) {
    grepl(error_pattern, tolower(cells), perl = TRUE) | tolower(cells) %in% vocabulary$cell$absent
  }
  refuse_cells(
    name, text, is_error, "a cell holds a spreadsheet's error in place of a value.",
    "Mend the formula, or widen the column, and save the file again."
  )
  is_open <- !is.factor(column) && !is_passed_to(formula[[2]], name, text_functions)
  found <- if (is_open) number_kind(text, name) %||% date_kind(text, name)
  if (!is.null(found)) {
    return(found)
  }
  if (is_open) text <- by_distinct(text, function(cells) clean_text(without_markup(cells)))
  units <- rowsum(counts %||% rep(1, length(text)), text)[, 1]
  units <- units[nzchar(names(units))]
  units <- units[order(-units, names(units), method = "radix")]
  if (is_open) units <- merged_spellings(units, name)
  if (length(units) <= most_compared_levels) warn_of_levels(units, name, text)
  if (is.factor(column)) kind else c(kind, list(levels = names(units)))
}

# Refuses the rows whose text is `chosen`, by a function of the distinct cells.
refuse_cells <- function(name, text, chosen, rule, remedy, class = "data") {
  rows <- which(by_distinct(text, chosen))
  if (length(rows) > 0) {
    fail_in_rows(
      paste0("In the covariate ", code(name), ", ", rule), name, rows,
      enumerate(quoted(unique(text[rows])), most = 3), remedy, class = class
    )
  }
}

as_levels_remedy <- function(name) {
  paste0("If they are names of levels, write ", code(paste0("factor(", name, ")")), ".")
}

without_percent <- function(text) sub("(?<=[0-9]) ?%$", "", text, perl = TRUE)

# The kind of text that holds numbers, or NULL.
number_kind <- function(text, name) {
  distinct <- unique(text)
  bare <- without_percent(distinct)
  readings <- lapply(c(. = ".", "," = ","), function(mark) parse_numbers(bare, mark))
  numbers <- vapply(readings, function(values) sum(!is.na(values)), numeric(1))
  best <- readings[[which.max(numbers)]]
  are_codes <- all(grepl("^[0-9]*$", distinct)) && length(distinct) <= most_codes
  if (max(numbers) <= sum(is.nan(best)) || are_codes) {
    return(NULL)
  }
  refuse <- function(chosen, ...) refuse_cells(name, text, function(x) x %in% distinct[chosen], ...)
  refuse(
    is.nan(best), "most values are numbers, but some are not.",
    c("Correct these.", as_levels_remedy(name))
  )
  differing <- which(readings[[1]] != readings[[2]])
  if (numbers[1] == numbers[2] && any(grepl(",", distinct[differing], fixed = TRUE))) {
    remedy <- "Convert the column to numbers before the fit."
    refuse(differing, "a comma could mark decimals or thousands.", remedy, "ambiguous")
  }
  if (any(bare != distinct)) {
    rule <- "some numbers have a percent sign, and these have none."
    refuse(bare == distinct & !is.na(best), rule, "Write all in one way.", "ambiguous")
    inform(paste0("In the covariate ", code(name), ", a cell such as 85% was read as 85."))
  }
  percent <- if (all(bare == distinct)) percent_reading(best)
  c(list(type = "number", mark = names(which.max(numbers))), percent = percent)
}

# A workbook holds 85% as 0.85. Numbers up to 10 could be either loads of over 100% or percentages.
percent_reading <- function(numbers) {
  largest <- max(-min(numbers, 0, na.rm = TRUE), max(numbers, 0, na.rm = TRUE))
  if (largest <= 1) "fraction" else if (largest <= 10) "unclear"
}

# The kind of text that holds dates, or NULL.
date_kind <- function(text, name) {
  distinct <- unique(text)
  distinct <- distinct[!is_blank(distinct)]
  readings <- day_readings(distinct)
  read <- vapply(readings, function(days) sum(!is.na(days)), numeric(1))
  if (2 * max(read) <= length(distinct)) {
    return(NULL)
  }
  if (max(read) < length(distinct)) {
    refuse_cells(
      name, text, function(cells) cells %in% distinct[is.na(readings[[which.max(read)]])],
      "most values are dates, but some are not, or have day and month in another order.",
      c("Write dates as 2026-03-31.", as_levels_remedy(name))
    )
  }
  # If several orders serve, each cell must be plain by itself.
  list(type = "date", order = if (sum(read == max(read)) == 1) names(which.max(read)))
}

# The units of each level, once spellings that differ only in case are taken as the commonest.
merged_spellings <- function(units, name) {
  keys <- name_key(names(units))
  first <- match(keys, keys)
  variants <- which(first != seq_along(first))
  if (length(variants) > 0) {
    pairs <- paste(quoted(names(units)[variants]), "as", quoted(names(units)[first[variants]]))
    news <- paste0("In the covariate ", code(name), ", spellings were merged: ", enumerate(pairs))
    inform(paste0(news, "."))
  }
  stats::setNames(rowsum(units, first)[, 1], names(units)[unique(first)])
}

warn_of_levels <- function(units, name, text) {
  levels <- names(units)
  keys <- name_key(levels)
  pairs <- if (length(levels) > 1) c(like_names(keys, unname(units)), noted_levels(keys, units))
  pairs <- unique(lapply(pairs, as.vector))
  if (length(pairs) > 0) {
    caution(
      "spelling", paste0("In the covariate ", code(name), ", some levels may be misspellings."),
      vapply(utils::head(pairs, 5), function(pair) {
        paste0(quoted(levels[pair[1]]), " is like ", quoted(levels[pair[2]]), ".")
      }, character(1)),
      "Each has an effect of its own. If they are one level, correct the spelling.", column = name
    )
  }
  rows <- which(text %in% levels[is_blank(levels)])
  if (length(rows) > 0) {
    caution(
      "ambiguous",
      paste0("In the covariate ", code(name), ", a mark for a missing value was read as a level."),
      paste0(name_rows(rows), ": ", enumerate(quoted(unique(text[rows]))), "."),
      "Fill these in, or give that level a name such as \"unknown\".", column = name, rows = rows
    )
  }
}

# A column as its kind has it, with a value in every row.
read_cells <- function(column, kind, name) {
  if (inherits(column, "POSIXlt")) column <- as.POSIXct(column)
  if (inherits(column, "integer64")) column <- as_doubles(column, name)
  column <- as_vector(as_duration(column, name))
  if (is.atomic(column) && is.null(dim(column))) {
    column <- switch(kind$type,
      number = covariate_numbers(column, kind, name),
      duration = covariate_lengths(column, kind, name),
      date = .Date(covariate_days(column, kind, name)),
      moment = covariate_moments(column, kind, name),
      text = if (is_text(column)) by_distinct(column, as_spelt, kind$levels) else column,
      factor = covariate_levels(column, kind),
      column
    )
  }
  check_complete(column, name)
  column
}

covariate_lengths <- function(column, kind, name) {
  if (is_moment(column)) {
    fail_argument(name, "lengths of time, as in the fit", column)
  }
  .difftime(as_doubles(covariate_numbers(column, kind, name), name, kind$units), kind$units)
}

covariate_numbers <- function(column, kind, name) {
  if (!is_text(column)) {
    return(column)
  }
  given <- by_distinct(column, clean_text)
  text <- by_distinct(given, without_percent)
  mark <- kind[["mark"]] %||% "."
  is_unread <- function(cells) {
    is.nan(parse_numbers(cells, mark)) | (is.null(kind[["mark"]]) & grepl(",", cells, fixed = TRUE))
  }
  remedy <- "Convert the column to numbers."
  refuse_cells(name, text, is_unread, "every cell must be a number, as in the fit.", remedy)
  if (identical(kind[["percent"]], "unclear")) {
    refuse_cells(
      name, given, function(cells) without_percent(cells) != cells,
      "it is ambiguous whether a cell such as 85% is 85 or 0.85.",
      "Give plain numbers, on the scale of the fit's own.", "ambiguous"
    )
  }
  is_fraction <- identical(kind[["percent"]], "fraction") & text != given
  by_distinct(text, parse_numbers, mark) / ifelse(is_fraction, 100, 1)
}

# Days since 1970. Plain numbers are those already.
covariate_days <- function(column, kind, name) {
  if (!is.null(own_time_unit(column))) fail_argument(name, "dates, as in the fit", column)
  if (!is_text(column)) {
    return(if (is_moment(column)) day_readings(column)[[1]] else as.double(column))
  }
  text <- by_distinct(column, clean_text)
  distinct <- unique(text)
  orders <- kind[["order"]] %||% c("dmy", "mdy")
  readings <- unname(day_readings(distinct, orders))
  days <- do.call(pmin, c(readings, na.rm = TRUE))
  refuse <- function(chosen, ...) refuse_cells(name, text, function(x) x %in% distinct[chosen], ...)
  remedy <- c("Write dates as 2026-03-31, or convert the column with `as.Date()`.")
  refuse(is.na(days) & !is_blank(distinct), "every cell must be a date, as in the fit.", remedy)
  refuse(
    which(days != do.call(pmax, c(readings, na.rm = TRUE))),
    "the dates are ambiguous: the order of day and month is not clear.", remedy, "ambiguous"
  )
  days[match(text, distinct)]
}

# A date without a time zone is read by the clock in the fit's own.
covariate_moments <- function(column, kind, name) {
  if (inherits(column, "POSIXct") || is.numeric(column)) {
    return(.POSIXct(as.double(column), kind$zone))
  }
  days <- covariate_days(column, kind, name)
  clock <- as.POSIXlt(.POSIXct(round(86400 * days, 3), "UTC"))
  clock$isdst <- rep(-1L, length(column))
  local <- as.double(as.POSIXct(`attr<-`(clock, "tzone", kind$zone), kind$zone))
  offsets <- if (is_text(column)) date_parts(clean_text(column))$offset else NA * days
  .POSIXct(ifelse(is.na(offsets), local, round(86400 * (days - offsets), 3)), kind$zone)
}

# Each cell as the level that it spells, whatever its case, or else as it is. A blank is NA.
as_spelt <- function(cells, levels) {
  text <- clean_text(cells)
  found <- match(cells, levels)
  for (key in list(clean_text, name_key, function(x) name_key(without_markup(x)))) {
    found[is.na(found)] <- match(key(text[is.na(found)]), key(levels))
  }
  replace(ifelse(is.na(found), text, as.character(levels)[found]), text == "", NA)
}

# A factor with the codes that it had in the fit. Other levels come after those.
covariate_levels <- function(column, kind) {
  if (identical(levels(column), kind$levels) && !"" %in% kind$levels) {
    return(column)
  }
  text <- by_distinct(column, as_spelt, kind$levels)
  factor(text, union(kind$levels, text[!is.na(text)]), ordered = kind$is_ordered)
}

# Whether a covariate is measured on a scale, as numbers and dates are.
is_quantity <- function(column) is.numeric(unclass(column)) && !is.factor(column)

format_cells <- function(column) {
  is_length <- inherits(column, "difftime")
  if (is_length) paste(signif(unclass(column), 6), units(column)) else as.character(column)
}
