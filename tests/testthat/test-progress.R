# Evaluates `code` with a bar that is drawn at every chance, whatever the time.
always_drawn <- function(code) {
  with_ticks <- get0("cli_with_ticks", asNamespace("cli"))
  testthat::skip_if(is.null(with_ticks))
  withr::local_options(cli.dynamic = FALSE, cli.progress_handlers_only = "cli")
  with_ticks(code)
}

drawn <- function(code) testthat::capture_messages(always_drawn(code))

expect_no_bar <- function() {
  testthat::expect_null(asNamespace("maskedcauses")$progress$label)
  testthat::expect_identical(cli::cli_progress_num(), 0L)
}

is_in_routine <- function() {
  any(vapply(sys.calls(), function(call) startsWith(deparse(call[[1]])[1], "rust_"), logical(1)))
}

# Minutes of work in one routine, which `end()` cuts short at the first bar that shows a share.
cut_short <- function(end) {
  estimate <- fit_masked(weibull_data(), "gamma")
  always_drawn(withCallingHandlers(
    predict(estimate, times = seq_len(1e5) / 500, method = "profile"),
    cliMessage = function(bar) {
      if (is_in_routine() && grepl("Predicting.*% [|] ETA", conditionMessage(bar))) end()
      invokeRestart("muffleMessage")
    }
  ))
}

test_that("each long step has one bar, with its share if its parts are known", {
  data <- weibull_data()
  estimate <- fit_masked(data)
  single <- likelihood_name("weibull", "t")
  general <- fit(single)(data, c(1, 100))
  varied <- oven_fit()
  counted <- alist(
    Summarising = summary(estimate), Plotting = autoplot(estimate, "components"),
    Plotting = autoplot(estimate, "profile", param = 1:2),
    Profiling = profile_loglik(estimate, param = 1, n_grid = 4),
    "Fitting the extremes" = masking_sensitivity(estimate), "Dropping terms" = drop1(varied),
    "Finding limits" = likelihood_interval(general), Simulating = simulate(estimate, 2),
    "Fitting replicates" = bootstrap_fit(general, 3)
  )
  timed <- alist(
    Fitting = fit_masked(data), Fitting = fit(single)(data, c(1, 100)),
    "Checking the fit" = check_fit(estimate), Forecasting = forecast_failures(estimate, 10),
    "Comparing families" = compare_families(data, c("weibull", "exponential"))
  )
  steps <- c(counted, timed)
  for (i in seq_along(steps)) {
    lines <- drawn(eval(steps[[i]]))
    look <- if (i <= length(counted)) " .*% [|] ETA" else " [|] [0-9]+s"
    expect_match(lines, paste0(names(steps)[i], look), all = FALSE)
    expect_no_bar()
  }
})

test_that("a step within another neither draws nor counts", {
  lines <- drawn(lapply_with_progress("Outer", 1:2, function(i) {
    lapply_with_progress("Inner", 1:5, identity)
  }))
  expect_match(lines, "Outer")
  expect_setequal(regmatches(lines, regexpr("[0-9]+%", lines)), c("50%", "100%"))
})

test_that("a routine shows its share, and its bar ends with an error or an interrupt", {
  expect_error(cut_short(function() stop("Enough")), "Enough")
  expect_no_bar()
  expect_s3_class(tryCatch(cut_short(rlang::interrupt), interrupt = identity), "interrupt")
  expect_no_bar()
})

test_that("an interrupt waits until the bar is drawn", {
  skip_unless_interruptible()
  is_drawn <- FALSE
  interrupt <- function(bar) {
    if (!is_drawn) tools::pskill(Sys.getpid(), tools::SIGINT)
    for (i in 1:1e5) identity(i)
    is_drawn <<- TRUE
    invokeRestart("muffleMessage")
  }
  endless <- function() with_progress("Step", repeat show_progress())
  tryCatch(always_drawn(withCallingHandlers(endless(), cliMessage = interrupt)), interrupt = c)
  expect_true(is_drawn)
  expect_no_bar()
})

test_that("one of a routine's many passes is not taken for its share", {
  lines <- drawn(with_progress("Fitting", {
    progress$part_began <- progress$part_began - 1000
    for (first_task in c(0, 8, 16)) show_native_progress(first_task, 0.5)
  }))
  expect_match(lines, "Fitting [|] [0-9]+s")
})

test_that("the bar is gone before R writes of a condition", {
  for (signal in list(stop, warning, message)) {
    bars <- NULL
    count <- function(condition) {
      if (identical(trimws(conditionMessage(condition)), "News")) {
        bars <<- cli::cli_progress_num()
        invokeRestart("leave")
      }
    }
    drawn(withRestarts(leave = function() NULL, withCallingHandlers(condition = count, {
      lapply_with_progress("Step", 1:2, function(i) if (i == 2) signal("News"))
    })))
    expect_identical(bars, 0L)
  }
})

test_that("a handler that draws random numbers changes no simulated data", {
  generate <- function() withr::with_seed(1, rdata(series_model("gamma"))(c(2, 1), 3e6)$t)
  was_in_routine <- FALSE
  shown <- always_drawn(withCallingHandlers(generate(), cliMessage = function(bar) {
    was_in_routine <<- was_in_routine || is_in_routine()
    stats::runif(1)
    invokeRestart("muffleMessage")
  }))
  expect_true(identical(shown, generate()))
  skip_if_not(was_in_routine, "The routine ended before it drew a bar.")
})

test_that("the bar stays out of knitr's documents and of forked processes, and can be hidden", {
  step <- function() lapply_with_progress("Step", 1:2, identity)
  console <- function(code) utils::capture.output(invisible(code), type = "message")
  expect_length(console(suppressMessages(always_drawn(step()))), 0)
  expect_length(drawn(withr::with_options(list(cli.progress_show_after = Inf), step())), 0)
  withr::with_options(list(knitr.in.progress = TRUE), {
    expect_match(console(expect_length(drawn(step()), 0)), "Step")
  })
  skip_on_os("windows")
  expect_identical(parallel::mccollect(parallel::mcparallel(length(drawn(step()))))[[1]], 0L)
})
