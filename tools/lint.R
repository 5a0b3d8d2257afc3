# Lints every R file and vignette. The package must be installed, so that its names are known.

# Tests call their helpers.
helpers <- attach(NULL, name = "test helpers")
for (file in Sys.glob("tests/*/helper-*.R")) sys.source(file, helpers)

folders <- c("R", "tests", "bench", "tools", "data-raw", "vignettes", "inst")
lints <- lapply(folders, function(folder) {
  files <- list.files(folder, "[.]R(md)?$", recursive = TRUE, full.names = TRUE)
  lapply(setdiff(files, "R/extendr-wrappers.R"), lintr::lint)
})
lints <- unlist(unlist(lints, recursive = FALSE), recursive = FALSE)
for (lint in lints) print(lint)
cat(length(lints), "lints\n")
quit(status = length(lints) > 0)
