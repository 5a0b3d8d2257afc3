# The lines of the report's page, and its text in one string.
report_of <- function(...) {
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available())
  params <- list(...)
  withr::local_dir(withr::local_tempdir())
  rmarkdown::draft("report.Rmd", "field-report", "maskedcauses", edit = FALSE)
  rmarkdown::render(
    "report.Rmd", rmarkdown::html_fragment(self_contained = FALSE), quiet = TRUE, params = params,
    envir = new.env()
  )
  lines <- readLines("report.html")
  list(lines = lines, text = gsub("\\s+", " ", paste(lines, collapse = " ")))
}

example_file <- function(name) system.file("extdata", name, package = "maskedcauses")

test_that("the report opens with its conclusion, and the names of components stay text", {
  names <- c("<b>", "a|b", "*c* $d$")
  df <- weibull_data(150)
  suspects <- apply(df[c("x1", "x2", "x3")], 1, function(flags) paste(names[flags], collapse = ";"))
  file <- withr::local_tempfile()
  utils::write.csv(data.frame(age = df$t, state = df$omega, suspects), file)
  read <- list(time = "age", cause = "suspects", status = "state", components = names)
  page <- report_of(file = file, read = read, horizon = 10, costs = list(failure = 9, planned = 1))
  expect_false(grepl("<b>|<em>|Fisherian|iid|C3|e-[0-9]", gsub("<img[^>]*>", "", page$text)))
  expect_match(page$text, "could not be tried on the record.s own past")
  leads <- "limits life.*to order.*to change.*to trust it.*<img.*The data as read"
  expect_match(page$text, paste0("^.{0,150}Conclusion.*", leads))
  # Among the components, the forecast and the ages, and once for each of two lives.
  for (cell in c("&lt;b&gt;", "a|b", "*c* $d$")) {
    expect_identical(sum(endsWith(page$lines, paste0(">", cell, "</td>"))), 5L)
  }
})

test_that("the report of a test is at the use condition, and every table names its conditions", {
  use <- list(celsius = 55)
  page <- report_of(
    file = example_file("oven.csv"), use = use,
    read = list(time = "hours", cause = "suspects", status = "status", count = "units"),
    fit = list(formula = "~ arrhenius(celsius)", prior = list(shape = list(1, 4)))
  )
  fit <- fit_masked(oven_data(), formula = ~ arrhenius(celsius), prior = list(shape = c(1, 4)))
  life <- format(signif(predict(fit, data.frame(use), p = 0.1)$.pred_quantile, 3), big.mark = ",")
  expect_match(page$text, paste("fail by", life, "hours [^.]* at celsius = 55"))
  expect_match(page$text, "prior was used")
  captions <- regmatches(page$text, gregexpr("<caption>.*?</caption>", page$text))[[1]]
  expect_length(captions, 3)
  expect_match(captions, "celsius = 55|all their conditions")
})

test_that("the report serves logs and warranties", {
  log <- report_of(file = example_file("work-orders.csv"), read = list(
    time = "hours", cause = "suspects", status = "work", unit = "machine", replaced = "parts",
    shipped = example_file("machines.csv")
  ))
  parts <- round(forecast_spares(fit_masked(example_log()), 1000)$.pred_parts[4])
  expect_match(log$text, paste("Expect", parts, "spare parts"))
  held <- sum(system_row(backtest(fit_masked(example_log()), 1000))$.held)
  expect_match(log$text, paste("to trust it.* 1,000 hours .* held in", held, "of 4 .*as read"))
  claims <- report_of(file = example_file("claims.csv"), horizon = "2026-12", read = list(
    time = "failed", cause = "suspects", since = "sold", shipped = example_file("sales.csv"),
    as_of = "2025-12-31", meter = "km",
    warranty = list(max_age = 1095, max_meter = 60000, usage = list(25, 40, 60, 100))
  ))
  expect_match(claims$text, "claims [^.]* by 2026-12-31.*3 of 416 returns are past the limits")
  expect_error(suppressMessages(report_of(horizon = c(500, 1000))), "one age")
})

conclusion_of <- function(page) sub("<img.*", "", page$text)

test_that("the report of a log that replaces nothing gives its failures, in one row", {
  file <- withr::local_tempfile()
  years <- c(3, 5.2, 6.4, 7.6, 8.3, 9, 9.5, 9.9, 10)
  utils::write.csv(data.frame(machine = "A", years, failed = years < 10), file)
  read <- list(time = "years", status = "failed", unit = "machine", replaced = FALSE)
  page <- report_of(file = file, read = read, horizon = 0.5, costs = list(failure = 1, planned = 4))
  estimate <- quietly(fit_masked(quietly(do.call(read_masked, c(file, read)))))
  expected <- round(forecast_failures(estimate, 0.5)$.pred_failures[1], 1)
  expect_match(conclusion_of(page), paste("Expect", expected, "failures [^.]* next 0.5 years"))
  expect_match(conclusion_of(page), "between failures is 0.45807 years.*age is that of an overhaul")
  expect_true(any(endsWith(page$lines, paste0(">", expected, "</td>"))))
  expect_false(any(endsWith(page$lines, ">system</td>")))
})

test_that("the conclusion keeps every caveat without R code, and rounds as the tables do", {
  file <- withr::local_tempfile()
  table <- swapped_log(n = 30)
  table <- table[!(table$unit == "u1" & table$status == "end"), ]
  utils::write.csv(table, file)
  read <- list(
    time = "t", cause = "why", status = "status", unit = "unit", components = c("a", "b", "c")
  )
  fitting <- list(prior = list(a.shape = list(2, 3)), upper = c(b.shape = 0.9))
  page <- report_of(file = file, read = read, fit = fitting, horizon = 3000)
  conclusion <- conclusion_of(page)
  caveats <- c(
    "histories of 1 of 30 units end at a failure", "It omits 1", "prior was used",
    "b.shape[^ ]* is on the boundary", "c[^ ]* is on the boundary", "hazard of .* as 0"
  )
  for (caveat in caveats) expect_match(conclusion, caveat)
  expect_no_match(conclusion, "`|[a-z][(]|<code")
  pattern <- "Expect (\\S+) spare parts .(\\S+) to (\\S+)[)]"
  numbers <- regmatches(conclusion, regexec(pattern, conclusion))
  expect_match(numbers[[1]][2], "^[0-9],[0-9]{3}$")
  for (cell in numbers[[1]][-1]) expect_true(any(endsWith(page$lines, paste0(">", cell, "</td>"))))
})
