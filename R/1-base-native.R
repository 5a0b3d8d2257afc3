# Turns the failures that the native routines return into R errors.

#' Pass on the result of a native routine, or raise its failure
#' @param source Where the rows came from, as `frame_source()` describes it.
#' @noRd
native <- function(result, source = NULL) {
  # The routine runs here, as its result is first asked for.
  with_progress("Computing", result)
  if (is.object(result)) raise_failure(result, source)
  result
}

raise_failure <- function(failure, source) {
  switch(failure$kind,
    Paused = do.call(.Call, list(failure$resume)),
    File = fail_file(failure),
    Memory = fail(
      "memory", "There is not enough memory for this call.",
      paste0("It may need ", format_count(ceiling(failure$bytes / 2^20)), " MB more."),
      "Ask for fewer rows, points or threads at a time, remove large objects, or allow R more.",
      bytes = failure$bytes
    ),
    NoFailures = fail_no_failures(),
    Impossible = fail(
      "impossible", "The data are impossible under all the parameters that the fit tried.",
      remedy = source$if_impossible %||% "Check the ages, and what the model holds fixed."
    ),
    Events = fail(
      "size", paste0("A simulated unit can have at most ", count_of(failure$most, "event"), "."),
      "Some unit fails, or has parts changed, more often than that.",
      "Check the units of `horizon`, `usage` and `replace_at`, or ask for a shorter time."
    ),
    Option = fail(
      "option", paste0("The option ", code(failure$what), " has a value that cannot be used."),
      paste0("It is ", describe(getOption(failure$what)), "."),
      if (failure$what == "maskedcauses.threads") {
        "Use a whole number from 1 to 256."
      } else {
        paste0("This processor has ", enumerate(quoted(native(rust_instruction_sets()))), ".")
      }
    ),
    Malformed = fail(
      "malformed", paste0("An object does not hold valid ", code(failure$what), "."),
      remedy = "If it was edited by hand, make it again."
    ),
    fail_rows(failure$kind, failure$rows, source)
  )
}

fail_no_failures <- function() {
  fail(
    "no_failures", "There are no failures, so nothing can be estimated.",
    "Every system is still running.",
    c(
      "Check the column that tells failures from survivors.",
      "For a test that had no failures, `fit_masked()` gives bounds if `fixed` holds the shapes.",
      "A `prior` for the shapes can take the place of `fixed`."
    )
  )
}
