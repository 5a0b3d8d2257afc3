# Turns the bytes of a text file into lines of UTF-8.

decode_lines <- function(bytes, encoding) {
  from <- encoding %||% marked_encoding(bytes)
  text <- tryCatch(
    if (is.null(from)) rawToChar(bytes) else iconv(list(bytes), from, "UTF-8"),
    error = function(error) NA
  )
  if (is.na(text) || (!is.null(from) && !validUTF8(text))) fail_encoding(from)
  # Bytes, since searching a long UTF-8 string by character takes quadratic time.
  text <- gsub("\r\n?", "\n", text, perl = TRUE, useBytes = TRUE)
  lines <- c(strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]], "")
  Encoding(lines) <- "UTF-8"
  # Line by line, as a file that was pasted together can hold both.
  legacy <- which(!validUTF8(lines))
  if (length(legacy) > 0) {
    lines[legacy] <- iconv(lines[legacy], "CP1252", "UTF-8")
    if (anyNA(lines)) fail_encoding(NULL)
    inform(
      paste0(name_rows(legacy, noun = "Line"), ": not UTF-8, so read as Windows-1252."),
      "If names look wrong, give `encoding`, such as \"CP1250\" or \"Shift_JIS\"."
    )
  }
  lines[1] <- sub("^\ufeff+", "", lines[1])
  # Old programs end a file with Ctrl-Z.
  lines[lines != "\032" | seq_along(lines) < length(lines) - 1]
}

fail_encoding <- function(from) {
  fail(
    "file",
    paste0("The file is neither a workbook nor text in ", from %||% "a usual encoding", "."),
    "It holds a zero byte, or one that stands for no character.",
    "Give its `encoding`, or save it as CSV (UTF-8) or xlsx."
  )
}

# What a byte-order mark says, or the zero bytes of UTF-16 without one.
marked_encoding <- function(bytes) {
  start <- paste(utils::head(bytes, 4), collapse = "")
  marks <- c(
    "fffe0000" = "UTF-32LE", "0000feff" = "UTF-32BE", fffe = "UTF-16LE", feff = "UTF-16BE",
    efbbbf = "UTF-8"
  )
  marked <- marks[startsWith(start, names(marks))]
  zeros <- which(utils::head(bytes, 1000) == 0)
  if (length(marked) > 0) {
    marked[[1]]
  } else if (length(zeros) > min(length(bytes), 1000) / 5) {
    if (mean(zeros %% 2) > 0.5) "UTF-16BE" else "UTF-16LE"
  }
}
