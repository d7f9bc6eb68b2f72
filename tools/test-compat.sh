#!/usr/bin/env bash
# Checks today's programs against each release in tools/compat/releases.txt: they stream to each other
# through loss, and what the release stored still opens. The first run builds each release from git.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh compat
tools/build.sh >&2
today=$PWD/build/bin
# shellcheck source=tools/compat/programs.sh
source tools/compat/programs.sh

# ends_exact SENDER_BIN RECEIVER_BIN PATTERN WxH FRAMES 'PAIRING_FLAGS' LINK_FLAG...
ends_exact() {
  local from=$1 to=$2 pattern=pattern:$3 size=$4 frames=$5 pairing
  read -ra pairing <<<"$6"
  local frame_bytes=$((${size%x*} * ${size#*x} * 4))
  stream "$from" "$to" "${pairing[@]}" --source "$pattern" --size "$size" --frames "$frames" --stats "$scratch/send.jsonl" \
    -- "${@:7}" -- "${pairing[@]}" --output "$scratch/shown" --dump "$scratch/dump.h264"
  jq -es 'any(.retransmissions > 0)' "$scratch/send.jsonl" >/dev/null || fail "the link lost nothing"
  cmp -s <(tail -c "$frame_bytes" "$scratch/shown") \
    <(frames_of "$from" "$pattern" --size "$size" --frames "$frames" | tail -c "$frame_bytes") ||
    fail "the last picture differs from the source's last frame"
  "$today/airpane-lab" decode -q "$scratch/dump.h264" - | cmp -s - "$scratch/shown" ||
    fail "the dump decodes to other pixels than its receiver showed"
}

# streams SENDER_BIN RECEIVER_BIN
streams() {
  rm -rf "$XDG_STATE_HOME"
  ends_exact "$@" desktop 640x360 90 "--code $code" --rate 40 --delay 2 --loss 5
  echo "ok: pairs by code, and a desktop ends exact"

  # A sender would take its most compact format here, if the receiver had it.
  ends_exact "$@" video 960x540 120 "" --rate 4 --delay 2 --loss 2
  jq -es 'any(.qp_max > 20)' "$scratch/send.jsonl" >/dev/null || fail "the link was not slow for this video"
  echo "ok: remembers the pairing, and full-screen video on a slow link ends exact"

  ends_exact "$@" scroll 333x201 60 --insecure --rate 10 --burst-loss 5 --loss 5 --reorder 2 --duplicate 2
  echo "ok: scrolling under --insecure ends exact"

  stream "$@" --source "$scratch/tone.mkv" -- --loss 2 -- --record "$scratch/recording.mkv"
  # The tone peaks at -18 dB, and a recording with no sound has a silent track.
  ffmpeg -nostdin -i "$scratch/recording.mkv" -vn -af volumedetect -f null - 2>&1 |
    awk '/max_volume/ { loud = $(NF - 1) > -30 } END { exit !loud }' || fail "no sound arrived"
  echo "ok: sound"
}

ffmpeg -nostdin -v error -f lavfi -i testsrc=size=160x120:duration=1.5 -f lavfi -i sine=duration=1.5 \
  -c:v ffv1 -c:a flac "$scratch/tone.mkv"

# Unless today's ends choose the film format here, the slow link above proves nothing.
ends_exact "$today" "$today" video 960x540 120 --insecure --rate 4 --delay 2 --loss 2
ffprobe -v error -show_entries frame=pix_fmt -of csv=p=0 "$scratch/dump.h264" >"$scratch/formats"
grep -q 420p "$scratch/formats" || fail "today's programs did not use the film format on the slow link"

mapfile -t releases < <(grep -vE '^(#|$)' tools/compat/releases.txt)
for release in "${releases[@]}"; do
  released=$(tools/compat/build-release.sh "$release")
  echo "== today's sender, to the receiver of $release"
  streams "$today" "$released"
  echo "== the sender of $release, to today's receiver"
  streams "$released" "$today"
  echo "== what $release stores"
  tools/compat/make-samples.sh "$released" "$scratch/$release"
  tools/compat/open-samples.sh "$today" "$scratch/$release"
done
echo "== passed in $SECONDS s"
