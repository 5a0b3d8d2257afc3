for (release in c("1.0.0", "1.1.0", "1.2.0")) {
  test_that(paste("every export, method and argument of", release, "is still in its place"), {
    released <- read.dcf(test_path("fixtures", paste0("interface-", release, ".dcf")))
    expect_gt(nrow(released), 150)
    for (row in seq_len(nrow(released))) {
      call <- released[row, "call"]
      home <- regmatches(call, regexec("asNamespace[(]'(.*)'[)]", call))[[1]][2]
      if (!is.na(home) && !requireNamespace(home, quietly = TRUE)) next
      then <- strsplit(released[row, "arguments"], ", ")[[1]]
      now <- names(formals(eval(str2lang(call))))
      by_position <- then[cumsum(then == "...") == 0]
      is_kept <- all(then %in% now) && all(now[seq_along(by_position)] == by_position)
      expect_true(is_kept, label = call)
    }
    expect_s3_class(maskedcauses::likelihood_contr_model, "R6ClassGenerator")
  })
}
