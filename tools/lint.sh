#!/usr/bin/env bash
# Checks formatting, scripts and layering, and runs clang-tidy on a built tree.
#   tools/lint.sh [FOLDER...]    default: everything
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD

sources() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

sources "${@:-.}" | { grep -zE '\.(cc|h)$' || true; } | xargs -0r clang-format --dry-run -Werror
sources "${@:-.}" | { grep -zE '\.sh$|^\.ci/run$' || true; } | xargs -0r shellcheck -x

# The linker sees a forbidden call, but not a forbidden header.
forbid() {
  if git grep --untracked -nE "#include \"($2)/" -- "$1"; then
    echo "lint: $1 must not depend on $2" >&2
    exit 1
  fi
}
forbid common 'sender|receiver|tools|tests'
forbid common/codec 'common/(net|wire|secure)|proto'
forbid sender 'receiver|tools|tests'
forbid receiver 'sender|tools|tests'

# A folder is compiled as one unit that includes its sources, so they count as headers here.
folders=$(IFS='|' && echo "${*:-common|sender|receiver|tools|tests|benchmarks|fuzz|packaging}")
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | sed "s|^$root/||" |
  { grep -E "^(build/)?($folders)" || true; } |
  xargs -r -d '\n' -n 1 -P "${JOBS:-$(nproc)}" clang-tidy -p build --quiet --config-file=.clang-tidy \
    --header-filter="^$root/(common|sender|receiver|tools|tests|benchmarks|fuzz|packaging)/" \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument \
    --extra-arg=-Wno-error --extra-arg=-fno-caret-diagnostics
