#!/usr/bin/env bash
# Cross-compiles the codec and its tests for aarch64, and runs them under qemu-user.
#   tools/test-arm.sh [CTEST_ARGUMENTS...]    JOBS sets how many are built or run at once
set -euo pipefail
cd "$(dirname "$0")/.."
jobs=${JOBS:-$(nproc)}

packages=(cmake ninja-build g++-aarch64-linux-gnu qemu-user googletest libhwy-dev libfmt-dev libxxhash-dev ffmpeg)
if command -v dpkg-query >/dev/null; then
  missing=()
  for package in "${packages[@]}"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  if ((${#missing[@]} > 0)); then
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
  fi
elif ! command -v aarch64-linux-gnu-g++ qemu-aarch64 >/dev/null; then
  echo "test-arm: install your system's equivalents of these Debian packages: ${packages[*]}" >&2
  exit 1
fi

cmake -S cmake/aarch64 -B build-arm -G Ninja --toolchain "$PWD/cmake/aarch64/toolchain.cmake" \
  -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_FLAGS_RELEASE='-O2 -DNDEBUG' >/dev/null
cmake --build build-arm --parallel "$jobs"
ctest --test-dir build-arm --parallel "$jobs" --output-on-failure --no-tests=error "$@"
