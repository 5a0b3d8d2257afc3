# Runs the R blocks of Markdown files, and holds each to the "#>" lines that it shows.
# A block that installs the package is left out.

run_page <- function(page) {
  lines <- readLines(page)
  fences <- which(startsWith(lines, "```"))
  session <- new.env(parent = globalenv())
  for (start in which(lines == "```r")) {
    block <- lines[seq(start + 1, min(fences[fences > start]) - 1)]
    if (any(grepl("install_git", block, fixed = TRUE))) next
    printed <- utils::capture.output(withCallingHandlers(
      source(exprs = parse(text = block), local = session, print.eval = TRUE),
      message = function(message) {
        cat(conditionMessage(message), "\n")
        invokeRestart("muffleMessage")
      }
    ))
    stale <- setdiff(trimws(substring(block[startsWith(block, "#>")], 3)), trimws(printed))
    if (length(stale) > 0) {
      stop(page, " shows what is not printed:\n", paste(stale, collapse = "\n"))
    }
  }
}

grDevices::pdf(NULL)
for (page in commandArgs(trailingOnly = TRUE)) run_page(page)
cat("The examples run as shown.\n")
