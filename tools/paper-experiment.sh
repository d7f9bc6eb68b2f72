#!/usr/bin/env bash
# The experiment of Belyaev, Turlikov and Ukhanova (2010), in virtual time: 1080p60 over a 60 GHz link
# that people cross, with L = 1 ms. It draws their Figure 2, and writes a report.
#   tools/paper-experiment.sh OUT_DIR [NATURAL_CLIP]    default: pattern:video
# SECONDS_EACH (default 5) and SEED (default 2, in which people cross four times) may be set.
set -euo pipefail
if (($# < 1 || $# > 2)); then
  echo "usage: tools/paper-experiment.sh OUT_DIR [NATURAL_CLIP]" >&2
  exit 2
fi
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/tools/build.sh" >&2
lab=$root/build/bin/airpane-lab
out=$1

simulate() {
  echo "$1:"
  "$lab" simulate --source "$2" --loop --fps 60 --duration "${SECONDS_EACH:-5}" --channel 60ghz --seed "${SEED:-2}" \
    --rate-control paper --timing raster --mode intra --latency 1 --no-oracle --out "$out/$1"
}
simulate natural "${2:-pattern:video}"
simulate desktop pattern:desktop
"$lab" report "$out/natural" "$out/desktop" --label "Natural video" --label Desktop \
  --out "$out/report.html" --figure "$out/figure2.svg"
