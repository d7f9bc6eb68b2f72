#!/usr/bin/env bash
# One end of the experiment in docker-compose.yml. Its settings are in the environment: docs/docker.md.
#   experiment.sh sender|receiver
set -euo pipefail

role=${1:-}
profiles=$(dirname "$0")/profiles
# The tests move these four, to run without containers.
meeting=${EXPERIMENT_MEETING:-/meeting}
results=${EXPERIMENT_RESULTS:-/results}
address=${EXPERIMENT_ADDRESS:-receiver:7410}
listen=${EXPERIMENT_ADDRESS:-:7410}

fail() {
  printf 'airpane: %s\n' "${1//[[:cntrl:]]/?}" >&2
  exit "${2:-1}"
}

# Splits TEXT at white space into the array NAME. Nothing in it is expanded.
split() { read -r -d '' -a "$1" <<<"$2" || true; }

# Sets `link` to the flags of airpane-lab netem, and `label` to their short form.
choose_link() {
  local setting names hints
  [[ -n ${PROFILE:-}${NETEM:-}${NETEM_BACK:-}${RATE:-}${TRACE:-} ]] || PROFILE=wifi-good
  link=(--device eth0)
  if [[ -f ${PROFILE:-} ]]; then
    link+=("--profile=$PROFILE")
  elif [[ -f $profiles/${PROFILE:-clean}.txt ]]; then
    link+=("--profile=$profiles/${PROFILE:-clean}.txt")
  else
    names=$(basename -s .txt "$profiles"/*.txt)
    fail "PROFILE: '$PROFILE' is not a file in the input folder, nor one of ${names//$'\n'/, }" 2
  fi
  [[ -z ${TRACE:-} || -f $TRACE ]] || fail "TRACE: '$TRACE' is not a file in the input folder; INPUT sets that" 2
  label=${PROFILE:-}
  for setting in NETEM RATE TRACE QUEUE SEED; do
    [[ -z ${!setting:-} ]] || link+=("--${setting,,}=${!setting}") label+=" ${setting,,}: ${!setting};"
  done
  split hints "${TRACE_FLAGS:-}"
  link+=("${hints[@]}")
  label+=${NETEM_BACK:+ back: $NETEM_BACK}
  label=${label# } label=${label%;}
}

# Each end holds a lock while it streams, so the other sees it go, even if it is killed.
meet() {
  exec 9>"$meeting/$role.new"
  flock 9
  mv "$meeting/$role.new" "$meeting/$role"
  until [[ -e $meeting/$other ]]; do
    ((SECONDS < 120)) || fail "the $other did not start; 'docker compose up' starts both ends"
    sleep 0.1
  done
}

other_has_ended() { flock --shared --nonblock "$meeting/$other" true; }

# Makes the run's folder and the pairing code. They belong to whoever owns the results, or else the input.
prepare() {
  local name model=$results
  if ((EUID == 0)) && [[ $(stat -c %u "$results") == 0 ]]; then
    model=.
    # Docker makes a missing folder as root.
    [[ $(stat -c %a "$results") != 755 || -n $(ls -A "$results") ]] || chown --reference=. "$results"
  fi
  name=$(date -u +%Y-%m-%d_%H-%M-%S)
  until [[ ! -e $results/$name ]]; do name+=_; done
  mkdir "$results/$name" "$meeting/state"
  ln -sfnT "$name" "$results/latest"
  ((EUID != 0)) || chown -h --reference="$model" "$results/$name" "$results/latest" "$meeting/state"
  od -An -N8 -tx1 /dev/urandom | tr -d ' \n' >"$meeting/code"
  ln -s "$results/$name" "$meeting/run"
}

# Only tc needs root.
join_run() {
  run=$(readlink "$meeting/run")
  AIRPANE_CODE=$(<"$meeting/code")
  export AIRPANE_CODE XDG_STATE_HOME=$meeting/state XDG_CACHE_HOME=$meeting/state
  as_owner=()
  ((EUID != 0)) || as_owner=(setpriv --reuid "$(stat -c %u "$run")" --regid "$(stat -c %g "$run")" --clear-groups)
}

# Runs airpane-lab netem with these arguments until it ends, or until the other end has. If pictures
# came, it gets 10 s more to finish.
stream() {
  local job ticks_left=100 status=0
  airpane-lab netem "${link[@]}" --follow "$run/send.jsonl" "$@" 9>&- &
  job=$!
  trap 'kill "$job" 2>/dev/null || true' INT TERM
  while kill -0 "$job" 2>/dev/null; do
    if ((ticks_left > 0)) && other_has_ended; then
      [[ -s $run/recv.jsonl ]] || ticks_left=1
      ((--ticks_left > 0)) || kill "$job" 2>/dev/null || true
    fi
    sleep 0.1 || true
  done
  wait "$job" || status=$?
  exec 9>&-
  return "$status"
}

receiver() {
  local flags
  split flags "${RECEIVE_FLAGS:-}"
  [[ -n ${DISPLAY:-} ]] || flags+=(--headless)
  prepare
  meet
  join_run
  stream --back ${NETEM_BACK:+"--netem=$NETEM_BACK"} -- "${as_owner[@]}" env -C "$run" \
    airpane-recv --once --listen "$listen" --stats recv.jsonl "${flags[@]}"
}

sender() {
  local flags status=0
  split flags "${SEND_FLAGS:-}"
  meet
  join_run
  stream --log "$run/link.jsonl" -- "${as_owner[@]}" \
    airpane-send "$address" --no-offload --wait 60 --stats "$run/send.jsonl" \
    "--source=${SOURCE:-pattern:desktop}" "--duration=${DURATION:-15}" "${flags[@]}" || status=$?
  flock --shared "$meeting/$other" true
  ((EUID != 0)) || chown -hR --reference="$run" "$run"
  [[ -s $run/recv.jsonl ]] || fail "no picture arrived, so there is no report"

  split flags "${REPORT_FLAGS:-}"
  "${as_owner[@]}" airpane-lab report "$run" --out "$run" "--label=$label" "${flags[@]}"
  echo "airpane: the report is latest/report.html in the results folder" >&2
  return "$status"
}

case $role in
  sender) other=receiver ;;
  receiver) other=sender ;;
  *) fail "give 'sender' or 'receiver'" 2 ;;
esac
choose_link
# Both ends check all the settings, so that neither waits for one that has given up.
airpane-lab netem "${link[@]}" ${NETEM_BACK:+"--netem=$NETEM_BACK"} --print 0 --quiet >/dev/null
"$role"
