#!/usr/bin/env bash
# What further receivers cost the sender, and what a weak one costs a good one. All run on loopback.
#   tools/bench/receivers.sh [CLIP]    default: pattern:video
set -euo pipefail
# shellcheck source=tools/bench/common.sh
source "$(dirname "$0")/common.sh"
seconds=5

# listener NAME COMMAND...: starts it for a bounded time, and prints its address.
listener() {
  local log=$scratch/$1.log
  : >"$log"
  timeout 60 "${@:2}" --listen 127.0.0.1:0 >/dev/null 2>>"$log" &
  until grep -oPm1 'listening on \K127\.0\.0\.1:[0-9]*' "$log"; do
    kill -0 $! || return
    sleep 0.05
  done
}
receiver() { listener "$1" "$bin/airpane-recv" --headless --once --stats "$scratch/$1.jsonl"; }

# send SENDER_ARGUMENT...: prints its processor time, in percent of the source's duration.
send() {
  local TIMEFORMAT='%U + %S' spent
  spent=$({ time "$bin/airpane-send" -q --size "$size" --fps 60 --frames $((seconds * 60)) "$@" 2>&3; } 3>&2 2>&1)
  calculate %.0f "100 * ($spent) / $seconds"
}

# Of the first receiver: the share of frames shown, and the median and 95th percentile of their latency.
first_receiver() {
  sleep 0.5
  grep '"refinement":false' "$scratch/1.jsonl" | grep -oP '"latency_ms":\K[0-9.]+' | sort -n |
    awk -v frames=$((seconds * 60)) '{ ms[NR] = $1 }
      END { printf "%.0f%%, %.1f / %.1f ms", 100 * NR / frames, ms[int(NR / 2)], ms[int(NR * 0.95)] }'
}

# row SOURCE_FLAG...
row() {
  local count addresses weak
  for count in 1 2 4; do
    mapfile -t addresses < <(for i in $(seq "$count"); do receiver "$i"; done)
    printf ' %.0f%%; %s |' "$(send "${addresses[@]}" "$@")" "$(first_receiver)"
  done
  weak=$(listener link "$lab" link --to "$(receiver 2)" --rate 2 --loss 3 --delay 20 --duration 60)
  printf ' %.0f%%; %s |\n' "$(send "$(receiver 1)" "$weak" "$@")" "$(first_receiver)"
}

raw_clip "${1:-pattern:video}" 31 "$scratch/clip.bgr0"
echo "| Source | 1 receiver | 2 | 4 | 1 and a weak one |"
echo "|---|---|---|---|---|"
echo "| \`pattern:scroll\` |$(row --source pattern:scroll)"
echo "| video |$(row --source "$scratch/clip.bgr0" --loop)"
