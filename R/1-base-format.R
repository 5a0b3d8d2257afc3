# How numbers, names and lists are written in messages and results.

# "a, b and c", or "a, b, c and 7 more".
enumerate <- function(items, total = length(items), most = 5, last = "and") {
  force(total)
  items <- utils::head(items, most)
  if (total > length(items)) {
    items <- c(items, paste(format_count(total - length(items)), "more"))
  }
  if (length(items) < 2) {
    return(paste(items, collapse = ""))
  }
  paste(paste(items[-length(items)], collapse = ", "), last, items[length(items)])
}

# "Row 3", or "Rows 14, 52 and 97".
name_rows <- function(rows, total = length(rows), noun = "Row") {
  shown <- format(utils::head(rows, 5), scientific = FALSE, trim = TRUE)
  paste0(noun, if (total != 1) "s", " ", enumerate(shown, total))
}

format_count <- function(count) format(count, big.mark = ",", scientific = FALSE, trim = TRUE)

count_of <- function(count, noun) paste0(format_count(count), " ", noun, if (count != 1) "s")

plain_number <- function(x) vapply(x, format, character(1), big.mark = ",", scientific = 5)

percent <- function(share) paste0(trimws(formatC(100 * share, format = "fg", digits = 6)), "%")

code <- function(text) paste0("`", shorten(text), "`")

quoted <- function(text) encodeString(shorten(text), quote = "\"")

shorten <- function(text, width = 60) {
  text <- iconv(enc2utf8(as.character(text)), "UTF-8", "UTF-8", sub = "byte")
  ifelse(!is.na(text) & nchar(text) > width, paste0(substr(text, 1, width - 3), "..."), text)
}

# What a wrong argument is, in a few words.
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (!is.atomic(x) || is.object(x) || !is.null(dim(x))) {
    paste("of class", code(class(x)[1]))
  } else if (length(x) == 0) {
    "empty"
  } else {
    shown <- utils::head(x, 5)
    enumerate(if (is.character(x)) quoted(shown) else as.character(shown), length(x))
  }
}

# Prints paragraphs. Code between backticks stays on one line, so that it can be copied.
write_notes <- function(notes) {
  spans <- gregexpr("`[^`]*`", notes)
  regmatches(notes, spans) <- lapply(regmatches(notes, spans), chartr, old = " ", new = "\x1f")
  writeLines(chartr("\x1f", " ", strwrap(notes, exdent = 2)))
}

# The names of units as text. 100000 is not "1e+05".
as_names <- function(values) {
  is_plain <- is.double(values) && !is.object(values)
  digits <- if (is_plain) 15L + 2L * (abs(values) >= 1e15 & !is.na(values))
  if (is_plain) replace(sprintf("%.*g", digits, values), is.na(values), "") else values
}

# As name_rows(), but by the rows' `lines` in a file if they have any, and with any `units`.
locate_rows <- function(rows, lines, units = NULL) {
  places <- if (is.null(lines)) name_rows(rows) else name_rows(lines[rows], noun = "Line")
  if (is.null(units)) {
    return(places)
  }
  names <- unique(units[rows])
  shown <- enumerate(quoted(as_names(utils::head(names, 3))), length(names))
  paste0(places, ", of unit", if (length(names) > 1) "s", " ", shown)
}

# "A" for 1 and "AA" for 27, as a spreadsheet has them; "" for NULL.
column_letters <- function(number) {
  if (!isTRUE(number > 0)) {
    return("")
  }
  paste0(column_letters((number - 1) %/% 26), LETTERS[(number - 1) %% 26 + 1])
}
