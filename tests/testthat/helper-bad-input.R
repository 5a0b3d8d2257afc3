bad_values <- list(
  NULL, NA, NA_real_, NA_character_, NaN, Inf, -Inf, -1, 0, 0.5, 3L, 1e12, 1e308, 1e-320, numeric(),
  character(),
  c(1, NA), c(2, 1, 3), "", "%s%n{x}", c("a", "b"), TRUE, factor("a"), list(), list(1, "a"),
  list(a = NULL), 1i,
  as.raw(1), matrix(1:4, 2), data.frame(), data.frame(t = "a"), as.Date("2026-01-01"),
  c("%s{x}" = 1), identity,
  emptyenv()
)

# NULL for an answer or one of our own errors; otherwise the message.
unclear_error <- function(code) {
  # Backtraces of thousands of errors would take most of the time.
  rlang::local_options("rlang:::disable_trace_capture" = TRUE)
  tryCatch(
    {
      suppressMessages(suppressWarnings(code))
      NULL
    },
    maskedcauses_error = function(error) NULL, error = conditionMessage
  )
}
