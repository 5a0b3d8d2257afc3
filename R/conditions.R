# Classed errors and warnings, and the wording that they share.
#
# Messages are pasted, never interpolated or wrapped: users' text stays text, and fragments that
# callers match with grepl() stay on one line.

#' Raise an error of class `maskedcauses_error_<class>`
#' @param class The kind of fault.
#' @param rule The rule that was broken, as a sentence.
#' @param found,remedy What broke it, and what to do: character vectors or `NULL`.
#' @param ... Fields of the condition, such as `column` and `rows`.
#' @noRd
fail <- function(class, rule, found = NULL, remedy = NULL, ...) {
  rlang::abort(
    bullets(rule, found, remedy),
    class = c(paste0("maskedcauses_error_", class), "maskedcauses_error"),
    call = user_call(), ...
  )
}

#' Raise a warning of class `maskedcauses_warning_<class>`; the arguments are those of `fail()`
#' @noRd
caution <- function(class, rule, found = NULL, remedy = NULL, ...) {
  rlang::warn(
    bullets(rule, found, remedy),
    class = c(paste0("maskedcauses_warning_", class), "maskedcauses_warning"), ...
  )
}

inform <- function(news, remedy = NULL) {
  rlang::inform(bullets(news, NULL, remedy), class = "maskedcauses_message")
}

bullets <- function(rule, found, remedy) {
  lines <- c(rule, found, remedy)
  names(lines) <- rep(c("", "x", "i"), c(length(rule), length(found), length(remedy)))
  lines
}

# The outermost call into this package is the one that the user typed.
user_call <- function() {
  package <- topenv()
  for (frame in seq_len(sys.nframe())) {
    home <- environment(sys.function(frame))
    if (!is.null(home) && identical(topenv(home), package)) {
      call <- sys.call(frame)
      # For `fit(model)(df)`, name `fit()`.
      return(if (is.call(call[[1]]) && !rlang::is_call(call[[1]], "::")) call[[1]] else call)
    }
  }
}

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

# The same, by the rows' `lines` in a file if they have any, and with their `units` in a log.
locate_rows <- function(rows, lines, units = NULL) {
  places <- if (is.null(lines)) name_rows(rows) else name_rows(lines[rows], noun = "Line")
  if (is.null(units)) {
    return(places)
  }
  names <- unique(units[rows])
  shown <- enumerate(quoted(unit_text(utils::head(names, 3))), length(names))
  paste0(places, ", of unit", if (length(names) > 1) "s", " ", shown)
}

format_count <- function(count) format(count, big.mark = ",", scientific = FALSE, trim = TRUE)

count_of <- function(count, noun) paste0(format_count(count), " ", noun, if (count != 1) "s")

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

quietly <- function(expr) {
  suppressMessages(
    suppressWarnings(expr, classes = "maskedcauses_warning"), classes = "maskedcauses_message"
  )
}

# Prints paragraphs. Code between backticks stays on one line, so that it can be copied.
write_notes <- function(notes) {
  spans <- gregexpr("`[^`]*`", notes)
  regmatches(notes, spans) <- lapply(regmatches(notes, spans), chartr, old = " ", new = "\x1f")
  writeLines(chartr("\x1f", " ", strwrap(notes, exdent = 2)))
}
