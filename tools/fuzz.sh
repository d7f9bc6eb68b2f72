#!/usr/bin/env bash
# Builds the libFuzzer targets with clang, ASan and UBSan, and runs each from a fixed seed.
#   tools/fuzz.sh [--quick] [SECONDS] [TARGET...]    default: 5 s for each folder of fuzz/
# --quick shares the build of tools/test.sh --asan, in which the targets do not learn from comparisons.
# JOBS sets how many are built or run at once, and FUZZ_SEED the seed. A target starts from its
# generated seeds; with KEEP_CORPUS=1, also from what earlier runs found.
set -euo pipefail
cd "$(dirname "$0")/.."
preset=fuzz
if [[ ${1:-} == --quick ]]; then
  preset=asan
  shift
fi
out=build-$preset/fuzz
jobs=${JOBS:-$(nproc)}

seconds=5
if [[ ${1:-} =~ ^[1-9][0-9]*$ ]]; then
  seconds=$1
  shift
fi
mapfile -t known < <(find fuzz -mindepth 2 -maxdepth 2 -name CMakeLists.txt | cut -d/ -f2 | sort)
targets=("${@:-${known[@]}}")
for target in "${targets[@]}"; do
  if [[ " ${known[*]} " != *" $target "* ]]; then
    echo "usage: tools/fuzz.sh [--quick] [SECONDS] [TARGET...]; '$target' is not one of: ${known[*]}" >&2
    exit 2
  fi
done

tools/install-packages.sh build test clang
cmake --preset "$preset" >/dev/null
cmake --build "build-$preset" --parallel "$jobs" --target "${targets[@]/#/fuzz_}"

run_target() {
  local target=$1 corpus=$out/corpus/$1 log=$out/$1.log
  [[ ${KEEP_CORPUS:-} == 1 ]] || rm -rf "$corpus"
  mkdir -p "$corpus" "$out/findings"
  if AIRPANE_FUZZ_SEED_FOLDER=$corpus UBSAN_OPTIONS=print_stacktrace=1 "$out/bin/fuzz_$target" "$corpus" \
    -seed="${FUZZ_SEED:-1}" -max_total_time="$seconds" -timeout=20 -malloc_limit_mb=1024 -print_funcs=0 \
    -artifact_prefix="$out/findings/$target-" >"$log" 2>&1; then
    echo "$target: $(sed -nE 's/^#([0-9]+).*DONE +cov: ([0-9]+).*/\1 inputs, \2 edges/p' "$log"), no findings"
  else
    grep -avE '^#[0-9]+' "$log" | tail -n 80 >&2
    echo "$target: FAILED; repeat it with $out/bin/fuzz_$target $out/findings/$target-*" >&2
    return 1
  fi
}

export -f run_target
export out seconds
# shellcheck disable=SC2016 # the inner shell expands it
printf '%s\n' "${targets[@]}" | xargs -P "$jobs" -n 1 bash -c 'run_target "$1"' run || exit 1
