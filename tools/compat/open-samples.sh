#!/usr/bin/env bash
# Checks that these programs open all that another version stored, and read the same from it.
#   tools/compat/open-samples.sh BIN FOLDER    FOLDER is from make-samples.sh
set -euo pipefail
# shellcheck source=tools/compat/programs.sh
source "$(dirname "$0")/programs.sh"

bin=$(realpath "$1")
cd "$2"

# With no code, only the remembered key can let the sender in.
install -d -m 700 "$XDG_STATE_HOME/airpane"
install -m 600 pairings/* "$XDG_STATE_HOME/airpane"
[[ $("$bin/airpane-send" --list-peers) == *projector* ]] || fail "the sender does not list its receiver"
[[ $("$bin/airpane-recv" --list-peers) == *laptop* ]] || fail "the receiver does not list its sender"
stream "$bin" "$bin" --source pattern:video --size 96x64 --frames 2 -- --
echo "ok: pairings"

[[ $("$bin/airpane-lab" decode -q dump.h264 - | digest) == "$(<dump.sha256)" ]] ||
  fail "the dump decodes to other pixels than its receiver showed"
echo "ok: dump"

# By length, as the pixels depend on the version of FFmpeg's colour conversion.
[[ $(frames_of "$bin" recording.mkv | wc -c) == "$(<recording.bytes)" ]] || fail "the recording does not play whole"
echo "ok: recording"

# same_figures SUMMARY RUN...: the report has each figure of that summary, with the same value.
same_figures() {
  local changed
  changed=$("$bin/airpane-lab" report -q "${@:2}" --json --out "$scratch/report.html" |
    jq -r --slurpfile old "$1" '. as $new | $old[0] | del(.label) | to_entries[] | select($new[.key] != .value)
      | "\(.key) was \(.value), and is \($new[.key])"')
  [[ -z $changed ]] || fail "$1: $changed"
}
same_figures summary.json send.jsonl recv.jsonl
same_figures measured/summary.json measured
echo "ok: statistics"
