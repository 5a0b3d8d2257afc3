# The benchmark of docs/performance.md. From the top of the repository, with the package installed:
#
#     Rscript bench/run.R [pattern]
#
# A pattern chooses rows by name. Every figure is a ratio of medians within this run.

library(maskedcauses)
source(file.path("bench", "peers.R"))
source(file.path("bench", "field-models.R"))

options(cli.progress_show_after = Inf)
pattern <- c(commandArgs(trailingOnly = TRUE), "")[1]
weibull <- wei_series_md_c1_c2_c3()
exponential <- exp_series_md_c1_c2_c3()
theta <- c(0.7, 200, 1, 150, 2, 100)
start <- rep(c(1, 150), 3)
rates <- c(1, 1.1, 0.95, 1.15, 1.1)
quarter_left <- -log(0.25) / sum(rates)

# Work that takes longer than this is timed by one call.
long_time <- 0.1

# The median time of `work()` over a short while. Collections count, as they do for users.
seconds <- function(work, threads = 1) {
  rlang::local_options(maskedcauses.threads = threads)
  first <- as.double(bench::system_time(work())[["real"]])
  if (first > long_time) {
    return(first)
  }
  timed <- bench::mark(work(), min_time = 0.15, memory = FALSE, filter_gc = FALSE)
  as.double(timed$median)
}

# The time of `work()`, and that over the time of `base()`. They take turns, as a machine's pace
# drifts. Before long work the other's garbage is cleared, so that each pays only for its own.
in_turns <- function(work, base, threads) {
  is_long <- max(seconds(work, threads), seconds(base, threads)) > long_time
  turn <- function(work) {
    if (is_long) gc()
    seconds(work, threads)
  }
  times <- replicate(7, c(turn(work), turn(base)))
  c(median(times[1, ]), median(times[1, ] / times[2, ]))
}

show_time <- function(time) {
  unit <- findInterval(time, c(1e-3, 1)) + 1
  paste(signif(time * c(1e6, 1e3, 1)[unit], 3), c("\u00b5s", "ms", "s")[unit])
}

# Prints a row. `measure(threads)` returns the time and the ratio, if there is one.
report <- function(name, target, measure) {
  if (!grepl(pattern, name)) {
    return(invisible())
  }
  cells <- vapply(1:2, function(threads) {
    found <- measure(threads)
    if (length(found) == 1) {
      show_time(found)
    } else {
      paste0("**", signif(found[2], 3), "** (", show_time(found[1]), ")")
    }
  }, character(1))
  cat("|", paste(c(name, target, cells), collapse = " | "), "|\n")
}

# The time of `work(input)` in a new process, and the bytes of its peak, its input and its result.
# A small input to `rehearse` with first loads the code.
in_new_process <- function(work, input, threads, rehearse = NULL) {
  callr::r(function(work, input, threads, rehearse) {
    library(maskedcauses)
    options(maskedcauses.threads = threads)
    bytes <- function(field) {
      1024 * as.double(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
    }
    if (!is.null(rehearse)) work(rehearse)
    gc()
    # Resets the peak; it needs Linux.
    cat("5", file = "/proc/self/clear_refs")
    before <- bytes("VmRSS")
    time <- system.time(result <- work(input))[["elapsed"]]
    peak <- bytes("VmHWM") - before
    c(time = time, peak = peak, input = object.size(input), result = object.size(result))
  }, list(rlang::set_env(work, globalenv()), input, threads, rehearse))
}

seeded <- function(model, ...) withr::with_seed(1, rdata(model)(...))

weibull_rows <- function(n, observe = observe_right_censor(120)) {
  seeded(weibull, theta, n, p = 0.3, observe = observe)
}

against <- function(peer, model, df, start, ...) {
  theirs <- peer_time <- NULL
  run_peer <- function() theirs <<- peer(df, start, ...)
  function(threads) {
    if (is.null(theirs)) peer_time <<- system.time(run_peer())[["elapsed"]]
    ours <- fit(model)(df, start)
    stopifnot(ours$converged, abs(ours$loglik - theirs$loglik) < 1e-8 * abs(ours$loglik))
    run_ours <- function() fit(model)(df, start)
    # A peer that takes this long is timed once.
    if (peer_time > 4) {
      time <- median(replicate(7, seconds(run_ours, threads)))
      return(c(time, peer_time / time))
    }
    in_turns(run_ours, run_peer, threads)^c(1, -1)
  }
}

relative <- function(work, base) function(threads) in_turns(work, base, threads)

fitting <- function(df, start, model = weibull) {
  force(df)
  function() stopifnot(fit(model)(df, start)$converged)
}

invisible(load_tmb())
cat("| Work | Target | 1 thread | 2 threads |\n|---|---|---|---|\n")

for (n in c(1e3, 1e5)) {
  name <- paste(
    "Weibull, 3 components,", format(n, big.mark = ",", scientific = FALSE), "rows: times"
  )
  df <- weibull_rows(n)
  report(paste(name, "TMB"), if (n == 1e3) "25" else "100", against(fit_tmb, weibull, df, start))
  report(paste(name, "vectorised R"), "", against(fit_weibull_in_r, weibull, df, start))
}
report(
  "One Weibull component, 100,000 rows: times survreg", "30",
  against(fit_survreg, weibull, seeded(weibull, c(1.5, 100), 1e5, tau = 120), c(1, 150))
)
others <- list(
  lognormal = list(c(5, 1.2, 4.8, 0.8, 4.6, 0.5), rep(c(5, 1), 3)),
  gamma = list(c(0.7, 300, 1.5, 100, 4, 25), start)
)
for (family in names(others)) {
  model <- series_model(rep(family, 3))
  report(
    paste("3", family, "components, 100,000 rows: times TMB"), "10",
    against(
      fit_tmb, model, seeded(model, others[[family]][[1]], 1e5, 120, 0.3), others[[family]][[2]],
      family
    )
  )
}
report(
  "A defective fit of 100,000 rows: times TMB", "100",
  against(
    fit_defective_tmb, series_model(rep("weibull", 3), defective = 1),
    field_models[["One defective"]]$rows(1e5), c(1, 30, 0.05, 1, 2000, 1.5, 1000)
  )
)

against_with_covariates <- function(peer, par) {
  conditions <- withr::with_seed(2, data.frame(z = matrix(stats::rnorm(5e5), ncol = 5)))
  m <- length(par) / 2
  model <- series_model(rep("weibull", m), formula = stats::reformulate(names(conditions)))
  effects <- matrix(sin(seq_len(5 * m)) / 4, 5)
  df <- seeded(model, c(rbind(matrix(par, 2), effects)), 1e5, 120, 0.3, newdata = conditions)
  against(peer, model, df, rep(c(1, 150, numeric(5)), m))
}
report(
  "Weibull, 3 components, 5 covariates, 100,000 rows: times TMB", "50",
  against_with_covariates(fit_tmb, theta)
)
report(
  "One Weibull component, 5 covariates, 100,000 rows: times survreg", "11.25",
  against_with_covariates(fit_survreg, c(1.5, 100))
)

exact_fit <- fitting(seeded(weibull, theta, 1e4, p = 0.3), start)
report(
  "Periodic inspection, 10,000 rows: cost over as many exact rows", "at most 1",
  relative(fitting(weibull_rows(1e4, observe = observe_periodic(10, 120)), start), exact_fit)
)
# Each system is inspected at a pace of its own, so no two intervals are alike.
own_pace <- function(t) observe_periodic(runif(1, 5, 15))(t)
report(
  "10,000 rows, each with its own interval: cost over as many exact rows", "at most 30",
  relative(fitting(weibull_rows(1e4, observe = own_pace), start), exact_fit)
)

repeated <- function(n) {
  df <- seeded(exponential, rates, n, quarter_left, 0.3)
  value <- loglik(exponential)
  # A hundred calls a time, so that the timer's own cost does not count.
  function() for (i in 1:100) value(df, rates)
}
trivial <- compiler::cmpfun(function(par) sum(log(par)))
per_call <- function(measure) function(threads) measure(threads) / c(100, 1)
report(
  "Repeated exponential `loglik`: cost at 1 million rows over 1,000", "1",
  per_call(relative(repeated(1e6), repeated(1e3)))
)
report(
  "Repeated exponential `loglik`: cost over `sum(log(par))`", "under 50",
  per_call(relative(repeated(1e6), function() for (i in 1:100) trivial(rates)))
)
for (n in c(1e3, 1e5)) {
  report(
    paste("No start,", format(n, big.mark = ",", scientific = FALSE), "rows: cost over a start"),
    "at most 5",
    relative(fitting(weibull_rows(n), NULL), fitting(weibull_rows(n), start))
  )
}
report(
  "10 million rows: cost over 1 million", "at most 12",
  relative(fitting(weibull_rows(1e7), start), fitting(weibull_rows(1e6), start))
)
report("10 million rows: extra peak memory over the data", "under 1", function(threads) {
  solve <- function(df) coef(fit(wei_series_md_c1_c2_c3())(df, rep(c(1, 150), 3)))
  found <- in_new_process(solve, weibull_rows(1e7), threads)
  c(found[["time"]], found[["peak"]] / found[["input"]])
})
report("50 Weibull components, 100,000 rows, no start", "converges", function(threads) {
  many <- as.vector(rbind(
    seq(0.7, 3, length.out = 50), 100 * 50^(1 / seq(0.7, 3, length.out = 50))
  ))
  seconds(fitting(seeded(weibull, many, 1e5, 120, 0.3), NULL), threads)
})
report("Three studies: 200 fits of 7,500 rows and 1,500 of 500", "about 1 s", function(threads) {
  studies <- NULL
  time <- seconds(threads = threads, function() {
    set.seed(1)
    studies <<- rbind(
      simulation_study(exponential, rates, 7500, 200, quarter_left, 0.3),
      simulation_study(exponential, rates, 500, 100, quarter_left, seq(0, 0.5, 0.1)),
      simulation_study(exponential, rates, 500, 100, -log(seq(0.1, 0.9, 0.1)) / sum(rates), 0.2)
    )
  })
  if (threads == 1) {
    message("Mean coverage of the three studies: ", signif(mean(studies$coverage), 3))
  }
  time
})

example <- read_masked(
  system.file("extdata", "returns.csv", package = "maskedcauses"), "hours", "suspects", "status",
  quiet = TRUE
)
example_fit <- fit_masked(example)
report(
  "`summary()` of 3 components, 400 rows: cost over the fit", "at most 300",
  relative(function() summary(example_fit), fitting(example, NULL))
)
report(
  "Their three bands of 200 points: cost over the fit", "at most 3,000",
  relative(
    function() {
      for (j in 1:3) predict(example_fit, times = 1:200 * 44, component = j, conf.int = TRUE)
    },
    fitting(example, NULL)
  )
)

# A file of returns, as a company would keep it.
returns_table <- function(n) {
  df <- weibull_rows(n)
  sets <- c("", "fan", "pump", "fan; pump", "seal", "fan; seal", "pump; seal", "fan; pump; seal")
  data.frame(
    hours = signif(df$t, 6), status = ifelse(df$omega == "exact", "failed", "running"),
    suspects = sets[1 + df$x1 + 2 * df$x2 + 4 * df$x3]
  )
}
returns_file <- function(n, table = returns_table(n)) {
  file <- tempfile(fileext = ".csv")
  readr::write_csv(table, file, progress = FALSE)
  file
}
read_returns <- function(file) suppressMessages(read_masked(file, "hours", "suspects", "status"))
read_by_readr <- function(file) {
  readr::read_csv(file, num_threads = 1, lazy = FALSE, progress = FALSE, show_col_types = FALSE)
}
times_faster <- function(ours, theirs) function(threads) in_turns(ours, theirs, threads)^c(1, -1)
delayedAssign("million", returns_file(1e6))
delayedAssign(
  "with_serials", returns_file(table = cbind(serial = paste0("CU-", 1:1e6), returns_table(1e6)))
)
delayedAssign("ten_million", returns_file(1e7))
delayedAssign("workbook", {
  file <- tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(returns_table(1e5), file)
  file
})

report(
  "Reading 1 million rows: times `readr::read_csv()`", "1",
  times_faster(function() read_returns(million), function() read_by_readr(million))
)
report(
  "Reading 1 million rows with serial numbers: times `readr::read_csv()`", "1",
  times_faster(function() read_returns(with_serials), function() read_by_readr(with_serials))
)
report(
  "Reading a workbook of 100,000 rows: times `readxl::read_excel()`", "0.7",
  times_faster(function() read_returns(workbook), function() readxl::read_excel(workbook))
)
# In one process, only the larger file would pay for growing R's heap, and the smaller would use it.
report("Reading 10 million rows: cost over 1 million", "at most 12", function(threads) {
  few <- returns_file(100)
  time_of <- function(file) in_new_process(read_returns, file, threads, few)[["time"]]
  times <- replicate(7, c(time_of(ten_million), time_of(million)))
  c(median(times[1, ]), median(times[1, ] / times[2, ]))
})
report(
  "Reading 10 million rows: cost over 1 million that are read into the same heap", "",
  relative(function() read_returns(ten_million), function() read_returns(million))
)
report("Reading 10 million rows: extra peak memory over the result", "under 3", function(threads) {
  found <- in_new_process(read_returns, ten_million, threads)
  c(found[["time"]], found[["peak"]] / found[["result"]])
})

report(
  "From a file of 1 million rows to a summary and a forecast: times readr and TMB", "20",
  function(threads) {
    ours <- function() {
      estimate <- fit_masked(read_returns(million))
      list(summary(estimate), forecast_failures(estimate, 30))
    }
    theirs <- function() {
      table <- read_by_readr(million)
      df <- data.frame(t = table$hours, omega = ifelse(table$status == "failed", "exact", "right"))
      df[c("x1", "x2", "x3")] <- lapply(
        c("fan", "pump", "seal"), grepl, table$suspects, fixed = TRUE
      )
      fit_tmb(df, start)
    }
    peer_time <- system.time(peer <- theirs())[["elapsed"]]
    stopifnot(abs(ours()[[1]]$loglik / peer$loglik - 1) < 1e-8)
    time <- median(replicate(5, seconds(ours, threads)))
    c(time, peer_time / time)
  }
)

source(file.path("bench", "whole-job.R"))
source(file.path("bench", "repair-logs.R"))
source(file.path("bench", "warranties.R"))
source(file.path("bench", "straying.R"))
source(file.path("bench", "many-parts.R"))

if (grepl(pattern, "fused pass")) {
  command <- c(
    "run", "--quiet", "--release", "--package", "maskedcauses-core", "--example", "pass_ratio"
  )
  passes <- utils::read.csv(text = system2("cargo", command, stdout = TRUE))
  cat(sprintf(
    "| The fused pass on %s: cost over a bare `exp` | at most 4 | **%.2f** (%s) | |\n",
    passes$instructions, passes$pass / passes$exp, vapply(passes$pass, show_time, "")
  ), sep = "")
}
