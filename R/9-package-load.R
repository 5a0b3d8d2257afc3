#' Component lifetimes from series systems with masked causes
#'
#' A series system fails when its first component fails. Its failure time may be censored, and the
#' cause known only as a set of candidates. This package estimates the lifetime distribution of each
#' component from such data.
#'
#' @section From a table to an answer:
#' | Step | Function | What it does |
#' |---|---|---|
#' | Read | [read_masked()] | Reads a file of units, work orders or claims |
#' | | [warranty_terms()] | States the cover under which claims come in |
#' | Fit | [fit_masked()] | Estimates the life of each component |
#' | | [summary()][summary.maskedcauses_fit] | Gives lives and shares of failures, with limits |
#' | Check | [plot()][autoplot] | Draws the fit against the data |
#' | | [check_fit()] | Tests the model, and names what is wrong with it |
#' | | [backtest()] | Tries the forecasts on the record's own past |
#' | Forecast | [predict()][predict.maskedcauses_fit] | Gives survival, hazards and lives |
#' | | [forecast_failures()] | Counts the failures to come, and their cost |
#' | | [forecast_spares()] | Counts the parts that repairs will use |
#' | Decide | [replacement_age()] | Finds the best age at which to change a part |
#' | | [improvement()] | Ranks the parts by what improving each would gain |
#'
#' `vignette("maskedcauses")` takes these steps with an example.
#'
#' @section The original interface:
#' Programs for the CRAN package of this name run unchanged. They make a model with
#' [series_model()] or a preset, and call [fit()], [loglik()], [rdata()] and the like on it. See
#' `vignette("original-interface")`.
#'
#' @section Options:
#' * `maskedcauses.threads`: the number of threads, from 1 to 256. The default is at most 2. It
#'   changes no result.
#' * `maskedcauses.simd`: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`, to use other vector
#'   instructions than the fastest that the processor has. It can change the last digits.
#'
#' @section Progress:
#' A step that runs past 2 seconds shows the share that is done, or else its time, and can be
#' interrupted. The bar is cli's: [suppressMessages()] or `options(cli.progress_show_after = Inf)`
#' hides it. Under knitr it goes to the console, and not into the document.
#'
#' @section Conditions:
#' Errors inherit from `maskedcauses_error` and warnings from `maskedcauses_warning`. Each also has
#' a class for its kind, such as `maskedcauses_error_data`, which has the fields `column` and
#' `rows`. [fit()] lists the warnings of a fit. One call makes at most 500 million values, or 25
#' million predictions; past that, the class is `maskedcauses_error_size`.
#'
#' @section Saved objects:
#' Models, data, fits, bootstraps and studies are plain R data, and [saveRDS()] keeps them whole.
#' They carry a `format_version` (a field of lists, an attribute of data frames), which is 4.
#' Objects of formats 1 to 3, from releases 1.0.0 to 1.2.0, still open. A fit of format 2 is refused
#' if a constant in its formula has changed, and some features need the data to be read again.
#'
#' @useDynLib maskedcauses, .registration = TRUE
#' @importFrom rlang .data is_reference
#' @importFrom stats coef vcov confint logLik nobs predict simulate anova deviance
#' @keywords internal
"_PACKAGE"

.onLoad <- function(libname, pkgname) {
  registry$process <- Sys.getpid()
  registry$families <- native(rust_families())
  # Re-exported as a promise, so that ggplot2 loads only when it is needed.
  delayedAssign("autoplot", ggplot2::autoplot, assign.env = topenv())
  join_ecosystem()
}
