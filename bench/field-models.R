# Models of field data, in which few units fail and no two survivors are of the same age.
#
# Each has seeded `rows(n)`, `fit(df)`, its usual number of rows `n`, and whether a covariate is
# `continuous`.

field_models <- local({
  # Each unit has run to an age of its own.
  censored <- function(df) {
    ages <- stats::runif(nrow(df), 1, 120)
    running <- df$t > ages
    df$omega[running] <- "right"
    df$t <- pmin(df$t, ages)
    df[running, grep("^x[0-9]+$", names(df))] <- FALSE
    df
  }

  # A teardown finds the true cause of that `share` of the failures. A `wrong` list names another
  # part in place of the cause.
  torn_down <- function(df, share = 0.3, wrong = 0) {
    causes <- as.matrix(df[c("x1", "x2", "x3")])
    listed <- causes | stats::runif(length(causes)) < 0.3
    rows <- if (wrong > 0) which(stats::runif(nrow(df)) < wrong)
    listed[rows, ] <- (listed & !causes)[rows, ] | causes[rows, c(2, 3, 1)]
    df[colnames(causes)] <- listed
    df <- censored(df)
    chosen <- df$omega == "exact" & stats::runif(nrow(df)) < share
    df$cause_confirmed <- ifelse(chosen, max.col(causes, "first"), NA)
    df
  }

  # Each unit is watched from an age of its own, and is inspected ten times at its own pace.
  inspected <- function(df) {
    entry <- stats::runif(nrow(df), 0, 20)
    pace <- stats::runif(nrow(df), 1, 12)
    passed <- pmin(floor((df$t - entry) / pace), 10)
    running <- passed == 10
    df$t <- entry + passed * pace
    df$t_upper <- ifelse(running, NA, df$t + pace)
    df$t_entry <- entry
    df$omega <- ifelse(running, "right", "interval")
    df[running, c("x1", "x2", "x3")] <- FALSE
    df[passed >= 0, ]
  }

  new_model <- function(families, par, formula = NULL, defective = NULL, masking = NULL, p = 0.3,
                        observe = censored, n = 20000) {
    continuous <- !is.null(formula)
    draw <- function(n) {
      model <- series_model(families, formula = formula, defective = defective)
      # Spare rows make up for the units that fail before they are watched.
      drawn <- ceiling(1.05 * n) + 10
      conditions <- if (continuous) data.frame(z = stats::rnorm(drawn))
      utils::head(observe(rdata(model)(par, drawn, p = p, newdata = conditions)), n)
    }
    list(
      rows = function(n) withr::with_seed(1, draw(n)),
      fit = function(df) {
        fit_masked(df, families, masking = masking, formula = formula, defective = defective)
      },
      n = n, continuous = continuous
    )
  }

  weibulls <- rep("weibull", 3)
  lives <- c(0.7, 18000, 1, 3400, 2, 520)
  many_shapes <- seq(0.7, 3, length.out = 15)
  many_scales <- 120 / (0.002 * (many_shapes + 1))^(1 / many_shapes)
  list(
    "Three Weibulls" = new_model(weibulls, lives),
    "One defective" = new_model(weibulls, c(1.5, 20, 0.02, lives[3:6]), defective = 1),
    "Three gammas" = new_model(rep("gamma", 3), c(0.7, 20000, 1.5, 700, 4, 85)),
    "15 Weibulls" = new_model(rep("weibull", 15), c(rbind(many_shapes, many_scales)), p = 0.1),
    "One continuous covariate" = new_model(
      weibulls, c(0.7, 19000, 0.5, 1, 3600, -0.3, 2, 550, 0.2), ~z
    ),
    "A covariate and a fraction" = new_model(
      weibulls, c(1.5, 20, 0.5, 0.07, 1, 1200, -0.3, 2, 310, 0.2), ~z,
      defective = 1, n = 400
    ),
    "Estimated masking" = new_model(
      weibulls, lives,
      masking = "estimate", p = 0, observe = torn_down
    ),
    "Wrong lists" = new_model(
      weibulls, replace(lives, 4, 20000),
      masking = "estimate", p = 0, observe = function(df) torn_down(df, 0.25, 0.1)
    ),
    "Three Gompertz" = new_model(rep("gompertz", 3), c(0.01, 1.8e-4, 0.02, 1.1e-4, 0.04, 3.5e-5)),
    "Inspections with late entry" = new_model(
      weibulls, c(0.7, 15000, 1, 3800, 2, 600),
      observe = inspected
    )
  )
})

# The CPU seconds of each step from the rows `df` to the plot.
whole_job <- function(model, df) {
  seconds <- function(step) sum(system.time(suppressWarnings(step))[c("user.self", "sys.self")])
  estimate <- NULL
  c(
    fit = seconds(estimate <- model$fit(df)),
    summary = seconds(summary(estimate)),
    forecast = seconds(forecast_failures(estimate, 1:12 * 10)),
    check = seconds(check_fit(estimate)),
    plot = seconds(ggplot2::ggplot_build(autoplot(estimate, "components")))
  )
}
