#!/bin/sh
# Runs the Rust tests on Arm under qemu and as Windows programs under wine, and links the Windows DLL.
# Usage: sh tools/other-systems.sh [arm] [windows]
#
# It needs Debian or Ubuntu on x86-64, with R and micromamba. What it makes stays in out/other-systems.
set -e
cd "$(dirname "$0")/.."
top=$(pwd)
work="$top/out/other-systems"
[ $# -gt 0 ] || set -- arm windows
for system; do
  case "$system" in arm | windows) ;; *) echo "Usage: sh $0 [arm] [windows]" >&2 && exit 2 ;; esac
done
step() { printf '\n== %s\n' "$1"; }

from_apt() {
  [ "$(id -u)" -eq 0 ] && as_root="" || as_root="sudo"
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# One version of Rust that has a standard library for Arm, and its source for Windows.
set_up_rust() {
  step "Rust"
  [ -d "$work/rust" ] || micromamba create --yes --quiet --prefix "$work/rust" --override-channels \
    --channel conda-forge rust=1.94.0 rust-std-aarch64-unknown-linux-gnu rust-src
  # Only these two, as the folder also has compilers of C.
  mkdir -p "$work/bin"
  ln -sf "$work/rust/bin/cargo" "$work/rust/bin/rustc" "$work/bin"
  export PATH="$work/bin:$PATH" CARGO_TARGET_DIR="$work/target"
}

run_tests() {
  cargo test --quiet --locked --all-targets --package maskedcauses-core --package maskedcauses-tables "$@"
}

test_on_arm() {
  step "Arm: the Rust tests under qemu"
  from_apt qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu"
  run_tests --target aarch64-unknown-linux-gnu
}

windows=x86_64-pc-windows-gnu
mingw=x86_64-w64-mingw32

# Cargo builds the standard library, but not the two objects that start a program.
set_up_windows() {
  from_apt wine wine64 gcc-mingw-w64-x86-64-win32
  export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind,test
  libraries=$(rustc --print target-libdir --target $windows)
  mkdir -p "$libraries"
  for object in rsbegin rsend; do
    rustc --target $windows --emit obj -o "$libraries/$object.o" \
      "$(rustc --print sysroot)/lib/rustlib/src/rust/library/rtstartup/$object.rs"
  done
}

test_on_windows() {
  step "Windows: the Rust tests under wine"
  # Wine 8 lacks the library from which Rust draws its seeds.
  mkdir -p "$work/stand-ins"
  $mingw-gcc -shared -x c -o "$work/stand-ins/bcryptprimitives.dll" - -ladvapi32 <<'END'
char __stdcall SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *data, unsigned long long size) { return SystemFunction036(data, size); }
END
  export WINEPREFIX="$work/wine" WINEPATH="Z:$work/stand-ins" WINEDEBUG=-all
  export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
  run_tests --target $windows
}

# With the package's own rules, against an import library that has the names of this machine's R.
link_dll() {
  step "Windows: the DLL"
  package="$work/package"
  rm -rf "$package"
  mkdir -p "$package/src"
  cp -Rp DESCRIPTION configure configure.win tools "$package"
  cp -Rp src/rust src/entrypoint.c src/Makevars.win src/maskedcauses-win.def "$package/src"
  R_HOME=$(R RHOME)
  export R_HOME MASKEDCAUSES_TARGET_DIR="$work/package-target"
  { echo EXPORTS && nm -D --defined-only "$R_HOME/lib/libR.so" | awk '{ print $3 }'; } >"$package/src/R.def"
  cd "$package" && sh ./configure.win && cd src
  $mingw-dlltool --input-def R.def --dllname R.dll --output-lib libR.a
  $mingw-gcc -O2 $(R CMD config --cppflags) -c entrypoint.c
  printf '$(SHLIB):\n\t$(CC) -shared -static-libgcc -o $@ maskedcauses-win.def entrypoint.o $(PKG_LIBS) -L. -lR\n' >link.mk
  make -f Makevars.win -f link.mk SHLIB=maskedcauses.dll CC=$mingw-gcc AR=$mingw-ar
  $mingw-objdump -p maskedcauses.dll | grep R_init_maskedcauses
}

check_windows() {
  set_up_windows
  test_on_windows
  link_dll
}

set_up_rust
for system; do
  # Each has its own settings.
  if [ "$system" = arm ]; then (test_on_arm); else (check_windows); fi
done
step "Passed: $*"
