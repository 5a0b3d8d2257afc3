# The help page of the vocabulary, as lines for roxygen. `?vocabulary` evaluates this file.

# LaTeX has no type for most letters past Latin-1, so the PDF manual gives their code points.
shown_word <- function(word) {
  if (word == "") {
    return("a blank")
  }
  text <- paste0("\\verb{\"", gsub("([\\\\%{}])", "\\\\\\1", word), "\"}")
  points <- utf8ToInt(word)
  if (all(points < 256)) {
    return(text)
  }
  sprintf("\\ifelse{latex}{%s}{%s}", paste(sprintf("U+%04X", points), collapse = " "), text)
}

topic_section <- function(topic) {
  items <- vapply(topic$meanings, function(meaning) {
    paste0("\\item ", meaning$about, ": ", toString(vapply(meaning$words, shown_word, "")), ".")
  }, "")
  c(paste0("@rawRd \\section{", topic$title, "}{"), "\\itemize{", items, "}}")
}

unlist(lapply(glossary, topic_section), use.names = FALSE)
