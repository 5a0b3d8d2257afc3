# Runs replicates in batches: here with a progress bar, or on the workers of a future plan.
#
# Each replicate has a seed of its own, so neither the batches nor the workers change a result.

#' Fit simulated data sets
#' @param job What to fit to each: the `model` for Rust, its `constraints`, and any `start`.
#' @return A column for each replicate: its estimates and then their standard errors, and with
#'   covariates the core's own estimates.
#' @noRd
simulated_replicates <- function(job, design, replicates, label = "Fitting replicates") {
  run_batches(draw_seeds(replicates), design_replicates, list(job, design), design$observe, label)
}

design_replicates <- function(seeds, job, design) {
  scheme <- attr(design$observe, "scheme")
  if (!is.null(scheme)) {
    plan <- c(
      design[c("theta", "n", "p")], list(scheme = scheme, matrix = design$conditions$matrix)
    )
    return(native(rust_replicate_design(job, plan, seeds)))
  }
  unlist(lapply(seeds, function(seed) {
    found <- series_columns(with_seed(seed, simulate_frame(design)), usual_columns)
    found$values["design"] <- list(design$conditions$matrix)
    native(rust_replicate_frame(job, found$values, seed), found$source)
  }))
}

#' Call `work(seeds, <arguments>)` on batches of seeds, and bind the results as columns
#' @param observe The scheme in use, whose global variables the workers need.
#' @noRd
run_batches <- function(seeds, work, arguments, observe = NULL, label = "Fitting replicates") {
  planned <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  workers <- if (planned) min(future::nbrOfWorkers(), 100) else 1
  run <- if (planned) {
    on_workers(work, arguments, observe, workers)
  } else {
    function(seeds) do.call(work, c(list(seeds), arguments))
  }
  seconds <- if (planned) 4 else 0.5
  results <- list()
  done <- 0
  size <- 16 * workers
  with_progress(label, total = length(seeds), while (done < length(seeds)) {
    batch <- seq(done + 1, min(done + size, length(seeds)))
    began <- seconds_now()
    results[[length(results) + 1]] <- run(seeds[batch])
    done <- done + length(batch)
    advance_progress(label, length(batch))
    pace <- max(seconds_now() - began, 1e-3) / length(batch)
    size <- max(8 * workers, min(ceiling(seconds / pace), 50 * size))
  })
  matrix(unlist(results), ncol = length(seeds))
}

on_workers <- function(work, arguments, observe, workers) {
  needs <- lapply(own_observers(observe), function(.observer) {
    future::getGlobalsAndPackages(quote(.observer), environment())
  })
  globals <- do.call(c, lapply(needs, function(found) unclass(found$globals)))
  packages <- unique(unlist(lapply(needs, `[[`, "packages")))
  # The workers share the cores already, and the bar is this process's.
  settings <- list(
    maskedcauses.threads = 1, maskedcauses.simd = getOption("maskedcauses.simd"),
    cli.progress_show_after = Inf
  )
  function(seeds) {
    keeping_seed({
      shares <- split(seeds, ceiling(seq_along(seeds) * workers / length(seeds)))
      futures <- lapply(unname(shares), function(share) {
        task <- list(work, c(list(share), arguments), settings)
        future::future(
          quote(rlang::with_options(do.call(.task[[1]], .task[[2]]), !!!.task[[3]])),
          substitute = FALSE, seed = NULL, packages = packages,
          globals = c(list(.task = task), globals[!duplicated(names(globals))])
        )
      })
      unlist(future::value(futures))
    })
  }
}
