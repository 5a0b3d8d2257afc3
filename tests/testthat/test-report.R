test_that("the report template knits, and the names of components stay text", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  withr::local_dir(withr::local_tempdir())
  names <- c("<b>", "a|b", "*c* $d$")
  df <- weibull_data(150)
  suspects <- apply(df[c("x1", "x2", "x3")], 1, function(flags) paste(names[flags], collapse = ";"))
  utils::write.csv(data.frame(age = df$t, state = df$omega, suspects), "units.csv")
  rmarkdown::draft("report.Rmd", "field-report", "maskedcauses", edit = FALSE)
  read <- list(time = "age", cause = "suspects", status = "state", components = names)
  rmarkdown::render(
    "report.Rmd", rmarkdown::html_fragment(self_contained = FALSE), quiet = TRUE,
    params = list(file = "units.csv", read = read, horizon = 10), envir = new.env()
  )
  page <- readLines("report.html")
  expect_false(any(grepl("<b>|<em>", page)))
  # Once among the components, once in the forecast, and once for each of two lives.
  for (cell in c("&lt;b&gt;", "a|b", "*c* $d$")) {
    expect_identical(sum(endsWith(page, paste0(">", cell, "</td>"))), 4L)
  }
  expect_identical(sum(lengths(regmatches(page, gregexpr("<img", page)))), 4L)
})
