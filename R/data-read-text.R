# Reads delimited text, keeping the line of the file that each row came from.
#
# readr drops or merges rows after a stray quote or a ragged line, so each record is checked and
# made regular before readr splits it.

#' @return A list of the `header`, the `columns` as text, their `lines`, and the `delimiter`.
#' @noRd
read_delimited <- function(file, wanted, encoding, delim) {
  # readr's own reader of bytes would drop the byte-order mark.
  lines <- decode_lines(readBin(normalizePath(file), "raw", file.size(file)), encoding)
  delimiters <- delim %||% c(",", ";", "\t", "|")
  top <- utils::head(lines, header_search_lines)
  tried <- lapply(delimiters, function(delimiter) {
    records <- join_records(top, delimiter, strict = FALSE)
    c(records, list(cells = lapply(records$text, split_record, delimiter)))
  })
  places <- vapply(tried, function(records) find_header(records$cells, wanted), integer(1))
  if (all(is.na(places))) {
    fail_no_header(unlist(lapply(tried, `[[`, "cells"), recursive = FALSE), wanted)
  }
  chosen <- which.min(places)
  header <- tried[[chosen]]$cells[[places[chosen]]]
  first <- tried[[chosen]]$lines[places[chosen]]
  records <- join_records(lines[first:length(lines)], delimiters[chosen], offset = first - 1L)
  filled <- grepl(paste0("[^\\s\"\u00a0\\", delimiters[chosen], "]"), records$text, perl = TRUE)
  filled[1] <- FALSE
  lines <- records$lines[filled]
  columns <- if (any(filled)) {
    split_records(records$text[filled], lines, delimiters[chosen], length(header))
  }
  list(header = header, columns = columns, lines = lines, delimiter = delimiters[chosen])
}

# Patterns for a delimiter: itself, a quoted cell, and any cell. A quote inside a plain cell is
# text.
cell_patterns <- function(delimiter) {
  between <- paste0("\\", delimiter)
  pad <- if (delimiter == " ") "" else " *+"
  quoted <- paste0(pad, "\"(?:[^\"]++|\"\")*+\"", pad)
  list(
    between = between, pad = pad, quoted = quoted,
    cell = paste0("(?:", quoted, "|(?!", pad, "\")[^", between, "\n]*+)")
  )
}

# Joins the lines of cells that hold line breaks. Returns the `text` and first `lines` of the
# records.
join_records <- function(lines, delimiter, offset = 0L, strict = TRUE) {
  patterns <- cell_patterns(delimiter)
  whole <- paste0("^", patterns$cell, "(?:", patterns$between, patterns$cell, ")*+$")
  is_whole <- function(text) grepl(whole, text, perl = TRUE)
  with_quotes <- which(grepl("\"", lines, fixed = TRUE))
  kept <- rep(TRUE, length(lines))
  for (place in which(!is_whole(lines[with_quotes]))) {
    first <- with_quotes[place]
    if (!kept[first]) next
    ends <- with_quotes[place + seq_len(min(50, length(with_quotes) - place))]
    last <- Find(
      function(end) is_whole(paste(lines[first:end], collapse = "\n")), ends[ends <= first + 100]
    )
    if (!is.null(last)) {
      if (strict) check_not_rows(lines, first:last, delimiter, offset)
      lines[first] <- paste(lines[first:last], collapse = "\n")
      kept[(first + 1):last] <- FALSE
    } else if (strict) {
      fail_in_rows(
        "A cell that opens with a quote must close with one.", NULL, 1, quoted(lines[first]),
        "Close the quote, and double any quote inside the cell.", first + offset, "file"
      )
    }
  }
  list(text = lines[kept], lines = which(kept) + offset)
}

# Two ditto marks are a legal quoted cell, which would swallow the rows between them.
check_not_rows <- function(lines, joined, delimiter, offset) {
  width <- length(split_record(lines[1], delimiter))
  if (width > 1 && all(count_cells(lines[range(joined)], delimiter) >= width)) {
    fail_in_rows(
      "It is ambiguous whether these lines are rows, or one cell that spans them.", NULL,
      seq_along(joined), "a quote opens on the first and closes on the last",
      "Replace any ditto mark or stray quote.", joined + offset, "ambiguous"
    )
  }
}

count_cells <- function(text, delimiter) {
  nchar(text, "bytes") - nchar(gsub(delimiter, "", text, fixed = TRUE), "bytes") + 1
}

split_record <- function(text, delimiter) {
  patterns <- cell_patterns(delimiter)
  text <- paste0(substr(text, 1, 1e5), delimiter)
  found <- gregexpr(paste0(patterns$cell, patterns$between), text, perl = TRUE)
  cells <- regmatches(text, found)[[1]]
  cells <- trimws(substr(cells, 1, nchar(cells) - 1))
  ifelse(
    startsWith(cells, "\""), gsub("\"\"", "\"", substr(cells, 2, nchar(cells) - 1), fixed = TRUE),
    cells
  )
}

split_records <- function(text, lines, delimiter, width) {
  patterns <- cell_patterns(delimiter)
  starts <- paste0("(?<=^|", patterns$between, ")")
  with_quotes <- grepl("\"", text, fixed = TRUE)
  bare <- text
  bare[with_quotes] <- gsub(paste0(starts, patterns$quoted), "q", text[with_quotes], perl = TRUE)
  cells <- count_cells(bare, delimiter)
  # readr takes neither a quote inside a plain cell nor a space before a quoted one.
  irregular <- grepl("\"", bare[with_quotes], fixed = TRUE) | grepl(" \"|\" ", text[with_quotes])
  for (row in which(with_quotes)[irregular]) {
    regular <- gsub("\"", "\"\"", split_record(text[row], delimiter), fixed = TRUE)
    text[row] <- paste0("\"", regular, "\"", collapse = delimiter)
  }
  most <- max(cells, width)
  check_size(most * length(text), "This file")
  padded <- paste0(text, strrep(delimiter, most + 1 - cells), "\n", collapse = "")
  columns <- readr::read_delim(
    charToRaw(padded), delimiter,
    col_names = FALSE, col_types = strrep("c", most + 1), na = character(), trim_ws = FALSE,
    progress = FALSE, lazy = FALSE, num_threads = 1
  )
  if (nrow(columns) != length(text)) fail("file", "The rows of the file could not be told apart.")
  columns <- unname(as.list(columns))
  # Empty cells past the header are harmless if most lines have them; on a few, cells have shifted.
  overfull <- cells > width & mean(cells > width) <= 0.5
  beyond <- lapply(columns[-seq_len(width)], grepl, pattern = "[^ ]")
  spilled <- which(Reduce(`|`, beyond, overfull))
  if (length(spilled) > 0) {
    fail_in_rows(
      paste0("No line can have more cells than the header's ", width, "."), NULL, spilled,
      quoted(text[spilled[1]]),
      paste0("Put quotes around any cell that holds ", quoted(delimiter), "."),
      lines, "file"
    )
  }
  if (any(cells < width)) {
    short <- locate_rows(which(cells < width), lines)
    inform(paste0(short, ": fewer cells than the header, so the last ones were read as blank."))
  }
  columns[seq_len(width)]
}
