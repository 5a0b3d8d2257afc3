words <- new.env()
sys.source(package_file("R", "2-cells-words.R"), words)

test_that("the code reads only lists that the vocabulary has, and reads them all", {
  code <- unlist(lapply(definitions_in(package_file("R")), function(own) deparse(own$code, 500)))
  read <- unique(unlist(regmatches(code, gregexpr("vocabulary([$][a-z_]+)+", code))))
  topics <- paste0("vocabulary$", names(words$vocabulary))
  lists <- unlist(Map(paste, topics, lapply(words$vocabulary, names), sep = "$"), use.names = FALSE)
  expect_identical(setdiff(read, c(topics, lists)), character())
  expect_identical(lists[!lists %in% read & !sub("[$][a-z_]+$", "", lists) %in% read], character())
})

test_that("the help page has every word", {
  page <- tools::parse_Rd(package_file("man", "vocabulary.Rd"), encoding = "UTF-8")
  text <- paste(unlist(page), collapse = "")
  all <- setdiff(unlist(words$vocabulary), "")
  is_shown <- vapply(paste0("\"", all, "\""), grepl, logical(1), text, fixed = TRUE)
  expect_identical(all[!is_shown], character())
})
