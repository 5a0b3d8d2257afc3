# Finds the header of a table: the `layout` of the file that shows it, its `line` and its `cells`.

header_matches <- function(rows, wanted) {
  keys <- header_key(unlist(rows))
  row <- rep(seq_along(rows), lengths(rows))
  tabulate(unlist(lapply(header_key(wanted), function(key) unique(row[keys == key]))), length(rows))
}

# The top rows of a layout, with the first that holds all the `wanted` names, if any does.
look_for_header <- function(layout, source, wanted) {
  top <- native(rust_top_rows(source$pointer, layout))
  place <- match(length(wanted), header_matches(top$cells, wanted))
  list(
    layout = layout, line = top$lines[place], cells = unlist(top$cells[place]), rows = top$cells,
    under = top$cells[seq_along(top$cells) > place & !is.na(place)]
  )
}

find_text_header <- function(source, wanted, delim) {
  look <- function(views) lapply(views, look_for_header, source, wanted)
  tried <- look(setdiff(delim %||% c(",", ";", "\t", "|"), " "))
  lines <- vapply(tried, `[[`, integer(1), "line")
  found <- if (!all(is.na(lines))) {
    tried[[which.min(lines)]]
  } else if (is.null(delim) || delim == " ") {
    spaced <- look(c(" ", "aligned", "words"))
    tried <- c(tried, spaced[-1])
    choose_spacing(spaced[[1]], spaced[[2]], spaced[[3]])
  }
  found %||% fail_no_header(tried, wanted)
}

# Two spaces in a row are padding if the columns line up, and otherwise an empty cell if that gives
# every row the header's cells.
choose_spacing <- function(single, aligned, words) {
  under <- single$under
  is_padded <- is.na(single$line) || !all(nzchar(unlist(c(list(single$cells), under))))
  is_regular <- all(lengths(under) == length(single$cells))
  preferred <- if (is_padded) list(aligned, if (is_regular) single, words) else list(single)
  Find(function(header) isTRUE(header$line > 0), preferred)
}

find_sheet_header <- function(source, wanted, sheet) {
  sheets <- source$sheets
  chosen <- if (is.null(sheet)) {
    seq_along(sheets)
  } else if (is_number(sheet)) {
    match(sheet, seq_along(sheets))
  } else {
    if (is_string(sheet)) match(sheet, sheets, match(clean_text(sheet), clean_text(sheets))) else NA
  }
  if (anyNA(chosen)) {
    fail_argument("sheet", enumerate(quoted(sheets), most = 12, last = "or"), sheet)
  }
  tried <- lapply(chosen, look_for_header, source, wanted)
  found <- which(!is.na(vapply(tried, `[[`, integer(1), "line")))
  if (length(found) == 0) fail_no_header(tried, wanted)
  hidden <- found[source$are_hidden[chosen[found]]]
  if (length(hidden) > 0 && length(found) == length(hidden) + 1) {
    found <- setdiff(found, hidden)
    inform(
      paste0(
        "The sheet ", quoted(sheets[found]), " was read. The same columns are hidden in ",
        enumerate(quoted(sheets[hidden])), "."
      ),
      "To choose a sheet yourself, give `sheet`."
    )
  }
  if (length(found) > 1) {
    fail(
      "ambiguous", "It is ambiguous which sheet to read, as more than one has these columns.",
      paste0("They are ", enumerate(quoted(sheets[found])), "."), "Choose one with `sheet`."
    )
  }
  tried[[found]]
}

fail_no_header <- function(tried, wanted) {
  rows <- unlist(lapply(tried, `[[`, "rows"), recursive = FALSE)
  filled <- lapply(rows, function(row) Filter(nzchar, clean_text(row)))
  # Any title has words, so a row that spaces split must hold a wanted name to count.
  is_spaced <- rep(
    vapply(tried, function(layout) layout$layout %in% c("aligned", "words"), TRUE),
    vapply(tried, function(layout) length(layout$rows), 1L)
  )
  likeliest <- unlist(filled[order(-header_matches(rows, wanted), is_spaced, -lengths(filled))[1]])
  absent <- wanted[!header_key(wanted) %in% header_key(likeliest)]
  fail(
    "column", paste0("The file has no header with the column ", enumerate(code(absent)), "."),
    if (length(likeliest) > 0) {
      paste0("The likeliest header has ", enumerate(code(likeliest), most = 12), ".")
    } else {
      "It is empty."
    },
    "Give the names as they stand in the file. For an unusual delimiter, give `delim`.",
    column = absent
  )
}
