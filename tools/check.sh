#!/bin/sh
# Sets up, and runs every check. What it makes stays in out/ and target/.
set -e
cd "$(dirname "$0")/.."
top=$(pwd)
export LANG=C.UTF-8 LC_ALL=C.UTF-8
step() { printf '\n== %s\n' "$1"; }

step "Set-up"
sh tools/setup.sh check
. ./tools/find-rust.sh

step "Rust: format, types, lints and tests"
cargo fmt --all --check
cargo check --locked --workspace --all-targets
cargo clippy --locked --workspace --all-targets -- -D warnings
cargo test --locked --package maskedcauses-core --package maskedcauses-tables
Rscript tools/credit-crates.R | diff inst/AUTHORS -

step "The source package"
export MASKEDCAUSES_TARGET_DIR="$top/target/package"
sh tools/build-tarball.sh

step "R CMD check, with the R tests"
# The check must not need a network, so its repositories are an empty local one.
mkdir -p out/repository/src/contrib
: >out/repository/src/contrib/PACKAGES
repository="file://$top/out/repository"
echo "options(repos = stats::setNames(rep('$repository', 4), c('CRAN', 'BioCsoft', 'BioCann', 'BioCexp')))" \
  >out/check-profile.R
(
  cd out
  export R_PROFILE_USER="$top/out/check-profile.R" R_CRAN_WEB="$repository" R_CRAN_SRC="$repository"
  export _R_CHECK_XREFS_REPOSITORIES_="$repository" _R_CHECK_CRAN_INCOMING_REMOTE_=false
  export _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_TESTS_NLINES_=0 NOT_CRAN=true TESTTHAT_PARALLEL=true
  R CMD check --as-cran --no-manual maskedcauses_*.tar.gz
)
grep '^\[ FAIL' out/maskedcauses.Rcheck/tests/testthat.Rout | tail -n 1
grep -qx 'Status: OK' out/maskedcauses.Rcheck/00check.log
export R_LIBS="$top/out/maskedcauses.Rcheck${R_LIBS:+:$R_LIBS}"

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

step "All checks passed"
