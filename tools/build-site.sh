#!/bin/sh
# Builds the web site in out/site.
set -e
cd "$(dirname "$0")/.."
sh tools/setup.sh site
mkdir -p out/library
export R_LIBS="$(pwd)/out/library${R_LIBS:+:$R_LIBS}" LANG=C.UTF-8
MASKEDCAUSES_TARGET_DIR="$(pwd)/target/package" R CMD INSTALL --library=out/library .
Rscript tools/build-site.R
