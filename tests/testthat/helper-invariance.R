# What the property tests of names, counts and rows share.

parts <- c("pump", "fan", "seal")

# A user's table with three named components, teardowns, counts and two covariates.
random_table <- function(seed, n = 70) {
  withr::local_seed(seed)
  load <- sample(c(10, 14, 19, 25, 32), n, TRUE)
  lives <- matrix(rweibull(3 * n, rep(c(2.5, 1.5, 1), each = n), 100), n) * (load / 20)^-0.7
  cause <- max.col(-lives)
  flags <- col(lives) == cause | runif(3 * n) < 0.2
  failed <- apply(lives, 1, min) < 70
  data.frame(
    hours = pmin(apply(lives, 1, min), 70), failed = failed, load = load,
    why = apply(flags, 1, function(named) paste(parts[named], collapse = "; ")),
    found = ifelse(failed & runif(n) < 0.3, parts[cause], ""), lot = sample(c("a", "b"), n, TRUE),
    units = sample(c(0, 1, 1, 2, 5), n, TRUE)
  )
}

read_random <- function(table, components = parts) {
  count <- if (!is.null(table$units)) "units"
  read_table(
    table, "hours", "why", "failed", count = count, confirmed = "found", components = components
  )
}

shuffled <- function(x) x[sample(length(x))]

# A table's numbers, named by their columns and by the labels of their rows.
labelled <- function(table) {
  table <- as.data.frame(table)
  is_number <- vapply(table, is.numeric, logical(1))
  keys <- c(names(table)[!is_number], intersect(c(".row", ".horizon", ".eval_time"), names(table)))
  rows <- if (length(keys) > 0) do.call(paste, table[keys]) else rownames(table)
  values <- unlist(table[is_number], use.names = FALSE)
  stats::setNames(values, outer(rows, names(table)[is_number], paste))
}

# What each exported function says of a fit, with every number under its name.
fit_answers <- function(fit, other_data = fit$data) {
  use <- data.frame(lot = c("b", "a"), load = c(12, 20), t = c(30, 0))
  quietly(list(
    coef = coef(fit), se = se(fit), glance = labelled(glance(fit)), vcov = labelled(vcov(fit)),
    confint = labelled(confint(fit, "pump.shape")), tidy = labelled(tidy(fit)),
    summary = labelled(summary(fit, method = "delta")$components),
    quantile = labelled(predict(fit, use, p = 0.1, component = "fan", conf.int = TRUE)),
    cuminc = labelled(predict(fit, use, "cuminc", times = 40, omit = "seal")),
    forecast = labelled(forecast_failures(fit, 20, method = "delta")),
    factor = labelled(acceleration_factor(fit, use[1, ], use[2, ], method = "delta")),
    checks = labelled(check_fit(fit)[1:3, ]), drop1 = labelled(drop1(fit)),
    sensitivity = labelled(masking_sensitivity(fit)), update = coef(update(fit, data = other_data)),
    support = c(at = support(fit, 1.01 * shuffled(coef(fit)), other_data)),
    interval = labelled(unclass(likelihood_interval(fit, other_data, param = "fan.shape"))),
    sandwich = if (requireNamespace("sandwich")) labelled(sandwich::sandwich(fit))
  ))
}

expect_same_answers <- function(found, expected) {
  for (name in names(expected)) {
    testthat::expect_setequal(names(found[[name]]), names(expected[[name]]))
    testthat::expect_equal(
      found[[name]][names(expected[[name]])], expected[[name]], tolerance = 1e-5, label = name
    )
  }
}
