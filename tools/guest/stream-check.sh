#!/usr/bin/env bash
# Streams between the installed programs over loopback. The last picture must arrive exact.
set -euo pipefail
cd "$(mktemp -d)"
export HOME=$PWD AIRPANE_CODE=k7fm-2xqp-9hda

# Five frames of 64x48. Any text will do, but the fourth byte of a pixel does not travel.
for pixel in $(seq 15360); do printf '%03x\0' $((pixel * pixel % 4093)); done >sent.bgr0
timeout 120 airpane-recv --headless --once --listen 127.0.0.1:7410 \
  --output shown.bgr0 --record shown.mkv --stats recv.jsonl &
receiver=$!
timeout 120 airpane-send 127.0.0.1 --source sent.bgr0 --size 64x48 --fps 0 --wait 60 --stats send.jsonl
wait "$receiver"
cmp <(tail -c 12288 sent.bgr0) <(tail -c 12288 shown.bgr0)
airpane-lab report send.jsonl recv.jsonl
[[ -s shown.mkv && -s report.html ]]
rm -r "$PWD"
