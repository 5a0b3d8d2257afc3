test_that("every export, method and argument of release 1.0.0 is still there, in its place", {
  released <- read.dcf(test_path("fixtures", "interface-1.0.0.dcf"))
  expect_gt(nrow(released), 150)
  for (row in seq_len(nrow(released))) {
    call <- released[row, "call"]
    then <- strsplit(released[row, "arguments"], ", ")[[1]]
    now <- names(formals(eval(str2lang(call))))
    by_position <- then[cumsum(then == "...") == 0]
    expect_true(all(then %in% now) && all(now[seq_along(by_position)] == by_position), label = call)
  }
  expect_s3_class(maskedcauses::likelihood_contr_model, "R6ClassGenerator")
})
