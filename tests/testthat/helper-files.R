# Reads lines, which are saved in the encoding `to`.
read_text <- function(lines, ..., to = "UTF-8") {
  file <- withr::local_tempfile()
  writeBin(iconv(paste0(lines, "\n", collapse = ""), "UTF-8", to, toRaw = TRUE)[[1]], file)
  read_masked(file, ..., quiet = TRUE)
}

read_table <- function(data, time = "t", cause = "why", ...) {
  masked_data(data, time, cause, ..., quiet = TRUE)
}

# The candidates of each row, by name.
suspects <- function(x) {
  components <- attr(x, "components")
  list_candidates(x[paste0("x", seq_along(components))], components)
}

expect_doubt <- function(code, pattern) {
  testthat::expect_warning(code, pattern, class = "maskedcauses_warning_ambiguous")
}

life <- function(x, ...) quietly(predict(fit_masked(x), type = "quantile", ...))$.pred_quantile
