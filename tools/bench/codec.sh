#!/usr/bin/env bash
# The codec beside x264 and FFmpeg on one thread, at equal RGB PSNR, as rows of a Markdown table.
#   tools/bench/codec.sh [CLIP...]    a video, a photo to pan over, or pattern:NAME; default pattern:video
# QPS lists the quantisers (default "22 30 0"), and AIRPANE_SIMD=avx2 caps airpane's instruction set.
set -euo pipefail
# shellcheck source=tools/bench/common.sh
source "$(dirname "$0")/common.sh"
few=4
many=40
raw=(-f rawvideo -pix_fmt bgr0 -s "$size" -i)
exact=(-sws_flags accurate_rnd+full_chroma_int+full_chroma_inp)

# Each takes a frame count, and the encoders a quantiser.
encode_airpane() { "$lab" encode -q "$scratch/in.bgr0" "$scratch/airpane$1.h264" --size "$size" --qp "$2" --mode intra --threads 1 --frames "$1"; }
decode_airpane() { "$lab" decode -q "$scratch/airpane$1.h264" /dev/null --threads 1; }
encode_x264() {
  "${ffmpeg[@]}" -f rawvideo -pix_fmt yuvj444p -s "$size" -i "$scratch/in.yuv" -frames:v "$1" -c:v libx264 -threads 1 \
    -preset ultrafast -tune zerolatency -qp "$2" -g 1 -x264-params slice-max-size=1300:ipratio=1 "$scratch/x264$1.h264"
}
decode_x264() { "${ffmpeg[@]}" -probesize 32 -i "$scratch/x264$1.h264" -f null -; }

# User time for a frame, in ms: the best of three, without the start-up.
per_frame() {
  local TIMEFORMAT=%3U frames best=()
  for frames in "$few" "$many"; do
    best+=("$(for _ in 1 2 3; do { time "$1" "$frames" "${2:-}" 2>&3; } 3>&2 2>&1; done | sort -n | head -n 1)")
  done
  calculate %.2f "1000 * (${best[1]} - ${best[0]}) / ($many - $few)"
}

# Prints the RGB PSNR, and the Mbit/s at 60 frames a second, of the first few frames.
quality() {
  "encode_$1" "$few" "$2"
  if [[ $1 == airpane ]]; then
    "$lab" decode -q "$scratch/airpane$few.h264" "$scratch/out.bgr0"
  else
    "${ffmpeg[@]}" -i "$scratch/x264$few.h264" "${exact[@]}" -pix_fmt bgr0 -f rawvideo "$scratch/out.bgr0"
  fi
  local db
  db=$(ffmpeg -nostdin "${raw[@]}" "$scratch/out.bgr0" "${raw[@]}" "$scratch/in.bgr0" \
    -lavfi '[0]format=gbrp[a];[1]format=gbrp[b];[a][b]psnr=shortest=1' -f null - 2>&1 | sed -n 's/.*average:\([0-9.inf]*\).*/\1/p')
  echo "$db $(calculate %.2f "$(stat -c %s "$scratch/$1$few.h264") * 8 * 60 / $few / 1e6")"
}

# Prints x264's nearest quantiser for a PSNR, and its rate interpolated to exactly that PSNR.
x264_matching() {
  local fine=1 coarse=51 middle db rate fine_db fine_rate
  while ((coarse - fine > 1)); do
    middle=$(((fine + coarse) / 2))
    read -r db rate < <(quality x264 "$middle")
    if (($(calculate %d "($db > $1)"))); then fine=$middle; else coarse=$middle; fi
  done
  read -r fine_db fine_rate < <(quality x264 "$fine")
  read -r db rate < <(quality x264 "$coarse")
  echo "$(calculate %d "($fine_db - $1 < $1 - $db ? $fine : $coarse)")" \
    "$(calculate %.2f "$rate + ($fine_rate - $rate) * ($1 - $db) / ($fine_db - $db)")"
}

echo "| Clip | QP | dB | Mbit/s | Size / x264's | Encode, ms | x264 / ours | Decode, ms | FFmpeg / ours |"
echo "|---|---|---|---|---|---|---|---|---|"
for clip in "${@:-pattern:video}"; do
  raw_clip "$clip" "$many" "$scratch/clip.bgr0"
  # Every other frame is mirrored, so that no macroblock can be skipped.
  "${ffmpeg[@]}" "${raw[@]}" "$scratch/clip.bgr0" -vf "hflip=enable='mod(n,2)'" -f rawvideo "$scratch/in.bgr0"
  "${ffmpeg[@]}" "${raw[@]}" "$scratch/in.bgr0" "${exact[@]}" -pix_fmt yuvj444p -f rawvideo "$scratch/in.yuv"
  for qp in ${QPS:-22 30 0}; do
    read -r db rate < <(quality airpane "$qp")
    if [[ $db == inf ]]; then
      db=exact peer_qp=0
      read -r _ peer_rate < <(quality x264 0)
    else
      read -r peer_qp peer_rate < <(x264_matching "$db")
      db=$(calculate %.1f "$db")
    fi
    encode=$(per_frame encode_airpane "$qp")
    peer_encode=$(per_frame encode_x264 "$peer_qp")
    decode=$(per_frame decode_airpane)
    peer_decode=$(per_frame decode_x264)
    printf '| %s | %s | %s | %.0f | %s | %.1f | %s | %.1f | %s |\n' "${clip##*/}" "$qp" "$db" "$rate" \
      "$(calculate %.2f "$rate / $peer_rate")" "$encode" "$(calculate %.1f "$peer_encode / $encode")" \
      "$decode" "$(calculate %.1f "$peer_decode / $decode")"
  done
done
