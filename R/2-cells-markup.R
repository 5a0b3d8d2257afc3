# Takes off the markup that text brings along from web pages, chat and terminals.

# These end a line, so they separate suspects.
block_tags <- "br|hr|p|div|li|ul|ol|tr|td|th|table|tbody|h[1-6]"
inline_tags <- "span|strong|em|font|small|big|code|pre|mark|sub|sup|nobr|html|body"

# Each pattern, and what takes its place. Other text in angle brackets, such as <NA>, is no tag.
markup_patterns <- local({
  attributes <- "(?:\\s+[\\w:-]+\\s*=[^<>]*)"
  blocks <- paste0("(?!<P>(?!.*</P>))(?i)</?(?:", block_tags, ")", attributes, "?\\s*/?>")
  rbind(
    # A terminal's links and colours, whose escape character may be spelt out or lost.
    c("\\e\\][^\\a\\e]*(?:\\a|\\e\\\\)|\\e\\[[0-9;?]*[A-Za-z]|\\e\\(B", ""),
    c("(?:\\\\(?:e|033|x1[bB]|u001[bB])|\\^\\[)\\[[0-9;]*m", ""),
    c("(?s)<!--.*?-->|<!\\[CDATA\\[(.*?)\\]\\]>", "\\1"),
    # Excel spells a carriage return so.
    c(paste0("_x000[dD]_|", blocks), "\n"),
    c(paste0("(?si)<([a-z][\\w:]*)", attributes, "?\\s*>(?=.*</\\1\\s*>)"), ""),
    c(paste0("(?i)<[a-z][\\w:]*", attributes, ">|</[a-z][\\w:]*\\s*>"), ""),
    c(paste0("<[biu]>|(?i)<(?:", inline_tags, ")\\s*/?>"), ""),
    # BBCode, LaTeX and the links of Markdown.
    c("(?i)\\[(b|i|u|s|color|url)(?:=[^]]*)?\\](.*?)\\[/\\1\\]", "\\2"),
    c("\\\\(?:text[a-z]{2}|emph)\\{([^{}]*)\\}", "\\1"),
    c("\\[([^][]+)\\]\\([^() ]*[/#][^() ]*\\)", "\\1"),
    # Emphasis opens before a word and closes after one, unlike the stars of "A*; B*".
    c(
      paste0(
        "(?<![\\pL\\pN*_])(\\*{1,3}|_{1,3}|~~|`)(?!\\1)([^\\s,;|/*](?:.*?[^\\s,;|/])??)\\1",
        "(?![\\pL\\pN])"
      ),
      "\\2"
    )
  )
})

without_markup <- function(x) {
  x <- as.character(x)
  marked <- grep("[<&*_~`[\\\\\\e]", x, perl = TRUE, useBytes = TRUE)
  # A longer cell is no name, and could take minutes.
  marked <- marked[nchar(x[marked], "bytes") <= 5000]
  if (length(marked) == 0) {
    return(x)
  }
  text <- valid_utf8(x[marked])
  # Markup can be nested, or escaped twice.
  for (pass in 1:3) {
    before <- text
    text <- native(rust_without_entities(text))
    for (i in seq_len(nrow(markup_patterns))) {
      text <- gsub(markup_patterns[i, 1], markup_patterns[i, 2], text, perl = TRUE)
    }
    if (identical(text, before)) break
  }
  replace(x, marked, trimws(text))
}
