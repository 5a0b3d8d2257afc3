#!/bin/sh
# Prints the Rust target that links with this R on Windows.
platform=$("$R_HOME/bin/Rscript" --vanilla -e 'cat(R.version[["platform"]])')
case "$platform" in
  x86_64-*) echo x86_64-pc-windows-gnu ;;
  aarch64-*) echo aarch64-pc-windows-gnullvm ;;
  *)
    echo "ERROR: maskedcauses knows no Rust target for R's platform '$platform'." >&2
    exit 1
    ;;
esac
