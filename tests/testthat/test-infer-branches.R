# Six Weibull parts. Parts 2 and 4 are never suspected alone, so either can take the other's place.
failures <- masked_frame(
  c(
    19.6, 34, 35.2, 37.1, 40.7, 41.8, 43.1, 43.8, 47.1, 47.5, 58.5, 64.1, 67.5, 69, 73.7, 75.1,
    76.4, 76.5, 79.2, 91.7, 95.4, 100.2, 107.6
  ),
  list(
    c(1, 3), c(3, 5), 1, 1, 1, 3, 1, c(1, 5), 6, 1, c(2, 4, 6), 1:2, 6, c(2, 4), c(1, 3),
    c(3, 4, 6), 5, c(1, 4), 5, c(1, 3), c(2, 5), 3, c(1, 6)
  ),
  m = 6
)
survivors <- transform(masked_frame(1:60 * 2, rep(list(integer()), 60), m = 6), omega = "right")
df <- rbind(cbind(failures, n_units = 1), cbind(survivors, n_units = 330))

# Five more parts, whose failures are never masked, make it too many for a climb from every start.
# To the first six, those failures are survivals.
others <- masked_frame(rep(c(20, 50, 75, 100), each = 5) + 0:4, as.list(rep(7:11, 4)), n_units = 1)
padded <- cbind(df, masked_frame(df$t, rep(list(integer()), nrow(df)), m = 11)[paste0("x", 7:11)])
estimate <- quietly(fit_masked(rbind(padded, others)))
df <- rbind(df, transform(others[names(df)], omega = "right"))
top <- quietly(fit_masked(df))$loglik
cutoff <- qchisq(0.95, 1) / 2

# The parameters are the log shapes, and the log cumulative hazards at the oldest age.
loglik_at <- function(free) plain_loglik(df, c(free[1:6], log(120) - free[7:12] / exp(free[1:6])))

test_that("with many parts, a band follows the branch on which a neighbour's neighbour lives", {
  times <- seq(4, 120, by = 4)
  band <- quietly(predict(estimate, type = "cumhaz", times = times, component = 5, conf.int = TRUE))
  limit <- band$.pred_upper[times == 76]
  held <- function(free) {
    loglik_at(append(free, log(limit) + exp(free[5]) * log(120 / 76), after = 10))
  }
  starts <- lapply(c(-8.5, -40), function(fourth) c(rep(1, 6), -6.5, -8, -7.3, fourth, -7.3))
  losses <- top - vapply(starts, nlminb_top, 0, value = held)
  expect_close(losses[1], cutoff, 1e-3)
  expect_gt(losses[2], cutoff + 1e-3)
})

test_that("a part that the data can do without may end every life just past the oldest age", {
  step <- function(free) loglik_at(c(free[1], log(1e4), free[2:6], -20, free[7:10]))
  expect_lt(top - nlminb_top(step, c(rep(1, 5), rep(-7.5, 5))), cutoff)
  band <- quietly(predict(estimate, times = c(60, 90, 120.5), component = 2, conf.int = TRUE))
  expect_lt(band$.pred_lower[3], 1e-6)
  forecast <- quietly(forecast_failures(estimate, 10))
  expect_gte(forecast$.pred_upper[2], sum(df$n_units[df$t > 112]))
})
