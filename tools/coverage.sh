#!/bin/sh
# Lists the lines that the tests miss. Usage: sh tools/coverage.sh r|rust
#
# "r" needs covr, and takes about 20 minutes. "rust" needs the llvm-profdata and llvm-cov of the
# version that `rustc -vV` names; on Debian, install llvm-22 and set LLVM_SUFFIX=-22.
set -e
cd "$(dirname "$0")/.."
top=$(pwd)
work="$top/out/coverage"
rm -rf "$work"
mkdir -p "$work/library" "$work/source"
# A copy, so that no instrumented library is left in src.
tar -cf - --exclude=./target --exclude=./out --exclude=./.git . | tar -xf - -C "$work/source"
export NOT_CRAN=true

if [ "$1" = r ]; then
  MASKEDCAUSES_TARGET_DIR="$top/target/package" exec Rscript -e '
    found <- covr::package_coverage(commandArgs(TRUE))
    print(covr::zero_coverage(found)[c("filename", "line")], row.names = FALSE)
    cat("R:", round(covr::percent_coverage(found), 1), "% of lines\n")
  ' "$work/source"
fi

export LLVM_PROFILE_FILE="$work/%m.profraw" RUSTFLAGS="-C instrument-coverage"
export MASKEDCAUSES_TARGET_DIR="$top/target/coverage"
# Nothing else pulls the code that writes the counts out of the static library.
echo 'LDFLAGS += -Wl,-u,__llvm_profile_runtime' >"$work/Makevars"
R_MAKEVARS_USER="$work/Makevars" R CMD INSTALL -l "$work/library" "$work/source" >/dev/null 2>&1
# Threads would fight over the counters.
echo 'options(maskedcauses.threads = 1)' >"$work/profile.R"
# The tests that are left out take many minutes when instrumented.
R_LIBS="$work/library" R_PROFILE_USER="$work/profile.R" Rscript -e '
  testthat::test_dir("tests/testthat", "bad-input|study|plots", invert = TRUE, reporter = "check",
    package = "maskedcauses", load_package = "installed")
'
tests=$(cargo test --locked --package maskedcauses-core --target-dir "$MASKEDCAUSES_TARGET_DIR" 2>&1 |
  sed -n 's/.*Running tests.*(\(.*\))/--object \1/p')

"llvm-profdata$LLVM_SUFFIX" merge --sparse "$work"/*.profraw -o "$work/merged"
"llvm-cov$LLVM_SUFFIX" export --format=lcov --instr-profile "$work/merged" \
  --ignore-filename-regex 'registry|rustc|rustup|/tests/' "$work"/library/maskedcauses/libs/*.so $tests |
  awk -F '[:,]' '
    /^SF/ { file = $2; sub(/.*(stage|src\/rust)\//, "", file) }
    /^DA/ { runs[file ":" $2] += $3 }
    END {
      for (line in runs) { total++; if (runs[line] == 0) { missed++; print line | "sort -V" } }
      close("sort -V")
      printf "Rust: %.1f %% of lines\n", 100 * (1 - missed / total)
    }'
