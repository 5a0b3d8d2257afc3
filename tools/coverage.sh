#!/bin/sh
# Measures which lines the R and Rust tests run. It needs covr, and the llvm-profdata and llvm-cov
# of the LLVM version that `rustc -vV` names. On Debian: LLVM_SUFFIX=-22 with the package llvm-22.
set -e
cd "$(dirname "$0")/.."
profiles="$(pwd)/out/coverage"
rm -rf "$profiles"
mkdir -p "$profiles"
export LLVM_PROFILE_FILE="$profiles/%m.profraw" NOT_CRAN=true RUSTFLAGS="-C instrument-coverage"
export MASKEDCAUSES_TARGET_DIR="$(pwd)/target/coverage"

# A copy, so that no instrumented library is left in src.
tar -cf - --exclude=./target --exclude=./out --exclude=./.git . | tar -xf - -C "$profiles"
Rscript -e '
  profiles <- commandArgs(TRUE)
  found <- covr::package_coverage(profiles, clean = FALSE, install_path = file.path(profiles, "library"))
  missed <- covr::zero_coverage(found)
  cat("R:", round(covr::percent_coverage(found), 1), "% of lines\n")
  print(vapply(split(missed$line, missed$filename), function(x) toString(unique(x)), ""), quote = FALSE)
' "$profiles"

tests=$(cargo test --locked --package maskedcauses-core --target-dir "$MASKEDCAUSES_TARGET_DIR" 2>&1 |
  sed -n 's/.*Running tests.*(\(.*\))/--object \1/p')
"llvm-profdata$LLVM_SUFFIX" merge --sparse "$profiles"/*.profraw -o "$profiles/merged"
"llvm-cov$LLVM_SUFFIX" export --format=lcov --instr-profile "$profiles/merged" \
  --ignore-filename-regex 'registry|rustc|rustup|/tests/' "$profiles"/library/maskedcauses/libs/*.so $tests |
  awk -F '[:,]' '
    /^SF/ { file = $2; sub(/.*(stage|src\/rust)\//, "", file) }
    /^DA/ { runs[file ":" $2] += $3 }
    END {
      for (line in runs) if (total++ >= 0 && runs[line] == 0) { missed++; print line | "sort -V" }
      close("sort -V")
      printf "Rust: %.1f %% of lines\n", 100 * (1 - missed / total)
    }'
