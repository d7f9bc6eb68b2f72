#!/usr/bin/env bash
# airpane and the papers' other systems, on a film and on a desktop, over the 60 GHz channel.
#   tools/comparison.sh OUT_DIR [FILM]    default: pattern:video
# SIZE (default 960x540), FRAMES (30) and SEED (6, in which someone crosses the beam after 0.15 s) may be set.
set -euo pipefail
if (($# < 1 || $# > 2)); then
  echo "usage: tools/comparison.sh OUT_DIR [FILM]" >&2
  exit 2
fi
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/tools/build.sh" >&2
out=$1

compare() {
  local sizing=--max-size
  [[ $2 != pattern:* ]] || sizing=--size
  "$root/build/bin/airpane-lab" compare --source "$2" "$sizing" "${SIZE:-960x540}" --frames "${FRAMES:-30}" \
    --channel 60ghz --seed "${SEED:-6}" --out "$out/$1"
}
compare film "${2:-pattern:video}"
echo
compare desktop pattern:desktop
