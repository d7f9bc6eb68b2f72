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

# The pages that a process has touched outside the mappings of files, in MB.
heap_megabytes() {
  awk '/^[0-9a-f]+-/ { own = NF == 5 || $6 == "[heap]" } own && /^Anonymous:/ { kb += $2 }
    END { printf "%.0f", kb * 1.024 / 1000 }' "/proc/$1/smaps"
}

# memory_row LABEL SENDER_FLAG...
memory_row() {
  local receiver sender address
  : >"$scratch/log"
  "$bin/airpane-recv" --listen 127.0.0.1:0 --headless --once 2>>"$scratch/log" &
  receiver=$!
  until address=$(grep -om1 '127\.0\.0\.1:[0-9]*' "$scratch/log"); do kill -0 "$receiver" && sleep 0.05; done
  "$bin/airpane-send" -q "$address" --no-audio --duration 3 "${@:2}" &
  sender=$!
  sleep 2.8
  echo "| $1 | $(heap_megabytes "$sender") | $(heap_megabytes "$receiver") |"
  wait "$sender" "$receiver"
}

echo
echo "| Source | Sender, MB | Receiver, MB |"
echo "|---|---|---|"
timeout 20 Xvfb -displayfd 3 -screen 0 "${size}x24" 3>"$scratch/display" 2>/dev/null &
server=$!
until [[ -s $scratch/display ]]; do kill -0 "$server" && sleep 0.05; done
unset WAYLAND_DISPLAY XDG_SESSION_TYPE
export DISPLAY
DISPLAY=:$(<"$scratch/display")
timeout 20 ffplay -v quiet -an -noborder -f lavfi "testsrc2=s=$size:r=10" 2>/dev/null &
player=$!
sleep 1
for mode in intra auto motion; do memory_row "A 1080p screen, \`--mode $mode\`" --mode "$mode" --qp 24; done
kill "$player" "$server"
for picture in 1920x1080 3840x2160 7680x4320; do
  memory_row "\`pattern:video\`, $picture" --source pattern:video --size "$picture"
done

echo
"$root/build/benchmarks/bin/transport_benchmark" 2>/dev/null
