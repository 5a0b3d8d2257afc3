withr::local_options("rlang:::disable_trace_capture" = TRUE)

bad_cells <- list(
  NA, NaN, Inf, -Inf, -1, 0, 0.5, 1e-300, 1e15, 1e308, "", " ", "%s%n{x}", "#N/A", "a;b", "1,5",
  "2026-13-45", "0001-01-01", "9999-12-31", "2024-02"
)

# The table with one random fault: in some cells, in a column's type, or in its rows.
damaged <- function(table) {
  column <- sample(names(table), 1)
  rows <- sample(nrow(table), sample(c(1, 2, nrow(table)), 1), replace = TRUE)
  switch(sample(c("cells", "type", "rows", "name"), 1, prob = c(6, 1, 1, 1)),
    cells = {
      cells <- table[[column]]
      if (is.object(cells)) cells <- as.character(cells)
      table[[column]] <- replace(cells, rows, sample(bad_cells, 1)[[1]])
    },
    type = table[[column]] <- sample(c(factor, as.list, as.character), 1)[[1]](table[[column]]),
    rows = table <- table[rows, , drop = FALSE],
    name = names(table)[names(table) == column] <- sample(c("", names(table)), 1)
  )
  table
}

# The errors that are not ours, when `job` gets some `tables` of which one is damaged.
unclear_with_damage <- function(tables, job, rounds) {
  unlist(lapply(seq_len(rounds), function(seed) {
    withr::local_seed(seed)
    name <- sample(names(tables), 1)
    tables[[name]] <- damaged(tables[[name]])
    sprintf("%s, seed %d: %s", name, seed, unclear_error(do.call(job, tables)))
  }))
}

damage_rounds <- as.integer(Sys.getenv("MASKEDCAUSES_DAMAGED_TABLES", 150))

# Changes to one column, and to a whole table, that leave its meaning as it was.
harmless_to_column <- list(
  text = as.character, factor = factor, spaces = function(cells) paste0(" ", cells, " "),
  capitals = toupper
)
harmless_to_table <- list(
  "rows reversed" = function(table) table[rev(seq_len(nrow(table))), , drop = FALSE],
  "columns reversed" = rev,
  "names in capitals" = function(table) stats::setNames(table, toupper(names(table)))
)

# The harmless changes to those `names` of the `tables` after which `job` has another answer.
changing_the_answer <- function(tables, job, names) {
  right <- quietly(do.call(job, tables))
  stopifnot(length(right) > 0, is.finite(right))
  verdict <- function(name, table) {
    tables[[name]] <- table
    found <- tryCatch(quietly(do.call(job, tables)), error = conditionMessage)
    comparison <- if (is.character(found)) found else all.equal(unname(found), unname(right), 1e-7)
    if (!isTRUE(comparison)) comparison
  }
  unlist(lapply(stats::setNames(nm = names), function(name) {
    table <- tables[[name]]
    by_column <- lapply(stats::setNames(nm = names(table)), function(column) {
      cells <- table[[column]]
      lapply(harmless_to_column, function(change) replace(table, column, list(change(cells))))
    })
    whole <- lapply(harmless_to_table, function(change) change(table))
    lapply(c(unlist(by_column, FALSE), whole), verdict, name = name)
  }))
}

# The cells that can be no age, count or date, and that `job` takes in some `columns` all the same.
impossible_but_taken <- function(tables, job, columns) {
  cases <- expand.grid(
    cell = c("-1", "Inf", "%s%n{x}", "2026-13-45", "#DIV/0!"), column = columns,
    stringsAsFactors = FALSE
  )
  paths <- strsplit(cases$column, "$", fixed = TRUE)
  is_taken <- mapply(cases$cell, paths, FUN = function(cell, path) {
    tables[[path]] <- c(utils::head(as.character(tables[[path]]), -1), cell)
    !isFALSE(tryCatch(quietly(do.call(job, tables)), maskedcauses_error = function(error) FALSE))
  })
  paste(cases$cell, "in", cases$column)[is_taken]
}

log_tables <- list(
  log = transform(small_log(), parts = why), assets = data.frame(unit = LETTERS[1:5], t = 2000),
  schedule = data.frame(from = c(0, 500), z = 0:1)
)

log_job <- function(log, assets, schedule) {
  data <- masked_data(
    log, "t", "why", "status", unit = "unit", replaced = "parts", shipped = assets,
    schedule = schedule
  )
  fit <- fit_masked(data, "exponential", formula = ~z)
  c(fit$loglik, sort(residuals(fit)))
}

claim_tables <- c(
  car_tables(c(400, 200), 2000),
  list(samples = data.frame(usage = c(30, 50, 90), lag = 1:3)),
  list(plan = data.frame(sold = "2026-03"))
)

claim_job <- function(claims, sales, samples, plan) {
  terms <- warranty_terms(1095, 60000, samples$usage, samples$lag)
  fit <- fit_masked(read_cars(list(claims = claims, sales = sales), terms), "exponential")
  unlist(lapply(list(NULL, plan), function(fleet) {
    forecast_failures(fit, 365, method = "delta", newdata = fleet)$.pred_failures
  }))
}

test_that("a damaged log, asset list or schedule gets an answer or an error of ours", {
  expect_identical(unclear_with_damage(log_tables, log_job, damage_rounds), character())
})

test_that("damaged claims, sales or samples get an answer or an error of ours", {
  expect_identical(unclear_with_damage(claim_tables, claim_job, damage_rounds), character())
})

test_that("a harmless change to any table leaves the answer as it was", {
  expect_null(changing_the_answer(log_tables, log_job, names(log_tables)))
  expect_null(changing_the_answer(claim_tables, claim_job, c("claims", "sales", "plan")))
})

test_that("a cell that can be no age, count or date is refused in any table", {
  columns <- c("log$t", "assets$t", "schedule$from")
  expect_identical(impossible_but_taken(log_tables, log_job, columns), character())
  columns <- c(
    "claims$sold", "claims$failed", "claims$km", "sales$sold", "sales$units", "plan$sold"
  )
  expect_identical(impossible_but_taken(claim_tables, claim_job, columns), character())
})

test_that("logs, schedules and forecasts past their limits are refused, under a memory cap", {
  found <- in_new_process(function() {
    mem.maxVSize(300)
    refusal <- function(code) tryCatch(class(code)[1], maskedcauses_error_size = conditionMessage)
    log <- function(events, ...) {
      table <- data.frame(id = "A", t = cumsum(1 + seq_len(events) %% 7), why = c("a", "b"))
      table <- transform(table, z = sin(t), parts = "a")
      masked_data(table, "t", "why", unit = "id", replaced = "parts", ..., quiet = TRUE)
    }
    fit <- suppressWarnings(fit_masked(log(40)))
    parts <- masked_data(data.frame(t = 1:20, why = LETTERS[1:20]), "t", "why")
    many <- fit_masked(parts, "exponential")
    c(
      refusal(fit_masked(log(1e5), formula = ~z)),
      refusal(log(4, schedule = data.frame(from = 0:1e5, y = 1))),
      refusal(fit_masked(log(4000, schedule = data.frame(from = 0:9999, y = 1:2)), formula = ~y)),
      refusal(forecast_failures(fit, 1e9, newdata = data.frame(t = 0))),
      refusal(forecast_spares(many, 1:1000))
    )
  })
  expected <- c("20 million changes", "100,000 rows", "20,000,000 steps", "10,000 events", "20,000")
  for (i in seq_along(expected)) expect_match(found[i], expected[i])
})
