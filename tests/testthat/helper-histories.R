# Repair logs for tests, and their likelihood written from its definition.

# Four units, of which one had a planned new seal. Every suspect was replaced.
small_log <- function() {
  data.frame(
    unit = rep(c("A", "B", "C", "D"), c(4, 3, 3, 1)),
    t = c(300, 700, 950, 1200, 450, 600, 1100, 520, 880, 1000, 900),
    status = c(
      "failed", "failed", "failed", "end", "failed", "planned", "end", "failed", "failed", "end",
      "end"
    ),
    why = c("seal", "seal|motor", "seal", "", "motor", "seal", "", "seal", "motor", "", "")
  )
}

read_log <- function(table = small_log(), ...) {
  read_table(table, status = "status", unit = "unit", ...)
}

example_log <- function(...) {
  file <- function(name) system.file("extdata", name, package = "maskedcauses")
  read_masked(
    file("work-orders.csv"), "hours", "suspects", "work",
    unit = "machine", replaced = "parts", shipped = file("machines.csv"), ..., quiet = TRUE
  )
}

#' The log of units whose Weibull parts are swapped whenever they are suspects
#' @param pace For each unit, how many times as fast as usual it wears.
swapped_log <- function(seed = 1, n = 40, end = 250, shapes = c(2.5, 1.2), scales = c(100, 220),
                        p = 0.3, pace = rep(1, n)) {
  withr::local_seed(seed)
  m <- length(shapes)
  do.call(rbind, lapply(seq_len(n), function(i) {
    fails <- rweibull(m, shapes, scales / pace[i])
    t <- why <- NULL
    while (min(fails) < end) {
      swapped <- fails == min(fails) | runif(m) < p
      t <- c(t, min(fails))
      why <- c(why, paste(letters[seq_len(m)][swapped], collapse = "; "))
      fails[swapped] <- min(fails) + rweibull(m, shapes, scales / pace[i])[swapped]
    }
    data.frame(
      unit = paste0("u", i), t = c(t, end), status = c(rep("failed", length(t)), "end"),
      why = c(why, ""), pace = pace[i]
    )
  }))
}

# Each kind of row: failures that replace more or less than their suspects, two at one moment,
# planned work, inspections, late entry, and a condition `z` that changes.
awkward_log <- function() {
  utils::read.csv(strip.white = TRUE, text = "
    unit,   t, upper, entry, status,     why,  parts,  z
    A,     35,      ,     0, failed,     a,    a,      0.4
    A,     60,      ,     0, failed,     a;b,  a;b,   -0.3
    A,     92,      ,     0, failed,     b,     ,     -0.3
    A,    130,      ,     0, planned,     ,    b,      1
    A,    171,      ,     0, failed,     a,    a,      1
    A,    171,      ,     0, failed,     a;b,  b,      1
    A,    200,      ,     0, end,         ,     ,      0
    B,     45,      ,     0, left,       a;b,  a,      0.2
    B,     70,      ,     0, inspection,  ,     ,      0.2
    B,    110,      ,     0, left,       b,    b,      0.8
    B,    125,   160,     0, interval,   a;b,  a;b,   -0.5
    B,    160,      ,     0, end,         ,     ,     -0.5
    C,     20,      ,    50, failed,     a,    a,      0.6
    C,     77,      ,    50, failed,     b,    a;b,    0
    C,    120,      ,    50, overhaul,    ,    all,    0.5
    C,    163,      ,    50, failed,     a;b,  a,      0.5
    C,    190,      ,    50, end,         ,     ,      0.1
    D,     80,      ,     0, end,         ,     ,     -1
  ")
}

read_awkward <- function(table = awkward_log(), ...) {
  read_log(table, time_upper = "upper", entry = "entry", replaced = "parts", ...)
}

#' The log-likelihood of each unit of a table like `awkward_log()`
#' @param lives For each part, `function(age)`: its density and its survival.
#' @param effects The effect of `z` on the log of each life.
#' @param weight `function(suspects)`: the weight of each part as the cause.
#' @param jumps The ages of parts at which their hazards jump.
#' @param rates The constant hazards of the first parts of a unit that enters late, or `NULL`.
defined_histories <- function(table, lives, effects = c(0, 0), weight = identity, jumps = NULL,
                              rates = NULL) {
  table$end <- pmax(table$t, table$upper, na.rm = TRUE)
  vapply(split(table, table$unit), function(rows) {
    moments <- sort(unique(rows$end))
    wear <- numeric(length(lives))
    is_unknown <- rep(!is.null(rates) && rows$entry[1] > 0, 2)
    total <- before <- 0
    for (moment in moments) {
      now <- rows[rows$end == moment, ]
      pace <- exp(-effects * now$z[1] * !is_unknown)
      at <- function(t) {
        lapply(1:2, function(j) {
          age <- wear[j] + (t - before) * pace[j]
          if (is_unknown[j]) by_definition$exponential(age, rates[j]) else lives[[j]](age)
        })
      }
      survival <- function(t) Reduce(`*`, lapply(at(t), function(own) own[, 2]))
      hazard <- function(t, i) {
        weights <- weight(c(grepl("a", now$why[i]), grepl("b", now$why[i]))) * pace
        Reduce(`+`, Map(function(own, weight) weight * own[, 1] / own[, 2], at(t), weights))
      }
      from <- max(before, now$entry[1])
      if (moment > from) {
        chance <- if (now$status[1] %in% c("left", "interval")) {
          lower <- if (now$status[1] == "left") from else now$t[1]
          integral(function(t) survival(t) * hazard(t, 1), lower, moment, before + jumps - wear)
        } else {
          survival(moment) * prod(vapply(which(now$status == "failed"), hazard, 0, t = moment))
        }
        total <- total + log(chance / if (from > 0) survival(from) else 1)
      }
      is_new <- vapply(c("^a", "b|all"), function(part) any(grepl(part, now$parts)), TRUE)
      wear <- (wear + (moment - before) * pace) * !is_new
      is_unknown <- is_unknown & !is_new
      before <- moment
    }
    total
  }, numeric(1))
}

life_of <- function(family, par) function(age) by_definition[[family]](age, par)

# The rows of `swapped_log()` from an age on, at which the log begins.
late_log <- function(entry = 500, ..., end = entry + 250) {
  table <- swapped_log(..., end = end)
  table[table$t > entry, ]
}
