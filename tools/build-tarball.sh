#!/bin/sh
# Builds out/maskedcauses_<version>.tar.gz with the Rust crates inside, so it installs offline.
# Arguments go to R CMD build.
set -e
cd "$(dirname "$0")/.."
. ./tools/find-rust.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# R CMD build would copy the large target folder before ignoring it.
mkdir -p "$work/maskedcauses" out
tar -cf - --exclude=./target --exclude=./out --exclude=./.git . | tar -xf - -C "$work/maskedcauses"

cargo vendor --quiet --locked "$work/vendor" >/dev/null
Rscript tools/trim-crates.R "$work/vendor"
XZ_OPT=--lzma2=preset=9,pb=0 tar -cJf "$work/maskedcauses/src/rust/vendor.tar.xz" -C "$work" vendor

cd out
rm -f maskedcauses_*.tar.gz
R CMD build "$@" "$work/maskedcauses"
