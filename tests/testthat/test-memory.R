# R ignores a limit that is under the size of its heap, so new processes start with the default.
withr::local_envvar(R_VSIZE = NA)

# Calls `f` in a new process that may hold a gigabyte of addresses. Only Linux enforces that.
in_a_gigabyte <- function(f) {
  testthat::skip_if_not_installed("callr")
  testthat::skip_if_not(Sys.info()[["sysname"]] == "Linux" && system("ulimit -v 1000000") == 0)
  start <- paste("exec", shQuote(file.path(R.home("bin"), "R")), "\"$@\"")
  launcher <- withr::local_tempfile(lines = c("#!/bin/sh", "ulimit -v 1000000", start))
  Sys.chmod(launcher, "700")
  # A fixed threshold makes glibc return freed blocks at once.
  settings <- c(OPENBLAS_NUM_THREADS = "1", MALLOC_MMAP_THRESHOLD_ = "65536")
  environment(f) <- environment(kilobytes) <- globalenv()
  callr::r(function(f, kilobytes) {
    library(maskedcauses)
    f(kilobytes)
  }, list(f, kilobytes), arch = launcher, env = c(callr::rcmd_safe_env(), settings), timeout = 120)
}

# The addresses that this process holds.
kilobytes <- function() {
  gc()
  as.double(gsub("\\D", "", grep("^VmSize", readLines("/proc/self/status"), value = TRUE)))
}

test_that("work that cannot have its memory is an error, and the session lives", {
  found <- in_a_gigabyte(function(...) {
    model <- exp_series_md_c1_c2_c3()
    small <- fit(model)(rdata(model)(c(1, 2), 50))
    large <- series_model(rep("weibull", 1000))
    failure <- function(work) tryCatch(work, error = identity)
    errors <- list(
      failure(rdata(model)(c(1, 2), 8e7)),
      failure(simulation_study(model, c(1, 2), 5e7, 4)),
      failure(predict(small, type = "cuminc", times = seq_len(4e6))),
      failure(hess_loglik(large)(rdata(large)(rep(1, 2000), 20), rep(1, 2000)))
    )
    list(errors = errors, rows = nrow(rdata(model)(c(1, 2), 10)))
  })
  for (error in found$errors) expect_s3_class(error, "maskedcauses_error_memory")
  expect_match(conditionMessage(found$errors[[1]]), "916 MB.*fewer rows")
  expect_identical(found$rows, 10L)
})

# The routines are called alone, because R's own regular expressions crash on its last few bytes.
test_that("each routine declines until it has enough memory", {
  left <- in_a_gigabyte(function(kilobytes) {
    calls <- list()
    lapply(ls(asNamespace("maskedcauses"), pattern = "^rust_"), function(name) {
      routine <- utils::getFromNamespace(name, "maskedcauses")
      utils::assignInNamespace(name, ns = "maskedcauses", function(...) {
        if (name == "rust_release") return()
        call <- as.call(list(routine, ...))
        result <- eval(call)
        if (!is.object(result)) calls <<- c(calls, stats::setNames(list(call), name))
        result
      })
    })
    set.seed(1)
    options(maskedcauses.threads = 1)
    model <- series_model(c("weibull", "weibull"))
    theta <- c(1, 100, 2, 100)
    df <- rdata(model)(theta, 7e4, tau = 90, p = 0.3)
    plain <- fit(model)(df)
    fit_masked(transform(df, z = stats::runif(7e4)), formula = ~z)
    residuals(plain)
    predict(plain, times = seq_len(4e4) / 500)
    predict(plain, type = "cause")
    bootstrap_fit(plain, 2)
    simulation_study(model, theta, 7e4, 2)
    orders <- transform(df, t = ifelse(omega == "right", 100, t), id = seq_len(7e4) %% 1e4)
    log <- masked_data(orders, "t", c("x1", "x2"), "omega", unit = "id", quiet = TRUE)
    repaired <- fit_masked(log)
    forecast_spares(repaired, 1)
    excess_failures(repaired, "id")
    simulate(repaired)
    autoplot(repaired)
    orders$omega[seq(1, 7e4, 5)] <- "planned"
    orders$x1[seq(1, 7e4, 5)] <- TRUE
    late <- fit_masked(masked_data(
      orders, "t", c("x1", "x2"), "omega", unit = "id", quiet = TRUE, parts_at_entry = "unknown"
    ))
    forecast_spares(late, 1)
    replacement_age(late, 5, 1)
    terms <- warranty_terms(80, 200, stats::runif(500, 1, 4), stats::runif(50, 0, 9))
    units <- transform(df[1:3000, ], t = ifelse(omega == "right", 50 + seq_len(3000) %% 40, t / 2))
    covered <- masked_data(units, "t", c("x1", "x2"), "omega", warranty = terms, quiet = TRUE)
    forecast_failures(fit_masked(covered), 1:2, cost = 1)

    options(maskedcauses.threads = 2)
    ballast <- lapply(2^18 * 1.25^(0:19), raw)
    ballast$rest <- raw((1e6 - kilobytes() - 1000) * 1024)
    for (step in seq_along(ballast)) {
      ballast[step] <- list(NULL)
      gc()
      calls <- Filter(function(call) is.object(tryCatch(eval(call), error = identity)), calls)
      if (length(calls) == 0) break
    }
    ballast <- NULL
    names(calls)
  })
  expect_length(left, 0)
})

test_that("work is done without the threads that there is no room for", {
  heights <- in_a_gigabyte(function(...) {
    model <- series_model(c("weibull", "weibull"))
    df <- rdata(model)(c(1, 100, 2, 100), 1e5, p = 0.3)
    vapply(c(1, 256), function(threads) {
      options(maskedcauses.threads = threads)
      fit(model)(df)$loglik + length(raw(3e8))
    }, 0)
  })
  expect_identical(heights[2], heights[1])
})

test_that("an error in R's allocator frees what the routine held", {
  found <- in_a_gigabyte(function(kilobytes) {
    generate <- rdata(exp_series_md_c1_c2_c3())
    mem.maxVSize(70)
    attempt <- function(...) tryCatch(generate(c(1, 2), 1e7), error = conditionMessage)
    attempt()
    before <- kilobytes()
    list(message = attempt(), growth = kilobytes() - before, rows = nrow(generate(c(1, 2), 10)))
  })
  expect_match(found$message, "vector memory")
  expect_lt(found$growth, 1e4)
  expect_identical(found$rows, 10L)
})

test_that("errors of the generator and of compact vectors let go of a routine's arguments", {
  found <- in_new_process(function() {
    native <- asNamespace("maskedcauses")
    scheme <- attr(observe_right_censor(1), "scheme")
    # Returns the error, and whether R could then collect the argument.
    attempt <- function(lifetimes) {
      is_freed <- FALSE
      held <- structure(scheme, witness = new.env())
      reg.finalizer(attr(held, "witness"), function(witness) is_freed <<- TRUE)
      message <- tryCatch(
        native$native(native$rust_observe(held, lifetimes)),
        error = conditionMessage
      )
      held <- NULL
      gc()
      list(message = message, is_freed = is_freed)
    }
    mem.maxVSize(70)
    compact <- attempt(as.double(seq_len(1e8)))
    assign(".Random.seed", c(10403L, 1L), globalenv())
    list(compact = compact, seed = attempt(1))
  })
  expect_match(found$compact$message, "vector memory")
  expect_match(found$seed$message, ".Random.seed", fixed = TRUE)
  expect_true(found$compact$is_freed)
  expect_true(found$seed$is_freed)
})
