#!/bin/sh
# Sets up, and runs every check. What it makes stays in out/ and target/.
# With the argument `quick`, it runs only the formats, the lints and the fast tests.
set -e
case "$*" in "" | quick) ;; *) echo "Usage: sh tools/check.sh [quick]" >&2 && exit 2 ;; esac
cd "$(dirname "$0")/.."
top=$(pwd)
export LANG=C.UTF-8 LC_ALL=C.UTF-8
# With no time zone set, R asks systemd for one, and warns in a container that has none.
export TZ="${TZ:-UTC}"
# R starts with a small heap, and lintr would spend a third of its time collecting it.
export R_NSIZE=5000000 R_VSIZE=200M
began=$(date +%s)
step() { printf '\n== %s (at %s s)\n' "$1" $(($(date +%s) - began)); }

# A background job ignores interrupts, and a new R would then skip the tests of them.
interruptible() {
  if env --default-signal=INT true 2>/dev/null; then env --default-signal=INT "$@"; else "$@"; fi
}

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

# The steps from here on use the R that is first on the PATH, and keep their files in $work.
work="$top/out"
export MASKEDCAUSES_TARGET_DIR="$top/target/package"

# Installs the package from the tarball or the folder $1.
install_package() {
  rm -rf "$work/library"
  mkdir -p "$work/library"
  # The check reads the symbols of the C file from a table that this asks for.
  _R_SHLIB_BUILD_OBJECTS_SYMBOL_TABLES_=true \
    R CMD INSTALL --library="$work/library" "$@" >"$work/install.log" 2>&1 ||
    { cat "$work/install.log" && false; }
}

build_package() {
  step "The source package, and its installation with no network"
  sh tools/build-tarball.sh
  install_package out/maskedcauses_*.tar.gz
}

r_version() { Rscript -e 'cat("R", format(getRversion()))'; }

check_package() {
  step "$(r_version): R CMD check, with the R tests, the examples, the vignettes and the report"
  # The check must not need a network, so its repositories are an empty local one.
  cd "$work"
  mkdir -p repository/src/contrib
  : >repository/src/contrib/PACKAGES
  repository="file://$work/repository"
  echo "options(repos = stats::setNames(rep('$repository', 4), c('CRAN', 'BioCsoft', 'BioCann', 'BioCexp')))" \
    >check-profile.R
  export R_PROFILE_USER="$work/check-profile.R" R_CRAN_WEB="$repository" R_CRAN_SRC="$repository"
  export _R_CHECK_XREFS_REPOSITORIES_="$repository" _R_CHECK_CRAN_INCOMING_REMOTE_=false
  export _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_TESTS_NLINES_=0 NOT_CRAN=true TESTTHAT_PARALLEL=true
  # R 4.5 and later allow an installed package 10 MB. The tarball gets as much.
  export _R_CHECK_PKG_SIZES_THRESHOLD_=10 _R_CHECK_CRAN_INCOMING_TARBALL_THRESHOLD_=1e7
  # conda-forge's R compiles C for a named processor, which is not this package's choice.
  export _R_CHECK_COMPILATION_FLAGS_KNOWN_="$(R CMD config CFLAGS) $(R CMD config CPPFLAGS)"
  interruptible R CMD check --as-cran --no-manual --install=check:install.log --library=library \
    "$top"/out/maskedcauses_*.tar.gz
  grep '^\[ FAIL' maskedcauses.Rcheck/tests/testthat.Rout | tail -n 1 | tee tests.log
  grep -q 'FAIL 0 | WARN 0 ' tests.log
  grep -qx 'Status: OK' maskedcauses.Rcheck/00check.log
}

run_as_a_user() {
  step "$(r_version): the main job and the README's examples"
  Rscript tools/demo.R
  Rscript tools/run-examples.R README.md docs/*.md
  # This keeps it calling every routine, for the day that it runs under valgrind.
  Rscript tools/exercise-bridge.R

  if [ -d ../shared/vignettes ]; then
    step "$(r_version): the original vignettes and the published data"
    MASKEDCAUSES_SHARED="$top/../shared" Rscript -e 'testthat::test_dir("tests/acceptance", reporter = "check")'
  fi
}

check_sources() {
  step "The layers of the sources"
  Rscript -e 'testthat::test_dir("tests/source", reporter = "check")'
}

check_the_rest() {
  check_sources

  step "The install scripts, against stand-in toolchains"
  Rscript -e 'testthat::test_dir("tests/install", reporter = "check")'

  step "lintr"
  Rscript tools/lint.R

  run_as_a_user
}

# Nothing of the machine's own R may reach the newest.
use_newest_r() {
  work="$top/out/newest"
  export PATH="$newest/bin:$PATH" MASKEDCAUSES_TARGET_DIR="$top/target/newest"
  export R_LIBS="$work/library" R_LIBS_USER=NULL R_LIBS_SITE=NULL
}

install_on_newest_r() {
  use_newest_r
  step "$(r_version): installation of the source package"
  install_package out/maskedcauses_*.tar.gz
}

check_on_newest_r() {
  use_newest_r
  side_by_side check_package run_as_a_user
}

check_on_this_r() {
  export R_LIBS="$work/library${R_LIBS:+:$R_LIBS}"
  side_by_side check_package check_the_rest
}

check_everything() {
  sh tools/setup.sh check
  newest="$top/out/newest-r"
  sh tools/setup-newest-r.sh "$newest" || [ $? -eq 3 ]
  side_by_side build_package lint_rust
  if [ -d "$newest" ]; then
    side_by_side check_on_this_r install_on_newest_r
    check_on_newest_r
  else
    check_on_this_r
  fi
}

check_rust_quickly() {
  (lint_rust)
  test_rust
  check_sources
}

check_r_quickly() {
  step "Installation"
  install_package --no-docs .
  export R_LIBS="$work/library${R_LIBS:+:$R_LIBS}"
  step "lintr, on the files that have changed"
  Rscript tools/lint.R changed
  step "$(r_version): the fast tests"
  Rscript tools/quick-tests.R
}

step "Set-up"
sh tools/setup-rust.sh check
. ./tools/find-rust.sh
mkdir -p out
cargo fetch --quiet --locked

if [ "$1" = quick ]; then
  sh tools/setup.sh check
  side_by_side check_r_quickly check_rust_quickly
  step "The quick checks passed"
  exit
fi

rm -rf out/newest-r
# The Rust tests need only a linker, so on a fresh machine they run while R is installed.
command -v cc >/dev/null || sh tools/setup.sh check
side_by_side check_everything test_rust

if [ -d out/newest-r ]; then
  step "All checks passed"
else
  step "The other checks passed, but those on the newest R were LEFT OUT: they need micromamba"
fi
