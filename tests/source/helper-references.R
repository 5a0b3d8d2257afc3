# The references among the package's source files. The tests run in this folder.

package_file <- function(...) file.path("..", "..", ...)

# Each top-level definition in a `folder`: its `name`, its `file` and the names that it `uses`.
definitions_in <- function(folder) {
  is_definition <- function(code) rlang::is_call(code, "<-") && !is.call(code[[2]])
  do.call(c, lapply(list.files(folder, "[.]R$", full.names = TRUE), function(path) {
    lapply(Filter(is_definition, as.list(parse(path, encoding = "UTF-8"))), function(code) {
      as_function <- eval(call("function", NULL, code[[3]]), baseenv())
      list(
        name = as.character(code[[2]]), file = basename(path), code = code[[3]],
        uses = suppressWarnings(codetools::findGlobals(as_function))
      )
    })
  }))
}

# A row for each name that one file uses and another defines.
references_among <- function(definitions) {
  homes <- vapply(definitions, `[[`, "", "file")
  names(homes) <- vapply(definitions, `[[`, "", "name")
  references <- do.call(rbind, lapply(definitions, function(own) {
    used <- intersect(own$uses, names(homes))
    data.frame(
      from = rep(own$file, length(used)), by = rep(own$name, length(used)), name = used,
      to = unname(homes[used])
    )
  }))
  references[references$from != references$to, ]
}

# A call of a generic can reach any method for a kind of record or of fit, so it refers to them all.
with_dispatch <- function(definitions) {
  names <- vapply(definitions, `[[`, "", "name")
  methods <- grep("[.][a-z]+_(record|kind)$", names, value = TRUE)
  generics <- sub("[.][^.]*$", "", methods)
  lapply(definitions, function(own) {
    replace(own, "uses", list(c(own$uses, methods[generics %in% own$uses])))
  })
}

# The sets of two or more files that all reach each other.
cycles_of <- function(references) {
  files <- unique(c(references$from, references$to))
  reach <- table(factor(references$from, files), factor(references$to, files)) > 0
  reach <- unclass(reach) | diag(length(files)) > 0
  for (step in seq_len(ceiling(log2(length(files))))) reach <- reach %*% reach > 0
  groups <- split(files, max.col(reach & t(reach), "first"))
  unname(groups[lengths(groups) > 1])
}

layer_of <- function(files) as.integer(sub("-.*", "", files))

topic_of <- function(files) sub("^[0-9]-([a-z]+).*", "\\1", files)

described <- function(references) {
  sprintf("%s: %s uses %s of %s", references$from, references$by, references$name, references$to)
}

upward_references <- function(definitions) {
  references <- references_among(with_dispatch(definitions))
  described(references[layer_of(references$from) < layer_of(references$to), ])
}
