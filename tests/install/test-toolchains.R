# The choices of the install scripts, against stand-ins for Rust, R and apt. Nothing is compiled.

top <- normalizePath(file.path("..", ".."))

write_program <- function(folder, name, ...) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  writeLines(c("#!/bin/sh", ...), file.path(folder, name))
  Sys.chmod(file.path(folder, name), "755")
}

# Its cargo says how it was called, and leaves an empty library.
write_rust <- function(folder, version) {
  write_program(
    folder, "rustc",
    paste0("[ \"$1\" = --print ] && echo \"$HOME/targets/$4\" || echo 'rustc ", version, " (x)'")
  )
  write_program(
    folder, "cargo", paste("echo cargo", version, "\"$@\"; env | grep _LINKER; ls"),
    "for word; do [ \"$last\" = --target ] && triple=$word; last=$word; done",
    "[ \"$1\" = build ] || exit 0",
    "mkdir -p ../$triple/release && : >../$triple/release/libmaskedcauses.a"
  )
}

# A home with a copy of the package, and a PATH that has only the plain Unix tools.
local_machine <- function(platform = "x86_64-w64-mingw32", envir = parent.frame()) {
  home <- withr::local_tempdir(.local_envir = envir)
  for (folder in c("bin", "package")) dir.create(file.path(home, folder))
  tools <- Sys.which(c(
    "sh", "sed", "env", "grep", "ls", "mkdir", "rm", "cp", "tr", "tar", "xz", "make", "ar", "cat"
  ))
  file.symlink(tools, file.path(home, "bin"))
  write_program(file.path(home, "bin"), "id", "echo 0")
  write_program(file.path(home, "R", "bin"), "Rscript", paste("echo", platform))
  copied <- c("DESCRIPTION", "configure", "configure.win", "tools", "src")
  file.copy(file.path(top, copied), file.path(home, "package"), recursive = TRUE)
  home
}

run_in <- function(home, command) {
  variables <- c(
    HOME = home, PATH = file.path(home, "bin"), R_HOME = file.path(home, "R"), CC = "the-linker -O2"
  )
  line <- paste("cd", shQuote(file.path(home, "package")), "&&", command)
  arguments <- c("-i", shQuote(paste0(names(variables), "=", variables)), "sh -c", shQuote(line))
  said <- suppressWarnings(system2("env", arguments, stdout = TRUE, stderr = TRUE))
  paste(c(said, if (is.null(attr(said, "status"))) "SUCCEEDED" else "FAILED"), collapse = " ")
}

test_that("configure says what is missing, and passes over a Rust that is too old", {
  home <- local_machine()
  expect_match(run_in(home, "sh configure"), "no working cargo.*FAILED")
  write_rust(file.path(home, "bin"), "1.63.0")
  expect_match(run_in(home, "sh configure"), "this is rustc 1.63.0.*rustup update.*FAILED")
  write_rust(file.path(home, ".cargo", "bin"), "1.100.0")
  expect_match(run_in(home, "sh configure"), "rustc 1.100.0.*SUCCEEDED")
  expect_match(
    run_in(home, "cd src && sh ../tools/build-rust.sh"), "cargo 1.100.0 build.*SUCCEEDED"
  )
})

test_that("on Windows the target follows R's platform, and a missing one is named", {
  triples <- c(x86_64 = "x86_64-pc-windows-gnu", aarch64 = "aarch64-pc-windows-gnullvm")
  for (processor in names(triples)) {
    triple <- triples[[processor]]
    home <- local_machine(paste0(processor, "-w64-mingw32"))
    write_rust(file.path(home, "bin"), "1.90.0")
    expect_match(
      run_in(home, "sh configure.win"), paste0("'rustup target add ", triple, "'.*FAILED")
    )
    dir.create(file.path(home, "targets", triple), recursive = TRUE)
    expect_match(run_in(home, "sh configure.win"), "SUCCEEDED")
    linker <- paste0("CARGO_TARGET_", toupper(chartr("-", "_", triple)), "_LINKER=the-linker ")
    built <- run_in(home, "cd src && make -s -f Makevars.win rust")
    expect_match(built, paste0("--target ", triple, " ", linker, ".*SUCCEEDED"))
  }
  home <- local_machine("i386-w64-mingw32")
  write_rust(file.path(home, "bin"), "1.90.0")
  expect_match(run_in(home, "sh configure.win"), "no Rust target.*i386.*FAILED")
})

test_that("the bundled crates unpack where tar reads xz itself and there is no xz, as on macOS", {
  home <- local_machine()
  write_rust(file.path(home, "bin"), "1.90.0")
  expect_match(run_in(home, "mkdir vendor && tar -cJf src/rust/vendor.tar.xz vendor"), "SUCCEEDED")
  unlink(file.path(home, "bin", c("xz", "tar")))
  own_path <- paste0("PATH=", dirname(Sys.which("xz")))
  write_program(file.path(home, "bin"), "tar", paste(own_path, Sys.which("tar"), "\"$@\""))
  built <- run_in(home, "cd src && sh ../tools/build-rust.sh")
  expect_match(built, "--offline.* vendor SUCCEEDED")
})

test_that("without a Rust that will do, the set-up installs the first of apt's that does", {
  set_up <- function(plain, web) {
    home <- local_machine()
    write_rust(file.path(home, "shelf"), "1.96.0")
    versions <- sprintf(
      "[ $2 = rustc ] && echo ' Candidate: %s' || echo ' Candidate: %s'", plain, web
    )
    write_program(file.path(home, "bin"), "apt-cache", versions)
    write_program(file.path(home, "bin"), "apt-get", "[ $1 != install ] || cp ~/shelf/* ~/bin")
    run_in(home, "sh tools/setup-rust.sh use")
  }
  expect_match(set_up("1.63.0+dfsg1-2", "1.96.0+dfsg1"), "apt: rustc-web cargo-web .*SUCCEEDED")
  expect_match(set_up("1.96.0+dfsg1-2", "(none)"), "apt: rustc cargo .*SUCCEEDED")
  expect_match(set_up("1.75.0+dfsg1-2", "(none)"), "^ERROR.*rustup.*FAILED")
})

test_that("without micromamba the newest R is said to be left out, and in CI that is a failure", {
  home <- local_machine()
  file.symlink(Sys.which("dirname"), file.path(home, "bin"))
  set_up <- function(ci) run_in(home, paste(ci, "sh tools/setup-newest-r.sh new; echo status $?"))
  expect_match(set_up(""), "LEFT OUT.*micromamba.*status 3")
  expect_match(set_up("CI=true"), "LEFT OUT.*micromamba.*status 1")
  write_program(file.path(home, "bin"), "Rscript", "echo r-cli")
  write_program(file.path(home, "bin"), "micromamba", "echo \"$@\"; exit 7")
  expect_match(set_up(""), "--prefix new .*r-base r-ggplot2>=4 .*r-cli.*status 7")
})
