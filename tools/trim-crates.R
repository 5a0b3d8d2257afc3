# Removes from vendored crates what no build reads, on any system that R runs on.
# Usage, from the top of the repository: Rscript tools/trim-crates.R <folder>

systems <- c(
  outer(c("x86_64", "aarch64"), c("-unknown-linux-gnu", "-apple-darwin"), paste0),
  "x86_64-pc-windows-gnu", "aarch64-pc-windows-gnullvm", "x86_64-unknown-freebsd"
)
without_r <- c(
  "android", "emscripten", "fuchsia", "haiku", "hurd", "l4re", "newlib", "nto", "qurt", "redox",
  "solid", "teeos", "uclibc", "vxworks", "wasi"
)
built <- system2("cargo", stdout = TRUE, c(
  "tree --locked --package maskedcauses --edges normal,build --prefix none --format '{p}|{f}'",
  paste("--target", systems)
))
stopifnot(is.null(attr(built, "status")))

# The features that a crate is built with, or NULL if only the lock file wants it.
features_of <- function(crate) {
  manifest <- readLines(file.path(crate, "Cargo.toml"), warn = FALSE)
  field <- function(name) {
    sub(".*\"(.*)\"", "\\1", grep(paste0("^", name, " = "), manifest, value = TRUE)[1])
  }
  lines <- built[startsWith(built, paste0(field("name"), " v", field("version")))]
  if (length(lines) > 0) c("", unlist(strsplit(gsub(".*[|]| [(][*][)]", "", lines), ",")))
}

for (crate in list.dirs(commandArgs(trailingOnly = TRUE), recursive = FALSE)) {
  features <- features_of(crate)
  folders <- list.dirs(crate)
  unread <- c(
    file.path(crate, c("tests", "benches", "examples", ".github", "Cargo.lock", "Cargo.toml.orig")),
    file.path(crate, c("CHANGELOG.md", "RELEASES.md", "codegen.json")),
    folders[basename(folders) %in% c("test-data", "test_data", "templates")]
  )
  if (basename(crate) == "windows-sys") {
    # Each of its many modules is a folder, behind a feature of that name.
    modules <- list.dirs(file.path(crate, "src", "Windows"), full.names = FALSE)
    unused <- modules[!gsub("/", "_", modules) %in% features]
    unread <- c(unread, file.path(crate, "src", "Windows", unused))
  }
  if (basename(crate) == "libc") unread <- c(unread, folders[basename(folders) %in% without_r])
  unlink(unread, recursive = TRUE)
  # A crate may include its README as documentation, so the file must stay.
  file.create(list.files(crate, "^(readme|changelog)[.]md$", full.names = TRUE, ignore.case = TRUE))
  if (is.null(features)) {
    file.create(list.files(crate, "[.]rs$", recursive = TRUE, full.names = TRUE))
  }
  # Cargo checks the files that are listed here; the sum of the whole crate stays.
  sums <- file.path(crate, ".cargo-checksum.json")
  listed <- readLines(sums, warn = FALSE)
  writeLines(sub("\"files\":[{][^}]*[}]", "\"files\":{}", listed), sums)
}
