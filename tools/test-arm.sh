#!/usr/bin/env bash
# Cross-compiles the codec and its tests for aarch64, and runs them under qemu-user.
#   tools/test-arm.sh [CTEST_ARGUMENTS...]    JOBS sets how many are built or run at once
set -euo pipefail
cd "$(dirname "$0")/.."
jobs=${JOBS:-$(nproc)}

tools/install-packages.sh arm
cmake -S cmake/aarch64 -B build-arm -G Ninja --toolchain "$PWD/cmake/aarch64/toolchain.cmake" \
  -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_FLAGS_RELEASE='-O2 -DNDEBUG' >/dev/null
cmake --build build-arm --parallel "$jobs"
ctest --test-dir build-arm --parallel "$jobs" --output-on-failure --no-tests=error "$@"
