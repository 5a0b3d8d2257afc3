# Lints every R file and vignette. The package must be installed, so that its names are known.
# With the argument `changed`, it passes over the files that had no lints when they were last read.

# Tests call their helpers.
helpers <- attach(NULL, name = "test helpers")
for (file in Sys.glob("tests/*/helper-*.R")) sys.source(file, helpers)

folders <- c("R", "tests", "bench", "tools", "data-raw", "vignettes", "inst")
files <- list.files(folders, "[.]R(md)?$", recursive = TRUE, full.names = TRUE)
files <- setdiff(files, "R/1-base-wrappers.R")

record <- file.path("out", "linted.txt")
states <- paste(files, tools::md5sum(files), tools::md5sum(".lintr"))
is_known <- identical(commandArgs(TRUE), "changed") && file.exists(record)
is_clean <- states %in% if (is_known) readLines(record)
lints <- lapply(files[!is_clean], lintr::lint)
is_clean[!is_clean] <- lengths(lints) == 0
dir.create("out", showWarnings = FALSE)
writeLines(states[is_clean], record)

for (lint in unlist(lints, recursive = FALSE)) print(lint)
cat(sum(lengths(lints)), "lints in", length(lints), "files\n")
quit(status = !all(is_clean))
