#!/usr/bin/env bash
# Installs missing packages, builds everything, and runs the tests.
#   tools/test.sh [--asan | --tsan] [CTEST_FLAG...]    such as: tools/test.sh -R Promises
set -euo pipefail
cd "$(dirname "$0")/.."

preset="test"
folder=build
if [[ ${1:-} == --asan || ${1:-} == --tsan ]]; then
  preset=${1#--}
  folder=build-$preset
  shift
  tools/install-packages.sh clang
fi

tools/install-packages.sh build test
cmake --preset "$preset" --log-level=WARNING ${CI:+-DAIRPANE_WERROR=ON} >/dev/null
cmake --build "$folder"
log=$folder/Testing/Temporary/LastTest.log
rm -f "$log"
status=0
# Many tests mostly wait for a socket or an X server.
ctest --test-dir "$folder" --parallel "$(($(nproc) + 1))" --output-on-failure --no-tests=error "$@" |
  sed -uEf tools/short-test-lines.sed || status=$?
[[ ! -f $log ]] || awk -f tools/skip-reasons.awk "$log"
exit "$status"
