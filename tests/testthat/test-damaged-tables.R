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
  quietly(do.call(job, tables))
  unlist(lapply(seq_len(rounds), function(seed) {
    withr::local_seed(seed)
    name <- sample(names(tables), 1)
    tables[[name]] <- damaged(tables[[name]])
    sprintf("%s, seed %d: %s", name, seed, unclear_error(do.call(job, tables)))
  }))
}

damage_rounds <- as.integer(Sys.getenv("MASKEDCAUSES_DAMAGED_TABLES", 150))

test_that("a damaged log, asset list or schedule gets an answer or an error of ours", {
  tables <- list(
    log = transform(small_log(), parts = why), assets = data.frame(unit = LETTERS[1:5], t = 2000),
    schedule = data.frame(from = c(0, 500), z = 0:1)
  )
  job <- function(log, assets, schedule) {
    data <- masked_data(
      log, "t", "why", "status", unit = "unit", replaced = "parts", shipped = assets,
      schedule = schedule
    )
    residuals(fit_masked(data, "exponential", formula = ~z))
  }
  expect_identical(unclear_with_damage(tables, job, damage_rounds), character())
})

test_that("damaged claims, sales or samples get an answer or an error of ours", {
  tables <- c(
    car_tables(c(400, 200), 2000),
    list(samples = data.frame(usage = c(30, 50, 90), lag = 1:3)),
    list(plan = data.frame(sold = "2026-03"))
  )
  job <- function(claims, sales, samples, plan) {
    terms <- warranty_terms(1095, 60000, samples$usage, samples$lag)
    fit <- fit_masked(read_cars(list(claims = claims, sales = sales), terms), "exponential")
    for (fleet in list(NULL, plan)) forecast_failures(fit, 365, method = "delta", newdata = fleet)
  }
  expect_identical(unclear_with_damage(tables, job, damage_rounds), character())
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
