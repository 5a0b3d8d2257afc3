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

# A spreadsheet's errors, in any language.
error_pattern <- "^#[^0-9 ][^ ]*[!?]$|^#{3,}$|^(err|fehler): ?[0-9]+$|^#getting_data$"

is_blank <- function(text) tolower(text) %in% vocabulary$cell$missing

is_text <- function(x) is.character(x) || is.factor(x)

# The names of units as text. 100000 is not "1e+05".
unit_text <- function(values) clean_text(as_names(values))

# Lower case, with "right_censored" as "right censored", "failed." as "failed" and "1.0" as "1".
word_key <- function(cells) {
  by_distinct(cells, function(cells) {
    spaced <- gsub("(?<=[a-z])[_-](?=[a-z])", " ", name_key(without_markup(cells)), perl = TRUE)
    sub("^([0-9])[.,]0+$", "\\1", sub("(?<=[a-z])[.!,;:]+$", "", spaced, perl = TRUE))
  })
}

# Names as the `known` ones spell them, since an accent can be typed in two ways that look alike.
spelt_as <- function(given, known) {
  unknown <- which(!given %in% known)
  if (length(unknown) == 0) {
    return(given)
  }
  found <- match(clean_text(given[unknown]), clean_text(known))
  replace(given, unknown[!is.na(found)], known[found[!is.na(found)]])
}

with_names_spelt_as <- function(values, namings) {
  if ((is.atomic(values) || is.list(values)) && !is.null(names(values))) {
    names(values) <- spelt_as(names(values), unlist(namings))
  }
  values
}

name_words <- function(name) {
  spaced <- gsub("(?<=[a-z])(?=[A-Z])", " ", clean_text(name), perl = TRUE)
  unlist(strsplit(name_key(spaced), "[^a-z0-9]+"))
}
