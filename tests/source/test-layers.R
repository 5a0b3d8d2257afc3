# The rules of docs/architecture.md.

definitions <- definitions_in(package_file("R"))
references <- references_among(definitions)

test_that("each R file names its layer, and nothing refers to a higher one", {
  expect_match(list.files(package_file("R")), "^[1-9]-[a-z]+(-[a-z0-9]+)*[.]R$")
  expect_identical(upward_references(definitions), character())
})

test_that("a reference that points up is found, also through a generic", {
  folder <- withr::local_tempdir()
  writeLines(
    c("low <- function() high() + ask()", "ask <- function() UseMethod('ask')"),
    file.path(folder, "1-base-low.R")
  )
  writeLines("far <- function() ask()", file.path(folder, "2-cells-far.R"))
  writeLines(
    c("high <- function() low()", "ask.log_record <- function() 1"),
    file.path(folder, "3-log-high.R")
  )
  found <- definitions_in(folder)
  expect_setequal(
    gsub(".*: | of .*", "", upward_references(found)),
    c("low uses high", "low uses ask.log_record", "far uses ask.log_record")
  )
  expect_identical(cycles_of(references_among(found)), list(c("1-base-low.R", "3-log-high.R")))
})

test_that("no cycle of R files has more than 8", {
  expect_lte(max(lengths(cycles_of(references))), 8)
})

test_that("only the files of a kind of record, or of one that extends it, use what it defines", {
  kinds <- new.env()
  sys.source(package_file("R", "4-record-kinds.R"), kinds)
  lineages <- lapply(kinds$record_kinds, function(kind) sub("_record$", "", class(kind$tag)))
  names(lineages) <- vapply(lineages, `[`, "", 1)
  own <- references[topic_of(references$to) %in% names(lineages), ]
  is_allowed <- mapply(`%in%`, topic_of(own$to), lineages[topic_of(own$from)])
  expect_identical(described(own[!is_allowed, ]), character())

  for (kind in names(lineages)) {
    methods <- Filter(function(own) endsWith(own$name, paste0(".", kind, "_record")), definitions)
    expect_setequal(topic_of(vapply(methods, `[[`, "", "file")), kind)
  }
})

test_that("a kind is asked for only to dispatch on it", {
  asking <- c("kind_of", "meaning_kind", "apparent_kind", "fit_kind")
  is_asker <- function(own) {
    any(asking %in% own$uses) && !"UseMethod" %in% own$uses && !grepl("-kinds[.]R$", own$file)
  }
  # The first hands the kind on to a generic, and the second is a kind's own.
  allowed <- c("series_columns", "fleet_like.claims_record")
  expect_setequal(vapply(Filter(is_asker, definitions), `[[`, "", "name"), allowed)
})

test_that("the modules of the bridge have no cycle", {
  paths <- Sys.glob(package_file("src", "rust", "bridge", "src", "*.rs"))
  imports <- do.call(rbind, lapply(paths, function(path) {
    lines <- grep("^use crate::", readLines(path), value = TRUE)
    used <- sub("^use crate::(\\w+).*", "\\1.rs", lines)
    data.frame(from = rep(basename(path), length(used)), to = used)
  }))
  expect_gt(nrow(imports), 50)
  expect_length(cycles_of(imports), 0)
})
