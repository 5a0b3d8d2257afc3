# Removes from vendored crates what no build reads. Usage: Rscript tools/trim-crates.R <folder>

for (crate in list.dirs(commandArgs(trailingOnly = TRUE), recursive = FALSE)) {
  unlink(
    file.path(crate, c("tests", "benches", "examples", ".github", "Cargo.lock")), recursive = TRUE
  )
  # Cargo checks the files that are listed here; the sum of the whole crate stays.
  sums <- file.path(crate, ".cargo-checksum.json")
  listed <- readLines(sums, warn = FALSE)
  writeLines(sub("\"files\":[{][^}]*[}]", "\"files\":{}", listed), sums)
}
