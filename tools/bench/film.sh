#!/usr/bin/env bash
# The film format beside x264 (superfast, zerolatency, 4:2:0), as two Markdown tables: sizes and speeds at
# equal RGB PSNR, and then the picture that the real programs give over an emulated link.
#   tools/bench/film.sh [CLIP...]    a video or a photo to pan over; default pattern:video
# RATES lists the links in Mbit/s (default "8 25 60"). All traffic stays on loopback.
set -euo pipefail
# shellcheck source=tools/bench/common.sh
source "$(dirname "$0")/common.sh"
frames=60
raw=(-f rawvideo -pix_fmt bgr0 -s "$size" -i)
exact=(-sws_flags accurate_rnd+full_chroma_int+full_chroma_inp)

# One lap, forwards and back, so that it loops with no cut.
prepare() {
  raw_clip "$1" 31 "$scratch/clip.bgr0"
  "${ffmpeg[@]}" "${raw[@]}" "$scratch/clip.bgr0" -filter_complex \
    'split[there][copy];[copy]reverse,trim=start_frame=1:end_frame=30[back];[there][back]concat' \
    -fps_mode passthrough -f rawvideo "$scratch/in.bgr0"
  "${ffmpeg[@]}" "${raw[@]}" "$scratch/in.bgr0" "${exact[@]}" -pix_fmt yuvj420p -f rawvideo "$scratch/in.yuv"
}

run_x264() {
  "${ffmpeg[@]}" -stream_loop -1 -f rawvideo -pix_fmt yuvj420p -s "$size" -r 60 -i "$scratch/in.yuv" -c:v libx264 \
    -threads 1 -preset superfast -tune zerolatency,psnr -g 9999 "$@" "$scratch/x264.h264"
}

# Each takes a frame count and a quantiser.
encode_x264() { run_x264 -frames:v "$1" -qp "$2" -x264-params ipratio=1; }
decode_x264() { "${ffmpeg[@]}" -probesize 32 -i "$scratch/x264.h264" -f null -; }
encode_airpane() { "$lab" encode -q "$scratch/in.bgr0" "$scratch/airpane.h264" --size "$size" --mode motion --threads 1 --frames "$1" --qp "$2"; }
decode_airpane() { "$lab" decode -q "$scratch/airpane.h264" /dev/null --threads 1; }

# psnr_of CODEC FIRST_FRAME: of that codec's last stream.
psnr_of() {
  if [[ $1 == airpane ]]; then
    "$lab" decode -q "$scratch/airpane.h264" -
  else
    "${ffmpeg[@]}" -i "$scratch/x264.h264" "${exact[@]}" -fps_mode passthrough -pix_fmt bgr0 -f rawvideo -
  fi | ffmpeg -nostdin "${raw[@]}" - -stream_loop -1 "${raw[@]}" "$scratch/in.bgr0" -lavfi \
    "[0]trim=start_frame=$2,format=gbrp[a];[1]trim=start_frame=$2,format=gbrp[b];[a][b]psnr=shortest=1" -f null - 2>&1 |
    sed -n 's/.*average:\([0-9.]*\).*/\1/p'
}

# The best of three, in seconds of user time.
user_time() {
  local TIMEFORMAT=%3U
  for _ in 1 2 3; do { time "$@" 2>&3; } 3>&2 2>&1; done | sort -n | sed -n 1p
}

# point CODEC QP: prints dB, Mbit/s, and the ms that a frame takes to encode and to decode.
point() {
  local count times=()
  for count in 1 "$frames"; do times+=("$(user_time "encode_$1" "$count" "$2")" "$(user_time "decode_$1")"); done
  echo "$(psnr_of "$1" 0) $(stat -c %s "$scratch/$1.h264") ${times[*]}" |
    awk -v n="$frames" '{ print $1, $2 * 480 / n / 1e6, ($5 - $3) * 1000 / (n - 1), ($6 - $4) * 1000 / (n - 1) }'
}

# x264's figures are interpolated to our PSNR, on a log scale.
size_row() {
  echo "$(point airpane 29) $(point x264 26) $(point x264 34)" | awk -v clip="$1" '
    function peer(i) { return $(4 + i) * ($(8 + i) / $(4 + i)) ^ (($5 - $1) / ($5 - $9)) }
    { printf "| %s | %.1f | %.1f | %.2f | %.1f | %.1f | %.1f | %.1f |\n", clip, $1, $2, $2 / peer(2), $3, peer(3) / $3, $4, peer(4) / $4 }'
}

# After the first second. x264 gets 0.8 of the link, a buffer of one frame, and all the time that it wants.
live_cell() {
  "$lab" measure -q --source "$scratch/in.bgr0" --size "$size" --fps 60 --loop --frames 240 --rate "$1" --delay 2 \
    --out "$scratch/run" >/dev/null
  local limit
  limit=$(calculate %d "$1 * 800000")
  run_x264 -frames:v 180 -b:v "$limit" -maxrate "$limit" -bufsize $((limit / 60))
  jq -rs --slurpfile quality "$scratch/run/psnr.jsonl" '[., $quality] | transpose | map(add) |
    map(select(.frame >= 60 and .refinement == false)) |
    [(map(pow(10; -.psnr_db / 10)) | add / length | -10 * log10), (map(.latency_ms) | sort | .[length / 2 | floor]), length / 1.8] | @tsv' \
    "$scratch/run/recv.jsonl" | awk -v peer="$(psnr_of x264 60)" '{ printf " %.1f / %.1f, %.0f ms, %.0f%% |", $1, peer, $2, $3 }'
}

read -ra rates <<<"${RATES:-8 25 60}"
echo "| Clip | dB | Mbit/s | Size / x264's | Encode, ms | x264 / ours | Decode, ms | FFmpeg / ours |"
echo "|---|---|---|---|---|---|---|---|"
live_rows=
for clip in "${@:-pattern:video}"; do
  prepare "$clip"
  size_row "${clip##*/}"
  live_rows+="| ${clip##*/} |"
  for rate in "${rates[@]}"; do live_rows+=$(live_cell "$rate"); done
  live_rows+=$'\n'
done
printf '\n| Clip |%s\n|---|%s\n%s' "$(printf ' %s Mbit/s |' "${rates[@]}")" "$(printf -- '---|%.0s' "${rates[@]}")" "$live_rows"
