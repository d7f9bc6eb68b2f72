#!/usr/bin/env bash
# Prints a table of --mode motion's size over --mode intra's at equal RGB PSNR.
#   tools/bench/motion-sizes.sh CLIP...    FRAMES (default 30) and QPS (default "22 30") choose what is coded
set -euo pipefail
if (($# == 0)); then
  echo "usage: $0 CLIP..." >&2
  exit 2
fi
lab=$(dirname "$0")/../../build/bin/airpane-lab
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Prints "BYTES DB" for a mode and a quantiser.
measure() {
  local raw=(-f rawvideo -pix_fmt bgr0 -s "$size" -i) log
  "$lab" encode "$scratch/in.bgr0" "$scratch/out.h264" --size "$size" --mode "$1" --qp "$2" 2>"$scratch/log" ||
    { cat "$scratch/log" >&2; return 1; }
  "$lab" decode "$scratch/out.h264" "$scratch/out.bgr0" 2>"$scratch/log" || { cat "$scratch/log" >&2; return 1; }
  log=$(ffmpeg -nostdin "${raw[@]}" "$scratch/in.bgr0" "${raw[@]}" "$scratch/out.bgr0" \
    -lavfi '[0]format=gbrp[a];[1]format=gbrp[b];[a][b]psnr' -f null - 2>&1)
  echo "$(stat -c %s "$scratch/out.h264") $(sed -n 's/.*PSNR.* average:\([^ ]*\).*/\1/p' <<<"$log")"
}

echo "| Clip | QP | PSNR, dB | Motion over intra |"
echo "|---|---|---|---|"
for clip; do
  size=$(ffprobe -v error -select_streams v:0 -show_entries stream=width,height -of csv=p=0 -i "$clip" |
    awk -F, 'NR == 1 { print $1 "x" $2 }')
  ffmpeg -v error -nostdin -y -noautorotate -i "$clip" -frames:v "${FRAMES:-30}" -pix_fmt bgr0 -f rawvideo "$scratch/in.bgr0"
  for qp in ${QPS:-22 30}; do
    motion=$(measure motion "$qp")
    # Intra coding reaches the same PSNR between these two. Log size is close to linear in PSNR there.
    fine=$(measure intra "$qp")
    coarse=$(measure intra $((qp + 4)))
    printf '| %s | %d ' "$(basename "$clip")" "$qp"
    awk '{ printf "| %.1f | %.2f |\n", $2, $1 / ($3 * ($5 / $3) ^ (($4 - $2) / ($4 - $6))) }' <<<"$motion $fine $coarse"
  done
done
