# Classed errors, warnings and messages.
#
# Messages are pasted, never interpolated or wrapped: users' text stays text, and fragments that
# callers match with grepl() stay on one line.

#' Raise an error of class `maskedcauses_error_<class>`
#' @param class The kind of fault.
#' @param rule The rule that was broken, as a sentence.
#' @param found,remedy What broke it, and what to do: character vectors or `NULL`.
#' @param ... Fields of the condition, such as `column` and `rows`.
#' @noRd
fail <- function(class, rule, found = NULL, remedy = NULL, ...) {
  rlang::abort(
    bullets(rule, found, remedy),
    class = c(paste0("maskedcauses_error_", class), "maskedcauses_error"),
    call = user_call(), ...
  )
}

#' Raise a warning of class `maskedcauses_warning_<class>`; the arguments are those of `fail()`
#' @noRd
caution <- function(class, rule, found = NULL, remedy = NULL, ...) {
  rlang::warn(
    bullets(rule, found, remedy),
    class = c(paste0("maskedcauses_warning_", class), "maskedcauses_warning"), ...
  )
}

inform <- function(news, remedy = NULL) {
  rlang::inform(bullets(news, NULL, remedy), class = "maskedcauses_message")
}

bullets <- function(rule, found, remedy) {
  lines <- c(rule, found, remedy)
  names(lines) <- rep(c("", "x", "i"), c(length(rule), length(found), length(remedy)))
  lines
}

# The outermost call into this package is the one that the user typed.
user_call <- function() {
  package <- topenv()
  for (frame in seq_len(sys.nframe())) {
    home <- environment(sys.function(frame))
    if (!is.null(home) && identical(topenv(home), package)) {
      call <- sys.call(frame)
      # For `fit(model)(df)`, name `fit()`.
      return(if (is.call(call[[1]]) && !rlang::is_call(call[[1]], "::")) call[[1]] else call)
    }
  }
}

quietly <- function(expr) {
  suppressMessages(
    suppressWarnings(expr, classes = "maskedcauses_warning"), classes = "maskedcauses_message"
  )
}

# Raises an error about some rows: "Rows 2 and 5 <found>".
fail_in_rows <- function(rule, column, rows, found, remedy, lines = NULL, class = "data",
                         units = NULL) {
  fail(
    class, rule, paste0(locate_rows(rows, lines, units), ": ", found, "."), remedy,
    column = column, rows = rows, lines = lines[rows]
  )
}

fail_missing_column <- function(role, name, df, remedy = NULL) {
  fail(
    "column", paste0("The ", role, " ", code(name), " is not a column of the data."),
    paste0("The columns are ", enumerate(code(names(df)), most = 12), "."), remedy,
    column = name
  )
}
