#!/bin/sh
# Sets up, and runs every check. What it makes stays in out/ and target/.
set -e
cd "$(dirname "$0")/.."
top=$(pwd)
export LANG=C.UTF-8 LC_ALL=C.UTF-8
# R starts with a small heap, and lintr would spend a third of its time collecting it.
export R_NSIZE=5000000 R_VSIZE=200M
step() { printf '\n== %s\n' "$1"; }

# Runs two functions at once, and shows the second's output afterwards. Either alone would leave a
# core idle for much of its time.
side_by_side() {
  ("$2") >"out/$2.log" 2>&1 &
  second=$!
  ("$1") &
  status=0
  wait $! || status=1
  wait $second || status=1
  cat "out/$2.log"
  return $status
}

test_rust() {
  step "Rust: tests"
  # For one run, optimising the other crates takes longer than it saves.
  cargo test --quiet --locked --config 'profile.test.package."*".opt-level=0' \
    --package maskedcauses-core --package maskedcauses-tables
}

# The bridge needs R. A folder of its own keeps this from waiting for the tests to be built.
lint_rust() {
  step "Rust: format, types and lints"
  export CARGO_TARGET_DIR="$top/target/lint"
  cargo fmt --all --check
  cargo check --quiet --locked --workspace --all-targets
  cargo clippy --quiet --locked --workspace --all-targets -- -D warnings
  Rscript tools/credit-crates.R | diff inst/AUTHORS -
}

build_package() {
  step "The source package, and its installation with no network"
  export MASKEDCAUSES_TARGET_DIR="$top/target/package"
  sh tools/build-tarball.sh
  rm -rf out/library
  mkdir out/library
  # The check reads the symbols of the C file from a table that this asks for.
  _R_SHLIB_BUILD_OBJECTS_SYMBOL_TABLES_=true \
    R CMD INSTALL --library=out/library out/maskedcauses_*.tar.gz >out/install.log 2>&1 ||
    { cat out/install.log && false; }
}

check_package() {
  step "R CMD check, with the R tests"
  # The check must not need a network, so its repositories are an empty local one.
  mkdir -p out/repository/src/contrib
  : >out/repository/src/contrib/PACKAGES
  repository="file://$top/out/repository"
  echo "options(repos = stats::setNames(rep('$repository', 4), c('CRAN', 'BioCsoft', 'BioCann', 'BioCexp')))" \
    >out/check-profile.R
  cd out
  export R_PROFILE_USER="$top/out/check-profile.R" R_CRAN_WEB="$repository" R_CRAN_SRC="$repository"
  export _R_CHECK_XREFS_REPOSITORIES_="$repository" _R_CHECK_CRAN_INCOMING_REMOTE_=false
  export _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_TESTS_NLINES_=0 NOT_CRAN=true TESTTHAT_PARALLEL=true
  # R 4.5 and later allow an installed package 10 MB. The tarball gets as much.
  export _R_CHECK_PKG_SIZES_THRESHOLD_=10 _R_CHECK_CRAN_INCOMING_TARBALL_THRESHOLD_=1e7
  R CMD check --as-cran --no-manual --install=check:install.log --library=library maskedcauses_*.tar.gz
  grep '^\[ FAIL' maskedcauses.Rcheck/tests/testthat.Rout | tail -n 1
  grep -qx 'Status: OK' maskedcauses.Rcheck/00check.log
}

check_the_rest() {
  step "The install scripts, against stand-in toolchains"
  Rscript -e 'testthat::test_dir("tests/install", reporter = "check")'

  step "lintr"
  Rscript tools/lint.R

  step "The main job and the README's examples"
  Rscript tools/demo.R
  Rscript tools/run-examples.R README.md docs/*.md

  if [ -d ../shared/vignettes ]; then
    step "The original vignettes and the published data"
    MASKEDCAUSES_SHARED="$top/../shared" Rscript -e 'testthat::test_dir("tests/acceptance", reporter = "check")'
  fi
}

check_with_r() {
  sh tools/setup.sh check
  side_by_side build_package lint_rust
  export R_LIBS="$top/out/library${R_LIBS:+:$R_LIBS}"
  side_by_side check_package check_the_rest
}

step "Set-up"
sh tools/setup-rust.sh check
. ./tools/find-rust.sh
mkdir -p out
cargo fetch --quiet --locked

# The Rust tests need only a linker, so on a fresh machine they run while R is installed.
command -v cc >/dev/null || sh tools/setup.sh check
side_by_side check_with_r test_rust

step "All checks passed"
