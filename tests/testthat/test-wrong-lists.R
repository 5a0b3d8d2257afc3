# Entry [i, j] is the chance that i is listed when j failed.
doubting <- matrix(c(0.85, 0.3, 0.2, 0.95), 2)

# For each row, the chance of its set under each cause. A teardown rules out all causes but one.
matrix_weights <- function(df, masking) {
  flags <- as.matrix(df[paste0("x", seq_len(ncol(masking)))])
  vapply(seq_len(ncol(masking)), function(j) {
    chances <- apply(flags, 1, function(row) prod(ifelse(row, masking[, j], 1 - masking[, j])))
    chances * (df$cause_confirmed %in% c(NA, j))
  }, numeric(nrow(df)))
}

for (family in names(family_theta)) {
  lives <- list(family_theta[[family]], c(0.8, 200))
  families <- c(family, "weibull")
  df <- simulated(series_model(families, doubting), unlist(lives), 40, observe = every_row_type())
  df <- with_counts_and_entry(df)
  df$n_units[df$n_units == 0] <- 2
  df$cause_confirmed <- ifelse(df$omega != "right" & seq_len(40) %% 2 == 0, 1 + (df$t < 45), NA)
  height <- function(par, weights) {
    parts <- function(i, t) Map(function(f, p) f(t, p), by_definition[families], relist(par, lives))
    sum(df$n_units * defined_terms(df, parts, weights, if (family == "pareto") par[2]))
  }

  test_that(paste("the", family, "likelihood with a diagonal under 1 is that of the definition"), {
    model <- series_model(families, doubting)
    weights <- matrix_weights(df, doubting)
    expect_defined(model, df, unlist(lives), function(par) height(par, weights))
  })

  test_that(paste("the", family, "likelihood with estimated wrong lists is the definition's"), {
    model <- settle_series(series_model(families, "estimate"), df, usual_columns)$model
    expect_true(allows_wrong_lists(model))
    size <- length(unlist(lives))
    names <- series_layout(model, 2)$names[-seq_len(size)]
    labels <- set_labels(apply(df[c("x1", "x2")], 1, which, simplify = FALSE), c("x1", "x2"))
    defined <- function(par) {
      chances <- setNames(par[-seq_len(size)], names)
      weights <- vapply(1:2, function(j) {
        own <- chances[paste0("x", j, ".masking", labels)]
        rest <- set_labels(model$sets$members[model$sets$references[j]], c("x1", "x2"))
        own[labels == rest] <- 1 - sum(chances[startsWith(names, paste0("x", j))])
        ifelse(df$cause_confirmed %in% c(NA, j) & !is.na(own), own, 0)
      }, numeric(40))
      height(par[seq_len(size)], weights)
    }
    expect_defined(model, df, c(unlist(lives), seq(0.1, 0.25, along.with = names)), defined)
  })
}

test_that("the faster paths allow for wrong lists too", {
  for (family in c("exponential", "weibull_homogeneous")) {
    df <- simulated(series_model(rep("weibull", 2), doubting), c(1, 100, 1, 200), 80, tau = 150)
    df$cause_confirmed <- NA
    fit <- fit_masked(df, family, masking = doubting)
    par <- if (family == "exponential") c(1, 1 / coef(fit)) else coef(fit)
    parts <- function(i, t) lapply(2:3, function(k) by_definition$weibull(t, par[c(1, k)]))
    expect_close(fit$loglik, sum(defined_terms(df, parts, matrix_weights(df, doubting))), 1e-9)
  }
})

test_that("simulated lists miss the cause as the diagonal says, and plans and studies follow", {
  model <- series_model(rep("exponential", 2), doubting)
  df <- simulated(model, c(1, 1e-12), 2e4)
  expect_close(c(mean(df$x1), mean(df$x2), mean(!df$x1 & !df$x2)), c(0.85, 0.3, 0.105), 0.05)
  expect_refusal(fit_masked(df), "at least one candidate")
  withr::local_seed(1)
  study <- simulation_study(model, c(1, 0.5), 400, 300, tau = 2)
  expect_true(all(abs(study$coverage - 0.95) < 0.04))
  sizes <- vapply(list(doubting, `diag<-`(doubting, 1)), function(masking) {
    plan_sample_size(series_model(rep("exponential", 2), masking), c(1, 0.5), 0.3, tau = 2)
  }, numeric(1))
  expect_gt(sizes[1], 1.1 * sizes[2])
  expect_refusal(series_model(rep("exponential", 2), matrix(c(0, 1, 1, 1), 2)), "over 0")
})

# Every unit failed at the age 1. Of the lists of "a", a tenth are wrong, and of "b" a half.
counted_lists <- function() {
  data.frame(
    t = 1, why = c("a", "a", "a", "b", "b", "b"), found = c("a", "b", "", "b", "a", ""),
    n = c(36, 4, 120, 5, 5, 30)
  )
}

read_lists <- function(table = counted_lists(), ...) {
  read_table(table, count = "n", confirmed = "found", ...)
}

test_that("with constant hazards, wrong lists are shared out in proportion to their teardowns", {
  fit <- expect_silent(fit_masked(read_lists(), "exponential", masking = "estimate"))
  expected <- c(a.rate = 164 / 200, b.rate = 36 / 200, `a.masking{b}` = 20 / 164)
  expect_equal(coef(fit)[1:3], expected)
  expect_equal(summary(fit)$wrong_lists$share, 36 / 200)
  expect_output(print(summary(fit)), "18% of the lists of suspects miss")
  expect_equal(predict(fit, read_lists()[c(3, 6), ], "cause")$.pred_cause, c(0.9, 0.1, 0.5, 0.5))
  checks <- check_fit(fit)
  expect_match(note_of(checks), "The fit allows for that")
  expect_false("masking" %in% checks$test)
})

test_that("the limits of the share of wrong lists are those of its profile likelihood", {
  found <- summary(quietly(fit_masked(read_lists(), "exponential")))$wrong_lists
  # The share of the lists that are of "a", and that of those which are wrong.
  height <- function(x, share) {
    of_b <- (share - x[1] * x[2]) / (1 - x[1])
    if (any(c(x, of_b) <= 0 | c(x, of_b) >= 1)) {
      return(-1e10)
    }
    sum(dbinom(c(160, 4, 5), c(200, 40, 10), c(x, of_b), log = TRUE))
  }
  profile <- function(share) {
    control <- list(fnscale = -1, reltol = 1e-14)
    optim(c(0.8, share / 2), height, share = share, control = control)$value
  }
  falls <- profile(0.18) - c(profile(found$lower), profile(found$upper))
  expect_close(falls, rep(qchisq(0.95, 1) / 2, 2), 1e-4)
})

test_that("a fit under the usual masking tells of a wrong list, and its check names the fault", {
  expect_output(print(read_lists()), "9 of 50 teardowns found a cause that was not among")
  warning <- expect_warning(
    fit <- fit_masked(read_lists(), "exponential"), class = "maskedcauses_warning_wrong_suspects"
  )
  expect_identical(warning$rows, c(2L, 5L))
  expect_equal(unname(coef(fit)), c(161, 39) / 200)
  checks <- check_fit(fit)
  expect_match(note_of(checks), "^This fit does not allow for wrong lists.*masking = \"estimate\"")
  expect_no_match(note_of(checks), "does not fit")
  expect_identical(attr(checks, "rejected")[checks$test == "masking"], TRUE)
  right <- `diag<-`(doubting, 1)
  expect_refusal(fit_masked(read_lists(), masking = right), "A diagonal under 1")
  known <- fit_masked(read_lists(), "exponential", masking = doubting)
  expect_match(note_of(check_fit(known)), "reject the chances in `masking`")
})

test_that("a failure with no suspect is written so, and is a wrong list", {
  table <- rbind(counted_lists(), data.frame(t = 1, why = "No suspect", found = c("b", ""), n = 5))
  data <- read_lists(table)
  expect_identical(c(data$x1[8], data$x2[8]), c(FALSE, FALSE))
  fit <- fit_masked(data, "exponential", masking = "estimate")
  expect_equal(unname(coef(fit)[1:2]), c(164, 46) / 210, tolerance = 1e-6)
  expect_equal(summary(fit)$wrong_lists$share, 46 / 210)
  expect_refusal(quietly(fit_masked(data)), "masking = \"estimate\"")
})

test_that("the sensitivity shows the lives under wrong lists, and their order", {
  # A tenth of the lists name another part at random, so the true failures are 720, 70 and 10.
  causes <- c(720, 70, 10)
  table <- data.frame(t = 1, why = c("a", "b", "c"), n = 2 * (0.9 * causes + 0.05 * (800 - causes)))
  ranges <- masking_sensitivity(fit_masked(read_table(table, count = "n"), "exponential"))
  expect_close(ranges$life_wrong10, -log(0.9) / (causes / 800), 1e-6)
  expect_true(attr(ranges, "keeps_ranking"))
  expect_true(all(diff(abs(log(unlist(ranges[3, c("life", "life_wrong5", "life_wrong10")])))) > 0))
  expect_match(note_of(ranges), "With 10% of the lists wrong, the parts keep their order")
  table <- data.frame(life = c(1, 2, 3), life_wrong5 = c(1, 2.5, 3), life_wrong10 = c(1, 4, 3))
  table$component <- c("a", "b", "c")
  expect_match(ranking_verdict(table)$words, "10% .* \"a\", \"c\" and \"b\"")
})

# Two parts, of which the workshop blames and replaces the wrong one at one failure in five.
misled_log <- function(units, end) {
  withr::local_seed(1)
  shapes <- c(2.5, 1.5)
  scales <- c(100, 200)
  do.call(rbind, lapply(seq_len(units), function(unit) {
    fitted <- c(0, 0)
    rows <- data.frame(t = 0, why = "", found = "")[0, ]
    repeat {
      now <- max(rows$t, 0)
      due <- fitted + scales * (((now - fitted) / scales)^shapes + rexp(2))^(1 / shapes)
      if (min(due) > end) break
      blamed <- if (runif(1) < 0.2) which.max(due) else which.min(due)
      fitted[blamed] <- min(due)
      found <- if (runif(1) < 0.4) letters[which.min(due)] else ""
      rows[nrow(rows) + 1, ] <- list(min(due), letters[blamed], found)
    }
    cbind(unit = rep(unit, nrow(rows)), rows, status = rep("failed", nrow(rows)))
  }))
}

test_that("in a log, the culprit of a wrong list stays in place, in the fit and the forecast", {
  whole <- misled_log(1500, 600)
  ends <- data.frame(unit = 1:1500, t = 300, why = "", found = "", status = "end")
  table <- rbind(whole[whole$t < 300, ], ends)
  fit <- fit_masked(read_log(table, confirmed = "found"), masking = "estimate")
  limits <- confint(fit, 1:4, level = 0.99)
  expect_true(all(limits[, 1] < c(2.5, 100, 1.5, 200) & c(2.5, 100, 1.5, 200) < limits[, 2]))
  spares <- model_spares(fit, 300)
  expect_close(spares$.pred_parts[1:2], as.vector(table(whole$why[whole$t > 300])), 0.06)
  table$parts <- ifelse(table$found == "", table$why, table$found)
  mended <- read_log(table, confirmed = "found", replaced = "parts")
  expect_identical(as.character(mended$x_replaced), table$parts)
  expect_s3_class(simulate(fit, seed = 1)[[1]], "masked_data")
})

test_that("a return with no fault found gets a warning, whose remedies give the right fit", {
  table <- data.frame(t = c(10, 20, 30, 40), why = c("a", "NFF", "b", "no fault found"))
  expect_doubt(read_table(table), "components = c\\(\"a\", \"b\", \"NFF\", \"no fault found\"\\)")
  table$why[4] <- "nff"
  own <- expect_silent(read_table(table, components = c("a", "b", "NFF")))
  expect_equal(unname(coef(fit_masked(own, "exponential"))), c(1, 1, 2) / 100)
  table$why[c(2, 4)] <- "none"
  expect_equal(unname(coef(fit_masked(read_table(table), "exponential"))), c(1, 1) / 100)
})
