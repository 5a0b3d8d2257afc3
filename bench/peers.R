# The strongest other ways to do the same job. Each goes from a data frame and a start to the
# maximum and its covariance.

`%||%` <- rlang::`%||%`

load_tmb <- function() {
  folder <- file.path("out", "tmb")
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  template <- file.path(folder, "series.cpp")
  file.copy(file.path("bench", "series.cpp"), template, overwrite = TRUE, copy.date = TRUE)
  TMB::compile(template, flags = "-O2", safebounds = FALSE)
  dyn.load(TMB::dynlib(file.path(folder, "series")))
}

candidate_matrix <- function(df) do.call(cbind, df[grepl("^x[0-9]", names(df))])

fit_tmb <- function(df, start, family = "weibull", fraction = numeric(), ages = NULL,
                    rates = numeric()) {
  design <- as.matrix(df[startsWith(names(df), "z")]) + 0
  start <- matrix(start, 2 + ncol(design))
  effects <- start[-(1:2), , drop = FALSE]
  start <- as.vector(start[1:2, ])
  theta <- log(start)
  if (family == "lognormal") theta[c(TRUE, FALSE)] <- start[c(TRUE, FALSE)]
  data <- list(
    log_t = log(df$t), failed = as.integer(df$omega == "exact"),
    candidate = candidate_matrix(df) + 0L, design = design,
    family = match(family, c("weibull", "lognormal", "gamma")) - 1L,
    log_from = log(ages$from %||% matrix(1, 0, 0)), log_to = log(ages$to %||% matrix(1, 0, 0)),
    is_unknown = ages$is_unknown %||% matrix(0L, 0, 0)
  )
  parameters <- list(
    theta = theta, log_rate = log(rates), effects = effects,
    logit_fraction = stats::qlogis(fraction)
  )
  objective <- TMB::MakeADFun(data, parameters, DLL = "series", silent = TRUE)
  top <- suppressWarnings(nlminb(objective$par, objective$fn, objective$gr))
  list(loglik = -top$objective, vcov = solve(objective$he(top$par)))
}

# The first component is defective, so its fraction is third in `start`.
fit_defective_tmb <- function(df, start) fit_tmb(df, start[-3], fraction = start[3])

# Of a log whose suspects were replaced. Its units must be numbers. With rates at the end of
# `start`, the first parts are of unknown age.
fit_log_tmb <- function(df, start) {
  df <- as.data.frame(df)[order(df$unit, df$t), ]
  is_first <- !duplicated(df$unit)
  before <- ifelse(is_first, 0, c(0, df$t[-nrow(df)]))
  fitted <- apply(candidate_matrix(df), 2, function(swapped) {
    before[cummax(seq_along(before) * (is_first | c(FALSE, swapped[-nrow(df)])))]
  })
  ages <- list(from = before - fitted, to = df$t - fitted, is_unknown = (fitted == 0) + 0L)
  own <- seq_len(2 * ncol(fitted))
  fit_tmb(df, start[own], ages = ages, rates = start[-own])
}

fit_survreg <- function(df, start) {
  terms <- c("1", names(df)[startsWith(names(df), "z")])
  top <- survival::survreg(
    stats::reformulate(terms, quote(survival::Surv(t, omega == "exact"))), df,
    dist = "weibull", init = c(log(start[2]), start[-(1:2)], -log(start[1]))
  )
  list(loglik = top$loglik[2], vcov = vcov(top))
}

fit_weibull_in_r <- function(df, start) {
  failed <- df$omega == "exact"
  sets <- candidate_matrix(df)[failed, , drop = FALSE]
  log_t <- log(df$t)
  parts <- function(x) {
    shape <- exp(x[c(TRUE, FALSE)])
    z <- cbind(log_t, 1) %*% rbind(shape, -shape * x[c(FALSE, TRUE)])
    cumulative <- exp(z)
    hazards <- sets * cumulative[failed, ] * rep(shape, each = nrow(sets))
    list(shape = shape, z = z, cumulative = cumulative, hazards = hazards)
  }
  cost <- function(x) {
    at <- parts(x)
    sum(at$cumulative) - sum(log(rowSums(at$hazards)) - log_t[failed])
  }
  slope <- function(x) {
    at <- parts(x)
    shares <- at$hazards / rowSums(at$hazards)
    as.vector(rbind(
      colSums(at$cumulative * at$z) - colSums(shares * (1 + at$z[failed, ])),
      at$shape * (colSums(shares) - colSums(at$cumulative))
    ))
  }
  top <- nlminb(log(start), cost, slope)
  list(loglik = -top$objective, vcov = solve(optimHess(top$par, cost, slope)))
}
