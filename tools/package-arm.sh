#!/usr/bin/env bash
# Cross-builds the receiver's package for 64-bit ARM, in a Debian 12 root of its own. It needs root.
#   tools/package-arm.sh [--test]    leaves build-roots/airpane-receiver_VERSION_arm64.deb
# --test also runs the packaged receiver under qemu-user, and streams to it from this machine's sender.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/guest/roots.sh

stream_to_package() {
  local root=$roots/arm64
  tools/build.sh
  rm -rf --one-file-system "$root/opt/check"
  dpkg-deb --extract "$roots"/airpane-receiver_*_arm64.deb "$root/opt/check"
  # The check calls programs by name. This one stands in for a kernel that knows ARM's format.
  mkdir "$root/opt/check/bin"
  printf '#!/bin/sh\nexec "%s" -L "%s" -E LD_LIBRARY_PATH="%s" "%s" "$@"\n' "$(command -v qemu-aarch64)" "$root" \
    "$(printf '%s:' "$root"/usr/lib/aarch64-linux-gnu/{blas,lapack})" \
    "$root/opt/check/usr/bin/airpane-recv" >"$root/opt/check/bin/airpane-recv"
  chmod +x "$root/opt/check/bin/airpane-recv"
  PATH=$root/opt/check/bin:$PWD/build/bin:$PATH tools/guest/stream-check.sh
}

[[ $# == 0 || $* == --test ]] || fail "the only flag is --test"
require_debian_root
tools/install-packages.sh roots
bootstrap arm64 --architectures="$(dpkg --print-architecture),arm64" --skip=check/qemu
copy_sources arm64 /src
step "installing the cross compiler and the libraries"
in_root arm64 /src/tools/install-packages.sh arm-receiver
step "building"
rm -f "$roots"/{,arm64/src/build/}airpane-receiver_*_arm64.deb
in_root arm64 env PKG_CONFIG=aarch64-linux-gnu-pkg-config cmake -S /src -B /src/build -G Ninja --log-level=WARNING \
  --toolchain /src/cmake/aarch64/toolchain.cmake -DCMAKE_UNITY_BUILD=ON -DAIRPANE_RECEIVER_ONLY=ON \
  -DCMAKE_CXX_FLAGS_RELEASE='-O2 -DNDEBUG' -DCPACK_DEBIAN_PACKAGE_ARCHITECTURE=arm64
in_root arm64 env DEB_HOST_ARCH=arm64 cmake --build /src/build --parallel "${JOBS:-$(nproc)}" --target package
cp "$roots"/arm64/src/build/airpane-receiver_*_arm64.deb "$roots"
if (($# > 0)); then
  step "streaming to it"
  stream_to_package
fi
step "made $(echo "$roots"/airpane-receiver_*_arm64.deb)"
