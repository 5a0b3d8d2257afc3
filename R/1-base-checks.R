# Checks of arguments at the door. Each returns nothing or raises an error, unless it says so.

max_components <- 1000L

# The most cells (rows times components) that one call simulates or returns.
max_cells <- 5e8

max_replicates <- 1e7

# Whole numbers up to this, and sums of a few, are exact in a double.
max_count <- 1e15

fail_argument <- function(name, expected, value, remedy = NULL) {
  fail(
    "argument", paste0(code(name), " must be ", expected, "."),
    paste0("It is ", describe(value), "."), remedy,
    argument = name
  )
}

is_number <- function(x) is_plain_numbers(x) && length(x) == 1 && is.null(dim(x)) && !is.na(x)

# A class of numbers that is not among these may have a unit of its own.
is_plain_numbers <- function(x) {
  plain <- c(
    "numeric", "integer", "double", "AsIs", "table", "ts", "integer64", "labelled",
    "haven_labelled", "pillar_num"
  )
  is.numeric(x) && (!is.object(x) || (!isS4(x) && inherits(x, plain)))
}

is_count <- function(x) !is.na(x) & x >= 0 & x <= max_count & x == round(x)

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)

check_string <- function(x, name = deparse(substitute(x)), null = FALSE) {
  if (!is_string(x) && !(null && is.null(x))) fail_argument(name, "one string", x)
}

check_flag <- function(x, name = deparse(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) fail_argument(name, "TRUE or FALSE", x)
}

check_function <- function(x, name = deparse(substitute(x))) {
  if (!is.function(x)) fail_argument(name, "a function", x)
}

check_data_frame <- function(x, name = deparse(substitute(x))) {
  if (!inherits(x, "data.frame")) {
    remedy <- if (inherits(x, "maskedcauses_fit")) "Give the data that were fitted, not the fit."
    fail_argument(name, "a data frame", x, remedy)
  }
}

check_whole <- function(x, name = deparse(substitute(x)), least = 1, most = .Machine$integer.max) {
  if (!is_number(x) || x < least || x > most || x != round(x)) {
    fail_argument(name, paste("a whole number from", least, "to", format_count(most)), x)
  }
}

# Numbers of any length, NA among them.
check_numeric <- function(x, name = deparse(substitute(x))) {
  is_blank <- is.logical(x) && all(is.na(x))
  if (!is_plain_numbers(x) && !is_blank) fail_argument(name, "numeric", x)
}

# At least one number, none NA, all passing `valid`.
check_numbers <- function(x, name, expected, valid = is.finite, one = FALSE) {
  right_length <- if (one) length(x) == 1 else length(x) > 0
  if (!is_plain_numbers(x) || !right_length || anyNA(x) || !all(valid(x))) {
    fail_argument(name, expected, x)
  }
}

check_positive <- function(x, name = deparse(substitute(x)), one = FALSE, infinite = FALSE) {
  expected <- if (one) "one positive number" else "positive numbers"
  if (!infinite) expected <- sub("positive", "finite, positive", expected)
  check_numbers(x, name, expected, function(x) x > 0 & (infinite | is.finite(x)), one)
}

check_probability <- function(x, name = deparse(substitute(x)), one = FALSE) {
  if (!is.numeric(x) || length(x) == 0 || (one && length(x) > 1) || !isTRUE(all(x >= 0 & x <= 1))) {
    rule <- paste0(name, " must be in [0, 1]", if (one) ", as one number", ".")
    fail("argument", rule, paste0("It is ", describe(x), "."), argument = name)
  }
}

check_level <- function(x, name = deparse(substitute(x))) {
  check_numbers(x, name, "one number between 0 and 1", function(x) x > 0 & x < 1, one = TRUE)
}

check_size <- function(cells, what) {
  if (cells > max_cells) {
    fail(
      "size", paste0("One call makes at most ", format_count(max_cells), " values."),
      paste0(what, " would need ", format(cells, digits = 3), "."), "Ask for fewer at a time."
    )
  }
}

check_has_rows <- function(df) {
  if (.row_names_info(df, 2L) == 0) {
    fail("empty", "The data frame df is empty.", remedy = "Give at least one row.")
  }
}

check_component_count <- function(m, remedy = "Merge rare components into one.") {
  if (m > max_components) {
    fail(
      "size", paste0("A system can have at most ", format_count(max_components), " components."),
      paste0("There are at least ", format_count(m), "."), remedy
    )
  }
}

check_component_names <- function(components, name) {
  named <- is.character(components) && length(components) > 0 && !anyNA(components)
  if (!named || !all(nzchar(components)) || anyDuplicated(components)) {
    fail_argument(name, "a different name for each component", components)
  }
}

# A misspelt argument must not vanish into `...`.
check_dots <- function(..., .allowed = character()) {
  if (...length() == 0) {
    return(invisible())
  }
  given <- ...names() %||% character(...length())
  unknown <- given[!given %in% .allowed]
  if (length(unknown) > 0) {
    shown <- ifelse(is.na(unknown) | unknown == "", "one without a name", code(unknown))
    fail(
      "argument", "An argument is not one that this function takes.",
      paste0("Unknown: ", enumerate(shown), "."),
      if (length(.allowed) > 0) paste0("`...` takes ", enumerate(code(.allowed), most = 20), ".")
    )
  }
}

# Programs for release 1.0 may pass such arguments, so they get a warning and no error.
warn_of_unused <- function(names, where = NULL) {
  if (length(names) > 0) {
    shown <- enumerate(ifelse(is.na(names) | names == "", "one without a name", code(names)))
    verb <- if (length(names) > 1) "arguments have" else "argument has"
    start <- if (length(names) > 1) "Some" else "An"
    caution(
      "argument", paste0(paste(c(start, verb, "no effect", where), collapse = " "), "."),
      paste0("Ignored: ", shown, "."), arguments = names
    )
  }
}

# `.harmless` are arguments that other packages pass to every model, and that change nothing here.
warn_of_dots <- function(..., .harmless = character()) {
  if (...length() > 0) {
    given <- ...names() %||% character(...length())
    warn_of_unused(given[!given %in% .harmless])
  }
}

# Returns the choice. The whole vector of choices, as in a default, means the first.
choose_one <- function(x, choices, name = deparse(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  found <- if (is_string(x)) pmatch(x, choices) else NA
  if (is.na(found)) {
    fail_argument(name, paste("one of", enumerate(quoted(choices), most = 20, last = "or")), x)
  }
  choices[found]
}

`%||%` <- function(x, y) if (is.null(x)) y else x
