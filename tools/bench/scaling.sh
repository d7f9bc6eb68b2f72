#!/usr/bin/env bash
# How the programs scale: with a second thread, with the picture's size, and the transport's top speed.
#   tools/bench/scaling.sh [CLIP]    default: pattern:video
set -euo pipefail
# shellcheck source=tools/bench/common.sh
source "$(dirname "$0")/common.sh"

wall() {
  local TIMEFORMAT=%3R
  { time "$@" 2>&3; } 3>&2 2>&1
}

# coder QP THREADS FRAMES [OUT]
encode() {
  "$lab" encode -q "$scratch/clip.bgr0" "${4:-/dev/null}" --size "$size" --mode intra --qp "$1" --threads "$2" --frames "$3"
}
decode() { "$lab" decode -q "$scratch/$3.h264" /dev/null --threads "$2"; }

# speed_up CODER QP: the median of nine rounds. Each times the last 56 of 60 frames, which leaves out the
# start-up, on one thread and then on two.
speed_up() {
  local threads seconds=()
  for _ in {1..9}; do
    for threads in 1 2; do
      seconds[threads]="$(wall "$@" "$threads" 60) - $(wall "$@" "$threads" 4)"
    done
    calculate '%.2f\n' "(${seconds[1]}) / (${seconds[2]})"
  done | sort -n | sed -n 5p
}

raw_clip "${1:-pattern:video}" 60 "$scratch/clip.bgr0"
echo "| QP | Encode, two threads / one | Decode, two threads / one |"
echo "|---|---|---|"
for qp in 22 0; do
  encode "$qp" 1 4 "$scratch/4.h264"
  encode "$qp" 1 60 "$scratch/60.h264"
  encode "$qp" 2 60 - | cmp - "$scratch/60.h264"
  echo "| $qp | $(speed_up encode "$qp") | $(speed_up decode "$qp") |"
done

# The most private memory that each of two processes holds until the first ends, in MB.
peak_megabytes() {
  local peaks=(0 0) pids=("$@") i now
  while kill -0 "$1" 2>/dev/null; do
    for i in 0 1; do
      now=$(sed -n 's/^RssAnon:\s*\([0-9]*\).*/\1/p' "/proc/${pids[i]}/status" 2>/dev/null || true)
      ((${now:-0} <= peaks[i])) || peaks[i]=$now
    done
    sleep 0.02
  done
  echo "$((peaks[0] / 1000)) | $((peaks[1] / 1000))"
}

echo
echo "| Size | Sender, MB | Receiver, MB |"
echo "|---|---|---|"
for picture in 1920x1080 3840x2160 7680x4320; do
  : >"$scratch/log"
  "$bin/airpane-recv" --listen 127.0.0.1:0 --headless --once 2>>"$scratch/log" &
  receiver=$!
  until address=$(grep -om1 '127\.0\.0\.1:[0-9]*' "$scratch/log"); do kill -0 "$receiver" && sleep 0.05; done
  "$bin/airpane-send" -q "$address" --source pattern:video --size "$picture" --duration 1 &
  memory=$(peak_megabytes $! "$receiver")
  wait
  echo "| $picture | $memory |"
done

echo
"$root/build/benchmarks/bin/transport_benchmark" 2>/dev/null
