# shellcheck shell=bash
# What the benchmark scripts share: the build, a scratch folder, and a clip, which is 1080p
# unless SIZE says otherwise.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
bin=$root/build/bin
lab=$bin/airpane-lab
size=${SIZE:-1920x1080}
[[ $size =~ ^[0-9]+x[0-9]+$ ]] || { echo "SIZE must be WIDTHxHEIGHT, not '$size'" >&2 && exit 2; }
ffmpeg=(ffmpeg -v error -nostdin -y -threads 1)
export LC_ALL=C

"$root/tools/install-packages.sh" build test bench
(cd "$root" && cmake --preset test --log-level=WARNING >/dev/null)
cmake --build "$root/build" --target airpane-send airpane-recv airpane-lab screen_benchmark transport_benchmark >/dev/null

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export AIRPANE_CODE=k7fm-2xqp-9hda XDG_STATE_HOME=$scratch

# raw_clip SOURCE FRAMES OUT: a video, or a pan over a still image, or pattern:NAME, as raw frames.
raw_clip() {
  local fit="scale=${size/x/:}"
  case $1 in
  pattern:*)
    "$lab" encode -q "$1" - --size "$size" --frames "$2" --qp 0 --mode intra | "$lab" decode -q - "$3"
    return
    ;;
  *.png | *.jpg) fit="format=rgb24,loop=-1:1,crop=${size/x/:}:n*3:n*2" ;;
  esac
  "${ffmpeg[@]}" -i "file:$1" -vf "$fit" -frames:v "$2" -pix_fmt bgr0 -f rawvideo "$3"
}

# calculate FORMAT EXPRESSION: the expression is ours, never a user's text.
calculate() { awk "BEGIN { printf \"$1\", $2 }"; }
