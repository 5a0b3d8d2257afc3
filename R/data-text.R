# Text as people type it.

# Valid UTF-8 with its accents composed (NFC), and without stray or unusual spaces. NA becomes "".
clean_text <- function(x) {
  x <- as.character(x)
  x[is.na(x)] <- ""
  # Most cells need nothing, and finding that out is quick.
  odd <- grepl("[^ -~]|^ | $|  ", x, perl = TRUE, useBytes = TRUE)
  if (!any(odd)) {
    return(x)
  }
  text <- gsub("[\u200b\u200e\u200f\ufeff]", "", valid_utf8(x[odd]), perl = TRUE)
  text <- native(rust_composed(text))
  x[odd] <- trimws(gsub("[\\s\u00a0\u2007\u2009\u202f\u3000]+", " ", text, perl = TRUE))
  x
}

valid_utf8 <- function(text) iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")

# What names have in common when they differ only in case, width and spacing.
name_key <- function(x) {
  gsub(" ?([,;|/]) ?", "\\1", tolower(plain_width(plain_separators(clean_text(x)))), perl = TRUE)
}

# Chinese and Japanese have commas and other separators of their own.
plain_separators <- function(text) {
  wide <- grep("[^ -~]", text, perl = TRUE, useBytes = TRUE)
  if (length(wide) > 0) text[wide] <- chartr("\uff0c\u3001\uff1b\uff0f\uff5c", ",,;/|", text[wide])
  text
}

# They have letters and digits of full width too.
plain_width <- function(text) {
  wide <- grep("[^ -~]", text, perl = TRUE, useBytes = TRUE)
  if (length(wide) > 0) {
    text[wide] <- chartr("\uff10-\uff19\uff21-\uff3a\uff41-\uff5a", "0-9A-Za-z", text[wide])
  }
  text
}

# The same for headers, where "Run hours", "run_hours" and "Run.hours" are one.
header_key <- function(x) gsub("[ _.-]", "", name_key(x))

# A spreadsheet's errors, and those among them that mean a missing value, in several languages.
error_pattern <- "^#[^0-9 ][^ ]*[!?]$|^#{3,}$|^(err|fehler): ?[0-9]+$|^#getting_data$"
absent_errors <- c("#n/a", "#nv", "#n/d", "#n/b", "#null!")

# What Minitab, JMP, SAS, Stata, pandas, databases and people write for a missing value.
missing_marks <- c(
  "", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "(null)", "<null>", "\\n", "nil",
  "missing", "(missing)", "(blank)", "-", "--", "---", "\u2013", "\u2014", "*", ".", "._",
  paste0(".", letters),
  "\u2022", "\u00b7", absent_errors
)

is_blank <- function(text) tolower(text) %in% missing_marks

is_text <- function(x) is.character(x) || is.factor(x)

#' A column as its distinct `values`, and the `places` of its rows among them
#'
#' A factor is that already, which spares a long column from a file any work for each row. Some of
#' its values may not occur, or occur twice.
#' @noRd
as_coded <- function(x) {
  if (!is.factor(x)) {
    values <- unique(x)
    return(list(values = values, places = match(x, values)))
  }
  places <- as.integer(x)
  if (!anyNA(places)) {
    return(list(values = levels(x), places = places))
  }
  list(values = c(levels(x), NA), places = replace(places, is.na(places), nlevels(x) + 1L))
}

# `f(x, ...)` for a vectorised `f`, at the cost of the distinct values only.
by_distinct <- function(x, f, ...) {
  coded <- as_coded(x)
  f(coded$values, ...)[coded$places]
}
