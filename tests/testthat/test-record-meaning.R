test_that("components and the unit of age outlast base R's verbs, from either side", {
  returns <- returns_data()
  sites <- data.frame(serial = rev(returns$serial), site = 1:2)
  changed <- list(
    transform(returns, old = t > 100), merge(returns, sites), merge(sites, returns),
    cbind(returns, site = 1), cbind(sites[2], returns), data.frame(returns, site = 1),
    within(returns, site <- 1), subset(returns, t > 0), unsplit(split(returns, 1:2), rep(1:2, 200)),
    cbind(returns[1:2], returns[-(1:2)]), rev(returns)[order(returns$t), ],
    transform(merge(sites, returns), x1 = ifelse(x2, x1, x1)), returns[400:1, 1:5],
    merge(sites, returns[1:6]), droplevels(merge(sites, returns)),
    do.call(rbind, split(merge(sites, returns), 1:2)),
    rbind(returns[-1, ], as.list(returns[1, 1:6])),
    `names<-`(merge(sites, returns), c("serial", "site", names(returns)[1:5], "legend"))
  )
  for (data in changed) {
    expect_close(expect_silent(pump_life(data)), 3804.755, 1e-6)
    expect_identical(fit_masked(data)$time_label, "hours")
  }
  for (data in changed[c(1, 2, 4)]) expect_s3_class(data, "masked_data")
  expect_identical(returns$x1, as.vector(returns$x1))
})

test_that("they outlast dplyr's verbs and data.table's too", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  returns <- returns_data()
  sites <- data.frame(serial = rev(returns$serial), site = 1:2)
  grouped <- dplyr::mutate(dplyr::group_by(returns, omega), n = dplyr::n(), both = x1 & x2)
  changed <- list(
    grouped, dplyr::ungroup(grouped), dplyr::left_join(returns, sites, by = "serial"),
    dplyr::left_join(sites, returns, by = "serial"), dplyr::bind_cols(sites[2], returns),
    dplyr::arrange(dplyr::filter(returns, x1 | !x1), t), dplyr::select(returns, x3:t),
    dplyr::bind_rows(grouped[1:100, ], grouped[-(1:100), ]), tibble::as_tibble(returns),
    dplyr::transmute(returns, t, omega, x1, x2, x3), dplyr::mutate(dplyr::rowwise(returns), u = t),
    dplyr::count(returns, t, omega, x1, x2, x3, name = "n_units"),
    dplyr::mutate(returns, x1 = dplyr::if_else(t < 0, TRUE, x1), x2 = dplyr::coalesce(x2, FALSE)),
    merge(data.table::as.data.table(sites), data.table::as.data.table(returns), by = "serial")
  )
  for (data in changed) expect_close(expect_silent(pump_life(data)), 3804.755, 1e-6)
})

test_that("any chain of verbs that keep the columns leaves the fit as it was", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  kinds <- data.frame(omega = row_types)
  halves <- function(data) split(data, seq_len(nrow(data)) > 20)
  verbs <- list(
    as.data.frame, data.frame, tibble::as_tibble, data.table::as.data.table,
    function(data) subset(data, t >= 0), function(data) transform(data, site = 1),
    function(data) merge(kinds, data), function(data) merge(data, kinds, by = "omega"),
    function(data) do.call(rbind, halves(data)), function(data) dplyr::bind_rows(halves(data)),
    function(data) data.table::rbindlist(halves(data)),
    function(data) dplyr::arrange(data, dplyr::desc(t)),
    function(data) dplyr::mutate(dplyr::group_by(data, omega), x1 = dplyr::if_else(x1, x1, FALSE)),
    function(data) unserialize(serialize(data, NULL))
  )
  rates <- function(data) {
    fit <- fit_masked(data, "exponential")
    list(coef(fit), fit$nobs, fit$time_label)
  }
  withr::local_seed(1)
  for (data in list(returns_data(components = names(mixed)), example_log(), read_cars())) {
    expected <- rates(data)
    for (turn in 1:25) {
      chain <- sample(length(verbs), 4, replace = TRUE)
      changed <- Reduce(function(data, verb) verb(data), verbs[chain], data)
      expect_equal(expect_silent(rates(changed)), expected, info = toString(chain))
    }
  }
})

test_that("a plain table without its legend keeps its meaning, with a warning that says how", {
  skip_if_not_installed("dplyr")
  returns <- returns_data()
  sites <- data.frame(serial = rev(returns$serial), site = 1:2)
  grouped <- dplyr::group_by(returns, t, omega, x1, x2, x3)
  changed <- list(
    as.data.frame(returns)[1:5], aggregate(list(n_units = rep(1, 400)), returns[1:5], sum),
    dplyr::select(dplyr::left_join(sites, returns, by = "serial"), t:x3),
    dplyr::summarise(grouped, n_units = dplyr::n(), .groups = "drop")
  )
  for (data in changed) {
    expect_warning(
      life <- pump_life(data), "`x3` is \"pump\"", class = "maskedcauses_warning_components"
    )
    expect_close(life, 3804.755, 1e-6)
  }
  expect_named(changed[[2]], c(names(returns)[1:5], "n_units"))
  expect_named(as.data.frame(returns[1:5]), names(returns)[1:5])
  cars <- dplyr::select(tibble::as_tibble(read_cars()), t, omega, n_units, x1, x2)
  expect_refusal(fit_masked(cars), "need their column", "warranty")
})

test_that("rows that are joined without a legend are never taken on trust in silence", {
  skip_if_not_installed("dplyr")
  returns <- returns_data()
  bare <- function(data) dplyr::select(tibble::as_tibble(data), t:x3)
  other <- bare(returns_data(components = c("pump", "fan", "controller")))
  expect_unchecked <- function(code, pattern) {
    expect_warning(code, pattern, class = "maskedcauses_warning_components")
  }
  expect_unchecked(fit_masked(dplyr::bind_rows(bare(returns), other)), "no column `.legend`")
  expect_unchecked(fit_masked(dplyr::mutate(bare(returns), omega = c(omega))), "no column")
  expect_unchecked(augment(fit_masked(returns), newdata = other), "`x1` is \"pump\"")
  expect_unchecked(predict(fit_masked(returns), other, "cause"), "no column")
  for (first in list(returns, tibble::as_tibble(returns))) {
    joined <- dplyr::bind_rows(first[-6], other)
    expect_unchecked(fit_masked(dplyr::mutate(joined, site = 1)), "Rows 401, 402")
  }
  checked <- list(rbind(returns[-6], other), dplyr::bind_rows(returns[-6], returns[1:5]))
  for (data in checked) expect_close(expect_silent(pump_life(data)), 3804.755, 1e-6)
})

test_that("a text file is refused if its rows were a log, and serves as `newdata` if not", {
  through_text <- function(data) {
    file <- withr::local_tempfile()
    utils::write.csv(data, file, row.names = FALSE)
    utils::read.csv(file)
  }
  log <- through_text(example_log())
  expect_refusal(fit_masked(log[names(log) != "x_replaced"]), "have lost that", "history")
  returns <- returns_data()
  rows <- returns[!returns$x3, ]
  causes <- function(newdata) predict(fit_masked(returns), newdata, "cause")
  expect_equal(causes(through_text(rows)), causes(rows))
})

test_that("a table that has lost all its meaning is told how `family` names its components", {
  plain <- as.data.frame(returns_data())[400:1, 1:5]
  expect_message(fit_masked(plain, mixed), "`x1` is \"pump\"", class = "maskedcauses_message")
  expect_close(expect_silent(coef(fit_masked(plain))), coef(example_fit()), 1e-6)
  unsorted <- as.data.frame(returns_data(components = names(mixed)))[400:1, 1:5]
  expect_message(fit_masked(unsorted, rev(mixed)), "`x1` is \"controller\"")
})

test_that("names of `family` that are the candidate columns' own are matched to those columns", {
  plain <- masked_frame(1:6, list(1, 1, 1, 1, 2, 2))
  fit <- expect_silent(fit_masked(plain, c(x2 = "exponential", x1 = "exponential")))
  expect_equal(coef(fit), c(x1.rate = 4 / 21, x2.rate = 2 / 21))
  fit <- fit_masked(weibull_data(), c(x3 = "weibull", x1 = "exponential", x2 = "exponential"))
  expect_named(coef(fit), c("x1.rate", "x2.rate", "x3.shape", "x3.scale"))
})

test_that("a legend whose text has been put in one case still checks its rows", {
  recased <- function(data, case) {
    data <- data.frame(data)
    data$.legend <- case(data$.legend)
    data
  }
  marked <- read_table(data.frame(t = 1:4, why = c("A+b", "c")), components = c("A+b", "c"))
  for (case in list(toupper, tolower)) {
    for (data in list(marked, example_log(), read_cars())) {
      rates <- function(table) coef(fit_masked(table, "exponential"))
      expect_identical(expect_silent(rates(recased(data, case))), rates(data))
    }
    swapped <- `names<-`(marked, chartr("12", "21", names(marked)))
    expect_refusal(fit_masked(recased(swapped, case)), "no longer clear", "components")
  }
})

test_that("the legend outlasts a text file, whatever the names hold", {
  names <- c("a+b [50%2b]", "x2=\"c\", d; e", "L\u00fcfter")
  table <- data.frame("Run [h]" = 1:6, why = c(1, 2, 3, "2|3", 1, 1), check.names = FALSE)
  data <- read_table(table, "Run [h]", components = names)
  file <- withr::local_tempfile()
  utils::write.csv(data, file, row.names = FALSE, quote = FALSE, fileEncoding = "UTF-8")
  for (is_factor in c(FALSE, TRUE)) {
    back <- utils::read.csv(file, stringsAsFactors = is_factor, encoding = "UTF-8")
    expect_identical(table_meaning(back), list(components = names, time_label = "Run [h]"))
  }
  expect_close(coef(fit_masked(back, "exponential")), c(3, 1.5, 1.5) / 21, 1e-7)
  expect_identical(table_meaning(back[c(1, 3), ])$components, c(names[1], "x2", names[3]))
})

test_that("tables that data.table has joined are fitted as one, or refused", {
  skip_if_not_installed("data.table")
  read <- function(why, time = "t") {
    read_table(stats::setNames(data.frame(1:4, why), c(time, "why")), time)
  }
  join <- function(...) data.table::rbindlist(list(...), fill = TRUE)
  fans <- read(c("fan", "pump"))
  rates <- coef(fit_masked(join(fans, read(c("fan", "fan", "fan", "pump"))), "exponential"))
  expect_equal(rates, c(fan.rate = 5 / 20, pump.rate = 3 / 20))
  others <- list(
    read(c("pump", "valve")), read(c("fan", "pump", "valve", "fan")),
    read_table(data.frame(t = 1:4, why = c("fan", "pump")), components = c("pump", "fan"))
  )
  for (other in others) {
    error <- expect_refusal(fit_masked(join(fans, other)), "same components", "components")
    expect_true(length(error$rows) > 0 && all(error$rows > 4))
    expect_refusal(loglik(exp_series_md_c1_c2_c3())(join(fans, other), c(1, 1)), "same components")
  }
  expect_refusal(fit_masked(join(fans, others[[1]])[5:8, ]), "same components", "components")
  expect_warning(
    fit_masked(join(read("fan", "hours"), read("fan", "days"))), "hours and days",
    class = "maskedcauses_warning_units"
  )
  cars <- read_cars()
  expect_equal(coef(fit_masked(join(cars[1:9, ], cars[-(1:9), ]))), coef(fit_masked(cars)))
  longer <- read_cars(terms = car_terms(max_meter = 61000))
  expect_refusal(fit_masked(join(cars, longer)), "same `unit`, `schedule`, `warranty`", "history")
})

test_that("the key of a table's kind goes by its names and values, however they are stored", {
  key <- function(...) new_mark(list(history = list(schedule = list(...))))$key
  name <- "L\u00fcfter"
  latin <- iconv(name, "UTF-8", "latin1")
  expect_identical(key(a = 1:3, b = factor(name)), key(a = c(1, 2, 3), b = latin))
  others <- c(
    key(a = 1:3), key(b = 1:3), key(a = 1:2, b = 3), key(a = 1, b = 2:3), key(a = c("x", "y")),
    key(a = "xy"), key(a = TRUE), key(a = NA), key(a = NULL)
  )
  expect_identical(anyDuplicated(others), 0L)
})

test_that("an edited candidate column keeps its component, and a dropped one takes its own away", {
  returns <- returns_data()
  parts <- attr(returns, "components")
  plain <- merge(data.frame(serial = returns$serial), returns)
  edited <- list(
    transform(plain, x1 = x1 | x2), transform(plain, x3 = x2), transform(returns, x1 = x3, x3 = x1),
    transform(plain[plain$x1 & !plain$x2 & !plain$x3, ], x1 = FALSE, x2 = TRUE)
  )
  for (data in edited) expect_identical(table_meaning(data)$components, parts)
  fewer <- `names<-`(plain[names(plain) != "x2"], sub("x3", "x2", setdiff(names(plain), "x2")))
  expect_identical(table_meaning(fewer)$components, parts[-2])
  one_mode <- transform(returns, x1 = x1 | x2 | x3)[c("t", "omega", "x1")]
  expect_named(coef(expect_silent(fit_masked(one_mode))), c("x1.shape", "x1.scale"))
  expect_refusal(fit_masked(transform(plain, x4 = FALSE)), "no longer clear", "components")
})

test_that("a row whose suspects are corrected is no renaming, even among few others", {
  returns <- returns_data()
  rows <- c(match("x1=controller[hours]", returns$.legend), match("[hours]", returns$.legend))
  edits <- list(returns, returns, returns)
  edits[[1]]$x1[rows[1]] <- FALSE
  edits[[1]]$x2[rows[1]] <- TRUE
  edits[[2]][rows[1], c("x1", "x2")] <- list(FALSE, TRUE)
  edits[[3]][[rows[1], "x1"]] <- FALSE
  edits[[3]][[rows[1], "x2"]] <- TRUE
  for (data in edits) {
    found <- augment(fit_masked(returns), newdata = data[rows, ])
    expect_identical(as.character(found$.pred_cause), c("fan", NA))
  }
})

test_that("data that an earlier release saved keep their components through verbs", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))$data
  sites <- data.frame(serial = saved$serial, site = 1)
  expect_close(pump_life(merge(sites, saved)), pump_life(saved), 1e-7)
  expect_close(pump_life(transform(saved, site = 1)), pump_life(saved), 1e-7)
})

test_that("a table whose components are in doubt is refused, but `family` names a plain one's", {
  returns <- returns_data()
  swap <- function(data) `names<-`(data, chartr("13", "31", names(data)))
  tables <- list(returns, returns[1:5], merge(returns, returns[6]), data.frame(returns))
  for (swapped in c(lapply(tables, swap), list(transform(swap(returns), site = 1)))) {
    expect_refusal(fit_masked(swapped, mixed), "no longer clear", "components")
    attr(swapped, "components") <- c("pump", "fan", "controller")
    expect_close(pump_life(swapped), 3804.755, 1e-6)
  }
  reordered <- returns_data(components = c("pump", "fan", "controller"))
  expect_refusal(rbind(data.frame(returns), data.frame(reordered)), "same component", "components")
  expect_equal(rbind(returns, reordered), rbind(returns, returns))
  plain <- data.frame(lapply(reordered[1:5], identity))
  expect_close(quietly(pump_life(plain)), 3804.755, 1e-6)
})

test_that("masked data that are read again take nothing from their old legend", {
  returns <- as.data.frame(returns_data())
  again <- read_table(returns, "t", NULL, "omega")
  expect_identical(again$.legend_original, as.character(returns$.legend))
  expect_length(coef(expect_silent(fit_masked(as.data.frame(again)))), 2)
})

test_that("teardowns that a text file has sorted are matched by name, or refused", {
  table <- data.frame(
    t = c(100, 220, 310, 400, 520, 640, 700), why = c("pump", "fan", rep("pump; fan", 5)),
    found = c("", "", "pump", "pump", "pump", "fan", "")
  )
  data <- read_table(table, components = c("pump", "fan"), confirmed = "found")
  through_text <- function(data) {
    file <- withr::local_tempfile()
    utils::write.csv(data[names(data) != ".legend"], file, row.names = FALSE)
    utils::read.csv(file, stringsAsFactors = TRUE)
  }
  expect_refusal(fit_masked(through_text(data), "exponential"), "names of `family`")
  family <- c(pump = "exponential", fan = "exponential")
  named <- suppressMessages(fit_masked(through_text(data), family))
  expect_close(coef(named), 7 * c(4, 2) / 6 / sum(table$t), 1e-7)
  # A teardown of a failure with one suspect settles the order.
  table$found[1:2] <- c("pump", "fan")
  sorted <- through_text(read_table(table, confirmed = "found"))
  expect_close(coef(fit_masked(sorted, "exponential")), 7 * c(2, 4) / 6 / sum(table$t), 1e-7)
})

test_that("a user's own table is read as the fit's data were", {
  table <- utils::read.csv(system.file("extdata", "oven.csv", package = "maskedcauses"))
  table$status <- ifelse(table$status == "failed", "K", "L")
  data <- read_table(table, "hours", "suspects", "status", count = "units", failed = "K")
  estimate <- fit_masked(data, formula = ~ arrhenius(celsius))
  forecast <- function(...) forecast_failures(estimate, 500, method = "delta", ...)
  expect_identical(forecast()$.at_risk[1], as.double(sum(table$units[table$status == "L"])))
  expect_equal(forecast(newdata = table), forecast())
  expect_equal(forecast(newdata = table[names(table) != "suspects"]), forecast())
  running <- table[table$status == "L", c("celsius", "hours", "units")]
  expect_equal(forecast(newdata = running), forecast())
  running$hours <- as.difftime(running$hours / 24, units = "days")
  expect_equal(forecast(newdata = running), forecast())
  expect_equal(predict(estimate, running), predict(estimate, data[data$omega == "right", ]))
  expect_equal(predict(estimate, table, "cause"), predict(estimate, type = "cause"))
  added <- c(".pred_survival", ".resid", ".pred_cause")
  expect_equal(augment(estimate, newdata = table)[added], augment(estimate)[added])
  expect_named(augment(estimate, newdata = table), c(names(table), added, ".prob_cause"))
})

test_that("a fleet may be given in the dates that the fit's data were", {
  table <- data.frame(
    sold = c("2025-01-01", "2025-02-01", "2025-03-15", "2025-04-02", "2025-05-20"),
    back = c("2025-06-01", "2025-09-11", "", "2025-05-01", ""), why = c("a", "a", "", "a", "")
  )
  data <- read_table(table, "back", since = "sold", as_of = "2025-12-31")
  estimate <- fit_masked(data, "exponential")
  expect_equal(forecast_failures(estimate, 30, newdata = table), forecast_failures(estimate, 30))
})

test_that("the ends of an interval may be lengths of time in different units", {
  df <- masked_frame(c(1, 2, 3), list(1, 1, 1), "interval", t_upper = c(2, 4, 5))
  timed <- transform(df, t = .difftime(t, "days"), t_upper = .difftime(24 * t_upper, "hours"))
  expect_equal(coef(fit_masked(timed, "exponential")), coef(fit_masked(df, "exponential")))
})

test_that("dplyr cannot join tables whose columns mean other components", {
  skip_if_not_installed("dplyr")
  one <- read_table(data.frame(t = 1:2, why = c("fan", "pump")))
  other <- read_table(data.frame(t = 1:2, why = c("pump", "valve")))
  expect_refusal(dplyr::bind_rows(one, other), "same components", "model")
  expect_identical(dplyr::bind_rows(one, one), rbind(one, one))
})
