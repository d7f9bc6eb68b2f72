#!/usr/bin/env bash
# How the programs scale: with a second thread, with the picture's size, and the transport's top speed.
#   tools/bench/scaling.sh [CLIP]    default: pattern:video
set -euo pipefail
# shellcheck source=tools/bench/common.sh
source "$(dirname "$0")/common.sh"

# The best wall time of five, in seconds.
wall() {
  local TIMEFORMAT=%3R
  for _ in 1 2 3 4 5; do { time "$@" 2>&3; } 3>&2 2>&1; done | sort -n | head -n 1
}

# The time of the last 56 of 60 frames, which leaves out the start-up.
encode_seconds() {
  local run=("$lab" encode -q "$scratch/clip.bgr0" --size "$size" --qp "$1" --mode intra --threads "$2")
  "${run[@]}" "$scratch/4.h264" --frames 4
  "${run[@]}" "$scratch/$2-threads.h264"
  calculate %f "$(wall "${run[@]}" /dev/null) - $(wall "${run[@]}" /dev/null --frames 4)"
}
decode_seconds() {
  local run=("$lab" decode -q --threads "$1")
  calculate %f "$(wall "${run[@]}" "$scratch/1-threads.h264" /dev/null) - $(wall "${run[@]}" "$scratch/4.h264" /dev/null)"
}

raw_clip "${1:-pattern:video}" 60 "$scratch/clip.bgr0"
echo "| QP | Encode, two threads / one | Decode, two threads / one |"
echo "|---|---|---|"
for qp in 22 0; do
  encode=$(calculate %.2f "$(encode_seconds "$qp" 1) / $(encode_seconds "$qp" 2)")
  cmp "$scratch/1-threads.h264" "$scratch/2-threads.h264"
  echo "| $qp | $encode | $(calculate %.2f "$(decode_seconds 1) / $(decode_seconds 2)") |"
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
