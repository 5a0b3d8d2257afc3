# Shows the progress of a long step: the share that is done if that is known, or else its time.
#
# Steps nest, and only the outermost has a bar. cli decides when that is drawn.

# The step that is running. Its `label` is NULL if there is none.
progress <- new.env(parent = emptyenv())

# A call of cli costs as much as a small fit, so a step lets this many seconds pass before each.
seconds_between_updates <- 0.2

seconds_now <- function() proc.time()[[3]]

#' Evaluate `code` as a step
#' @param total The number of its parts, which `advance_progress()` counts; NA for a search,
#'   whose end is not known.
#' @noRd
with_progress <- function(label, code, total = 1) {
  progress$first_task <- NULL
  if (!is.null(progress$label)) {
    show_progress()
    return(code)
  }
  on.exit({
    progress$label <- NULL
    clear_progress("auto")
  })
  progress$total <- total
  progress$done <- 0
  progress$began <- progress$part_began <- progress$updated <- seconds_now()
  progress$label <- label
  withCallingHandlers(code, condition = make_way)
}

# Counts parts of the step with this `label`, unless that runs within another.
advance_progress <- function(label, parts = 1) {
  if (identical(label, progress$label)) {
    progress$done <- progress$done + parts
    progress$part_began <- seconds_now()
  }
  show_progress()
}

lapply_with_progress <- function(label, x, f) {
  with_progress(label, total = length(x), lapply(x, function(item) {
    result <- f(item)
    advance_progress(label)
    result
  }))
}

#' Called from C as a native routine runs
#' @param first_task Tells one loop of the routine from the next.
#' @param share How much of that loop is done.
#' @noRd
show_native_progress <- function(first_task, share) {
  now <- seconds_now()
  if (!identical(first_task, progress$first_task)) {
    progress$first_task <- first_task
    progress$loop_began <- now
  }
  # Only a loop that has taken most of the time says how far the routine has come.
  is_main_loop <- now - progress$loop_began >= progress$loop_began - progress$part_began
  show_progress(if (isTRUE(is_main_loop)) share else 0)
}

# `share` is that of the part in hand.
show_progress <- function(share = 0) {
  if (is.null(progress$label)) {
    return(invisible())
  }
  now <- seconds_now()
  wait <- getOption("cli.progress_show_after", 2)
  is_due <- now - progress$updated >= min(seconds_between_updates, wait) && wait < Inf
  # Forked processes would write over one another.
  if (is_due && Sys.getpid() == registry$process) {
    progress$updated <- now
    done <- if (is.na(progress$total)) 0 else min(progress$done + share, progress$total)
    to_console(draw_progress(done, now - progress$began, wait))
  }
}

draw_progress <- function(done, seconds, wait) {
  rlang::local_options(
    cli.progress_show_after = wait - seconds,
    cli.progress_format_iterator_nototal = "{cli::pb_spin} {cli::pb_name}| {cli::pb_extra$time}"
  )
  total <- if (done > 0) progress$total else NA
  progress$bar <- progress$bar %||% cli::cli_progress_bar(
    progress$label, total = total, extra = list(), current = FALSE, auto_terminate = FALSE,
    .auto_close = FALSE
  )
  time <- paste0(round(seconds), "s")
  cli::cli_progress_update(id = progress$bar, set = done, total = total, extra = list(time = time))
}

clear_progress <- function(result) {
  bar <- progress$bar
  if (!is.null(bar)) {
    to_console({
      progress$bar <- NULL
      cli::cli_progress_done(bar, result = result)
    })
  }
}

# Clears the bar, since R would otherwise print the condition's message on the bar's line.
make_way <- function(condition) {
  is_written <- inherits(condition, c("interrupt", "error", "warning", "message"))
  if (is_written && !inherits(condition, "cliMessage")) clear_progress("failed")
}

# cli draws by messages. knitr would put those in its document, and their handlers may use the
# generator, as Shiny's do. An interrupt halfway through would break cli's later output.
to_console <- function(code) {
  past_knitr <- function(message) {
    if (isTRUE(getOption("knitr.in.progress"))) {
      cat(conditionMessage(message), file = stderr())
      invokeRestart("muffleMessage")
    }
  }
  suspendInterrupts(keeping_seed(withCallingHandlers(code, cliMessage = past_knitr)))
}
