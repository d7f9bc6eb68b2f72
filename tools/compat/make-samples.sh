#!/usr/bin/env bash
# Has one version's programs write a small sample of each thing that they store, and notes what they
# themselves read from it. open-samples.sh holds another version to that.
#   tools/compat/make-samples.sh BIN FOLDER
set -euo pipefail
# shellcheck source=tools/compat/programs.sh
source "$(dirname "$0")/programs.sh"

bin=$(realpath "$1")
mkdir -p "$2"
cd "$2"

# The link is too slow for exact frames, so the dump has lossy pictures, motion and refinement.
stream "$bin" "$bin" --code "$code" --source pattern:video --size 96x64 --frames 12 --stats send.jsonl \
  -- --rate 1 --loss 3 \
  -- --code "$code" --output "$scratch/frames" --dump dump.h264 --stats recv.jsonl --record recording.mkv

mkdir -p pairings
cp "$XDG_STATE_HOME"/airpane/* pairings/
digest <"$scratch/frames" >dump.sha256
frames_of "$bin" recording.mkv | wc -c >recording.bytes
"$bin/airpane-lab" report -q send.jsonl recv.jsonl --json --out "$scratch/report.html" >summary.json

"$bin/airpane-lab" measure -q --out measured --source pattern:video --size 96x64 --frames 6 --rate 1 >/dev/null
rm measured/{report.html,*.log}
