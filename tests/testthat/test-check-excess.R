# Each row's failures and its cumulative hazard between two days, for both Weibull components.
plain_counts <- function(fit, table, from = -Inf, to = Inf) {
  theta <- matrix(coef(fit), 2)
  start <- as.double(table$sold)
  end <- as.double(pmin(table$due, cutoff))
  age <- function(day) pmax(pmin(day, end) - start, 0)
  by_part <- function(f) sapply(1:2, function(j) f(theta[1, j], theta[2, j], c("fan", "pump")[j]))
  hazards <- by_part(function(shape, scale, name) {
    grepl(name, table$why) * shape / scale * (age(Inf) / scale)^(shape - 1)
  })
  is_counted <- table$why != "" & end > from & end <= to
  list(
    observed = is_counted * hazards / pmax(rowSums(hazards), 1e-300),
    expected = by_part(function(shape, scale, name) {
      (age(to) / scale)^shape - (age(from) / scale)^shape
    })
  )
}

test_that("the failures and the expected numbers of periods are those of plain R", {
  table <- dated_table(late = 2)
  fit <- fit_masked(read_dated(table))
  found <- excess_failures(fit)
  found <- found[order(found$.component, found$.period), ]
  ends <- as.double(unique(found$.period))
  expect_identical(format(unique(found$.period)[c(1, 16)]), c("2022-03-31", "2025-12-31"))
  plain <- Map(plain_counts, list(fit), list(table), c(-Inf, head(ends, -1)), ends)
  for (name in c("observed", "expected")) {
    sums <- t(sapply(plain, function(own) colSums(own[[name]])))
    expect_close(found[[paste0(".", name)]], c(sums, rowSums(sums)), 1e-8, 1)
  }
})

test_that("the ratios of lots are the means of their gamma posteriors", {
  table <- dated_table(by_lot = withr::with_seed(2, rgamma(48, 3, 3)))
  fit <- fit_masked(read_dated(table))
  plain <- lapply(plain_counts(fit, table), function(own) c(rowsum(rowSums(own), table$lot)))
  shapes <- 64 / 2^(0:8)
  logliks <- vapply(c(shapes, Inf), function(shape) {
    sum(dnbinom(round(plain$observed), shape, mu = plain$expected, log = TRUE))
  }, numeric(1))
  chances <- prop.table(c(rep(1, 9), 9) * exp(logliks - max(logliks)))
  means <- cbind(outer(plain$observed, shapes, "+") / outer(plain$expected, shapes, "+"), 1)
  found <- system_row(excess_failures(fit, "lot"))
  expect_false(is.unsorted(-found$.pred_ratio))
  expect_close(found$.pred_ratio[order(found$lot)], c(means %*% chances), 1e-5)
  expect_equal(system_row(excess_failures(fit, "sold"))$.pred_ratio, found$.pred_ratio)
  checks <- check_fit(fit)
  expect_close(checks$statistic[checks$test == "groups"], 2 * (max(logliks) - logliks[10]), 1e-5)
})

test_that("the test of drift has the likelihood of Laplace's method", {
  fit <- fit_masked(read_dated(dated_table(late = 2)))
  found <- system_row(excess_failures(fit))
  found <- found[order(found$.period), ]
  loglik <- function(walk, noise) {
    prior <- 100 + walk^2 / 16 * outer(0:15, 0:15, pmin) + diag(noise^2, 16)
    # With logs of `root %*% z`, the prior of z is standard, even if theirs is singular.
    root <- with(eigen(prior, TRUE), vectors %*% diag(sqrt(pmax(values, 0))))
    z <- numeric(16)
    for (step in 1:30) {
      means <- found$.expected * exp(c(root %*% z))
      curvature <- diag(16) + crossprod(root, means * root)
      z <- z + solve(curvature, crossprod(root, found$.observed - means) - z) / (1 + (step < 5))
    }
    sum(found$.observed * root %*% z - means - z^2 / 2) - c(determinant(curvature)$modulus) / 2
  }
  logliks <- outer(c(0, 2^(-3:2)), c(0, 0.1 * 2^(0:3)), Vectorize(loglik))
  checks <- check_fit(fit)
  expect_close(checks$statistic[checks$test == "drift"], 2 * (max(logliks) - logliks[1]), 1e-4)
})

test_that("the worst units of a log come first, and the verdict says what to use", {
  fit <- fit_masked(read_log(swapped_log(pace = rep(c(1, 3), c(36, 4)), end = 600)))
  found <- system_row(excess_failures(fit, "unit"))
  expect_setequal(found$unit[1:4], paste0("u", 37:40))
  expect_true(all(found$.pred_lower[1:4] > 1))
  expect_close(sum(found$.expected), sum(fit$data$omega == "exact"), 1e-6)
  expect_match(note_of(check_fit(fit)), "units differ .* too narrow.*`bootstrap_fit\\(\\)`")
})

test_that("a fleet that keeps to its model has ratios near 1, and passes", {
  fit <- fit_masked(read_dated())
  expect_close(system_row(excess_failures(fit))$.pred_ratio, rep(1, 16), 0.1)
  expect_match(note_of(check_fit(fit)), "Nothing shows that the failures drift .* lots differ")
})

test_that("groups that cannot be formed are refused", {
  expect_refusal(excess_failures(example_fit()), "ages but no dates", "clock")
  fit <- fit_masked(read_dated(transform(dated_table(units = 20), lot = replace(lot, 7, NA))))
  expect_refusal(excess_failures(fit, "lot"), "`lot`.*Row 7")
  expect_refusal(excess_failures(fit, "x1"), "puts units in groups", "argument")
  expect_refusal(excess_failures(fit, "plant"), "plant")
})
