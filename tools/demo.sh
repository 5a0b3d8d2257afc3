#!/bin/sh
# Sets up, installs the package, and runs the main job on the example file.
set -e
cd "$(dirname "$0")/.."
sh tools/setup.sh use

# Someone who cannot write to R's site library gets a library of their own.
Rscript -e 'if (file.access(.libPaths()[1], 2) != 0) dir.create(Sys.getenv("R_LIBS_USER"), recursive = TRUE)'

# Only a built package has the vignettes.
export MASKEDCAUSES_TARGET_DIR="$(pwd)/target/package"
sh tools/build-tarball.sh
R CMD INSTALL out/maskedcauses_*.tar.gz
Rscript tools/demo.R
