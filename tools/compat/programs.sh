# shellcheck shell=bash
# For scripts that run two versions' programs against each other, on loopback. Sourcing it makes the
# folder $scratch, which goes at exit, along with any program that is still running.

scratch=$(mktemp -d)
clean_up() {
  local running
  mapfile -t running < <(jobs -p)
  kill "${running[@]}" 2>/dev/null || true
  wait
  rm -rf "$scratch"
}
trap clean_up EXIT

# The user's own code and pairings are left alone.
unset AIRPANE_CODE
export XDG_STATE_HOME=$scratch/state
# shellcheck disable=SC2034 # for the scripts that source this
code=k7fm-2xqp-9hda
# No program outlasts this, in seconds. Each needs under ten on an idle machine.
patience=120

fail() {
  echo "FAILED: $*" >&2
  tail -n 5 "$scratch"/*.log >&2 2>/dev/null || true
  exit 1
}

# listen NAME PROGRAM FLAG...: starts it in the background, and sets `pid`, and `address` to where it listens.
listen() {
  local log=$scratch/$1.log
  : >"$log"
  timeout "$patience" "${@:2}" --listen 127.0.0.1:0 2>>"$log" &
  pid=$!
  until address=$(grep -om1 'listening on 127.0.0.1:[0-9]\+' "$log"); do
    kill -0 "$pid" 2>/dev/null || fail "$2 did not start"
    sleep 0.05
  done
  address=${address##* }
}

# stream SENDER_BIN RECEIVER_BIN SENDER_FLAG... -- LINK_FLAG... -- RECEIVER_FLAG...
# One whole session through an emulated link. Both ends must finish without error.
stream() {
  local from=$1 to=$2 sender_flags=() link_flags=() receiver link
  shift 2
  while [[ $1 != -- ]]; do sender_flags+=("$1") && shift; done
  shift
  while [[ $1 != -- ]]; do link_flags+=("$1") && shift; done
  shift
  listen receiver "$to/airpane-recv" --once --headless --no-announce --name projector "$@"
  receiver=$pid
  listen link "$from/airpane-lab" link --to "$address" "${link_flags[@]}"
  link=$pid
  timeout "$patience" "$from/airpane-send" "$address" --name laptop "${sender_flags[@]}" \
    </dev/null 2>"$scratch/sender.log" || fail "the sender ended with status $?"
  wait "$receiver" || fail "the receiver ended with status $?"
  kill "$link"
  wait "$link" || true
}

digest() { sha256sum | cut -d ' ' -f 1; }

# frames_of BIN SOURCE [FLAG...]: the source's frames as that version reads them, in raw bgr0.
frames_of() {
  "$1/airpane-lab" encode -q --qp 0 --mode intra "${@:2}" - | "$1/airpane-lab" decode -q - -
}
