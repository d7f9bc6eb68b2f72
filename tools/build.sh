#!/usr/bin/env bash
# Installs missing packages, and makes an optimised build in build/bin.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh build
cmake --preset release --log-level=WARNING "$@" >/dev/null
cmake --build build --target airpane-send airpane-recv airpane-lab airpane-manuals
