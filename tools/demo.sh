#!/bin/sh
# Sets up, installs the package, and runs the main job on the example file.
set -e
cd "$(dirname "$0")/.."
sh tools/setup.sh use

# Someone who cannot write to R's site library gets a library of their own.
Rscript -e 'if (file.access(.libPaths()[1], 2) != 0) dir.create(Sys.getenv("R_LIBS_USER"), recursive = TRUE)'
MASKEDCAUSES_TARGET_DIR="$(pwd)/target/package" R CMD INSTALL .
Rscript tools/demo.R
