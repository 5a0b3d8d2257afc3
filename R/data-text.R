# Text as people type it.

# Valid UTF-8, without stray or unusual spaces. NA becomes "".
clean_text <- function(x) {
  x <- as.character(x)
  x[is.na(x)] <- ""
  # Most cells need nothing, and finding that out is quick.
  odd <- grepl("[^ -~]|^ | $|  ", x, perl = TRUE, useBytes = TRUE)
  text <- iconv(enc2utf8(x[odd]), "UTF-8", "UTF-8", sub = "byte")
  text <- gsub("[\u200b\u200e\u200f\ufeff]", "", text, perl = TRUE)
  x[odd] <- trimws(gsub("[\\s\u00a0\u2007\u2009\u202f\u3000]+", " ", text, perl = TRUE))
  x
}

# What names have in common when they differ only in case and spacing.
name_key <- function(x) {
  gsub(" ?([,;|/]) ?", "\\1", tolower(clean_text(x)), perl = TRUE)
}

# The same for headers, where "Run hours", "run_hours" and "Run.hours" are one.
header_key <- function(x) gsub("[ _.-]", "", name_key(x))

is_blank <- function(text) {
  tolower(text) %in% c("", "na", "n/a", "#n/a", "null", "-", "--", "\u2013", "\u2014")
}

# `f(x)` for a vectorised `f`, at the cost of the distinct values only.
by_distinct <- function(x, f) {
  distinct <- unique(x)
  f(distinct)[match(x, distinct)]
}
