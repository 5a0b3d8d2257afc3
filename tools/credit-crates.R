# Prints inst/AUTHORS: every Rust crate in the lock file, with its authors and licence.

metadata <- system2("cargo", c("metadata", "--locked", "--format-version", "1"), stdout = TRUE)
crates <- jsonlite::fromJSON(metadata)$packages
crates <- crates[!is.na(crates$source), ]
crates <- crates[order(crates$name, crates$version, method = "radix"), ]
authors <- vapply(crates$authors, function(names) toString(sub(" *<.*", "", names)), character(1))
unnamed <- authors == ""
authors[unnamed] <- paste("The", crates$name[unnamed], "developers")

writeLines(c(
  "The source package bundles these Rust crates in src/rust/vendor.tar.xz, with their licences.",
  "",
  paste0(crates$name, " ", crates$version, " (", crates$license, "): ", authors)
))
