#!/usr/bin/env bash
# Both rate controllers on recorded links, in virtual time, as rows of a Markdown table.
#   tools/bench/traces.sh TRACE...    SECONDS_EACH (default 15) and CLIP (default pattern:video) may be set
set -euo pipefail
# shellcheck source=tools/bench/common.sh
source "$(dirname "$0")/common.sh"

source_flags=(--source "${CLIP:-pattern:video}" --loop)
[[ -n ${CLIP:-} ]] || source_flags+=(--size 960x540)
figure() { sed "s/.*\"$1\":\([0-9.]*\).*/\1/" "$scratch/$2.json"; }
spoiled() { echo $(($(figure late_frames "$1") + $(figure torn_frames "$1"))); }

echo "| Trace | Not whole in time: default | paper | Of which torn: default | paper | 5th-percentile dB: default | paper |"
echo "|---|---|---|---|---|---|---|"
for trace in "$@"; do
  for controller in default paper; do
    "$lab" simulate "${source_flags[@]}" --duration "${SECONDS_EACH:-15}" --trace "$trace" --delay 1 --mode intra \
      --latency 10 --rate-control "$controller" --threads 1 --no-oracle --json >"$scratch/$controller.json" 2>/dev/null
  done
  name=${trace##*/}
  printf '| %s | %d | %d | %d | %d | %.1f | %.1f |\n' "${name%.*}" "$(spoiled default)" "$(spoiled paper)" \
    "$(figure torn_frames default)" "$(figure torn_frames paper)" "$(figure psnr_p5_db default)" "$(figure psnr_p5_db paper)"
done
