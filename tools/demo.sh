#!/usr/bin/env bash
# Streams a desktop scene over loopback, through a link that falters and recovers, into a window.
# With no display it runs headless. Either way it ends with a summary.
#   tools/demo.sh [SENDER_FLAG...]    such as: --source film.mp4 --rate-control paper --duration 60
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/tools/build.sh" >&2
bin=$root/build/bin

scratch=$(mktemp -d)
started=()
finish() {
  kill "${started[@]}" 2>/dev/null || true
  wait
  rm -rf "$scratch"
}
trap finish EXIT

# The demo pairs with a code of its own, and leaves the user's pairings alone.
AIRPANE_CODE=$(od -An -N6 -tx1 /dev/urandom | tr -d ' \n')
export AIRPANE_CODE XDG_STATE_HOME=$scratch

# Starts a program in the background, and sets `address` to where it listens.
start() {
  local log=$scratch/$1.log
  : >"$log"
  "$bin/$1" "${@:2}" --listen 127.0.0.1:0 2>>"$log" &
  started+=($!)
  until address=$(grep -om1 'listening on [0-9.:]*' "$log"); do
    if ! kill -0 $! 2>/dev/null; then
      cat "$log" >&2
      exit 1
    fi
    sleep 0.05
  done
  address=${address##* }
}

cat >"$scratch/link.csv" <<'TRACE'
seconds,Mbit/s
0,300
4,8
7,0
7.5,30
10,300
15,300
TRACE

display=()
[[ -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]] || display=(--headless)
start airpane-recv --once --name demo "${display[@]}"
receiver=${started[0]}
start airpane-lab link --to "$address" --trace "$scratch/link.csv" --delay 1 --loss 0.5

echo "The link: 300 Mbit/s, 8 after 4 s, an outage at 7 s, then 30, and 300 again at 10 s."
((${#display[@]} > 0)) || echo "Press H in the window for its keys."
"$bin/airpane-send" "$address" --source pattern:desktop --duration 14 --wait 10 "$@" <&0 &
sender=$!
started+=("$sender")
# Closing the window ends the demo too.
wait -n -p first "$receiver" "$sender"
# shellcheck disable=SC2154 # wait sets it
if [[ $first == "$sender" ]]; then wait "$receiver"; else kill "$sender" 2>/dev/null || true; fi
grep 'presented' "$scratch/airpane-recv.log" || true
