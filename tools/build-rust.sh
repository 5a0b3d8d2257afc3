#!/bin/sh
# Builds src/.build/libmaskedcauses.a. Makevars runs it from src, with a target and a linker on Windows.
# MASKEDCAUSES_TARGET_DIR keeps the compiled crates between builds.
set -e
cd ..
. ./tools/find-rust.sh
cd src
triple="$1"
build="$(pwd)/.build"
target="${MASKEDCAUSES_TARGET_DIR:-$build/target}"
stage="$target/stage"

rm -rf "$stage"
mkdir -p "$stage" "$build"
cp -Rp rust/core rust/tables rust/bridge rust/Cargo.lock "$stage"
cp -p rust/workspace.toml "$stage/Cargo.toml"

offline=""
if [ -f rust/vendor.tar.xz ]; then
  # macOS has no xz, but its tar reads the format. Windows' would take "C:" for a host.
  cp rust/vendor.tar.xz "$stage"
  (cd "$stage" && tar -xf vendor.tar.xz && rm vendor.tar.xz)
  mkdir "$stage/.cargo"
  printf '[source.crates-io]\nreplace-with = "bundled"\n[source.bundled]\ndirectory = "vendor"\n' \
    >"$stage/.cargo/config.toml"
  export CARGO_HOME="$build/cargo-home"
  offline="--offline"
fi

if [ -n "$triple" ]; then
  export "CARGO_TARGET_$(echo "$triple" | tr 'a-z-' 'A-Z_')_LINKER=$2"
fi

cd "$stage"
rustc --version
cargo build --release --locked --jobs 2 --package maskedcauses --target-dir "$target" \
  $offline ${triple:+--target "$triple"}
cp "$target/${triple:+$triple/}release/libmaskedcauses.a" "$build"
