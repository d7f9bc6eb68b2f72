#!/usr/bin/env bash
# Checks formatting, scripts and layering, and runs clang-tidy on a built tree.
#   tools/lint.sh [FOLDER...]    default: everything
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
tools/install-packages.sh clang lint

sources() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

sources "${@:-.}" | { grep -zE '\.(cc|h)$' || true; } | xargs -0r clang-format --dry-run -Werror
sources "${@:-.}" | { grep -zE '\.sh$|^\.ci/run$' || true; } | xargs -0r shellcheck -x

sources '*.cc' '*.h' | xargs -0 awk -f tools/unique-types.awk >&2

# The linker sees a forbidden call, but not a forbidden header.
forbid() {
  if git grep --untracked -nE "#include \"($2)/" -- "$1"; then
    echo "lint: $1 must not depend on $2" >&2
    exit 1
  fi
}
if git grep --untracked -n '<fmt/core.h>' -- '*.cc' '*.h'; then
  echo "lint: include <fmt/format.h>, as newer versions declare fmt::format nowhere else" >&2
  exit 1
fi
forbid common 'sender|receiver|tools|tests'
forbid common/codec 'common/(net|wire|secure)|proto'
forbid common/wire 'common/codec'
forbid sender/estimate 'common/codec|sender/(budget|coding|control|session|transport)'
forbid sender/transport 'common/codec|sender/(budget|coding|control|session)'
forbid sender/control 'sender/(session|transport)'
forbid receiver/transport 'common/codec|receiver/(session|sink)'
forbid sender 'receiver|tools|tests'
forbid receiver 'sender|tools|tests'

# The fuzz targets are only in the sanitizers' tree, which need not be built. clang cannot read GCC's
# precompiled header, and the sources do not need it.
cmake --preset asan >/dev/null
mkdir -p build/tidy
jq -s '.[0] + (.[1] | map(select(.file | test("/fuzz/|/sanitizers/")))) | map(select(.file | test("/test_headers.dir/") | not)
  | .command |= (sub(" -Winvalid-pch -include [^ ]*"; "") | sub("build-asan/generated"; "build/generated"; "g")))' {build,build-asan}/compile_commands.json \
  >build/tidy/compile_commands.json

# Most of clang-tidy's time goes on library headers. Large pages save a tenth of it, and parsing only
# the templates that are used saves as much again.
export GLIBC_TUNABLES=glibc.malloc.hugetlb=1
# A folder is compiled as one unit that includes its sources, so they count as headers here.
folders=$(IFS='|' && echo "${*:-common|sender|receiver|tools|tests|benchmarks|fuzz|packaging}")
jq -r --arg root "$root/" '.[].file | ltrimstr($root)' build/tidy/compile_commands.json |
  { grep -E "^(build[^/]*/)?($folders)" || true; } |
  xargs -r -d '\n' -n 1 -P "${JOBS:-$(nproc)}" clang-tidy -p build/tidy --quiet --config-file=.clang-tidy \
    --header-filter="^$root/(common|sender|receiver|tools|tests|benchmarks|fuzz|packaging)/" \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument \
    --extra-arg=-Wno-error --extra-arg=-fno-caret-diagnostics --extra-arg=-fdelayed-template-parsing
