#!/usr/bin/env bash
# Screen-to-screen latency and picture quality beside TigerVNC and an x264 pipeline, as rows of a Markdown table. Needs root.
#   tools/bench/screen.sh [SCENE:LINK...]    default: every row of docs/performance.md
# Scenes: typing, scroll, video (CLIP names its file). Links: clean, wifi (100 Mbit/s), lossy (that, with
# 2% loss each way), drop (100, then 10 for a third of the time), thin (25 Mbit/s).
# PRODUCTS picks the columns, and SIZE the screen, such as 2560x1600 or 3840x2160.
# The two ends run in network namespaces made here, and nothing leaves them.
set -euo pipefail
if ((EUID != 0)); then
  echo "this needs root, to make network namespaces" >&2
  exit 1
fi
# shellcheck source=tools/bench/common.sh
source "$(dirname "$0")/common.sh"
near=airpane-bench-$$-near
far=airpane-bench-$$-far
near_address=192.0.2.1
far_address=192.0.2.2
read -ra products <<<"${PRODUCTS:-airpane tigervnc x264}"
export HOME=$scratch

remove_network() { for space in "$near" "$far"; do ip netns del "$space" 2>/dev/null || true; done; }
trap 'remove_network; rm -rf "$scratch"' EXIT

shape() { tc -n "$near" qdisc replace dev v0 root tbf rate "$1mbit" burst 16kb limit 1mb; }

make_network() {
  ip netns add "$near"
  ip netns add "$far"
  ip link add v0 netns "$near" type veth peer name v0 netns "$far"
  ip -n "$near" addr add "$near_address/24" dev v0
  ip -n "$far" addr add "$far_address/24" dev v0
  for space in "$near" "$far"; do
    ip -n "$space" link set v0 up
    [[ $1 != lossy ]] || ip netns exec "$space" nft 'add table ip t;
      add chain ip t c { type filter hook prerouting priority 0; }; add rule ip t c numgen random mod 100 < 2 drop'
  done
  [[ $1 != clean ]] || return 0
  ip -n "$near" link set v0 gso_max_segs 1
  if [[ $1 == thin ]]; then shape 25; else shape 100; fi
}

# choose_product PRODUCT LINK: sets `send` and `receive`.
choose_product() {
  local tuning=(speed-preset=ultrafast bitrate=40000)
  [[ $2 != thin ]] || tuning=(speed-preset=superfast bitrate=20000)
  case $1 in
  airpane)
    send=("$bin/airpane-send" "$far_address")
    receive=("$bin/airpane-recv" --listen "$far_address" --fullscreen)
    ;;
  tigervnc)
    send=(X0tigervnc -interface "$near_address" -rfbport 5900 -SecurityTypes None -FrameRate 60 -MaxProcessorUsage 100)
    receive=(sh -c "sleep 1; exec xtigervncviewer -FullScreen -RemoteResize=0 -AlertOnFatalError=0 $near_address::5900")
    ;;
  x264)
    send=(gst-launch-1.0 -q ximagesrc use-damage=false show-pointer=false ! 'video/x-raw,framerate=60/1' ! videoconvert !
      'video/x-raw,format=I420' ! x264enc tune=zerolatency "${tuning[@]}" vbv-buf-capacity=50
      key-int-max=60 ! rtph264pay config-interval=-1 ! udpsink "host=$far_address" port=5000 sync=false)
    receive=(gst-launch-1.0 -q udpsrc "address=$far_address" port=5000 buffer-size=4000000
      'caps=application/x-rtp,media=video,encoding-name=H264,clock-rate=90000,payload=96' ! rtph264depay !
      avdec_h264 thread-type=slice ! videoconvert ! ximagesink sync=false)
    ;;
  *) echo "'$1' is not airpane, tigervnc or x264" >&2 && exit 2 ;;
  esac
}

# Sets `scene`.
choose_scene() {
  case $1 in
  typing) scene=(--source pattern:still --fps 14 --marked 256x16) ;;
  scroll) scene=(--source pattern:scroll) ;;
  video)
    [[ -f $scratch/clip.bgr0 ]] || raw_clip "${CLIP:-pattern:video}" 40 "$scratch/clip.bgr0"
    scene=(--source "$scratch/clip.bgr0" --loop)
    ;;
  *) echo "'$1' is not typing, scroll or video" >&2 && exit 2 ;;
  esac
}

measure() {
  choose_product "$1" "$2"
  make_network "$2"
  # The probe leaves out its first 3 s, and the products take about 1 s to start.
  if [[ $2 == drop ]]; then (sleep 6 && shape 10 && sleep 2 && shape 100) & fi
  send=(ip netns exec "$near" "${send[@]}")
  receive=(ip netns exec "$far" "${receive[@]}")
  "$root/build/benchmarks/bin/screen_benchmark" "${scene[@]}" --size "$size" --duration 9 "${send[@]/#/--sender=}" \
    "${receive[@]/#/--receiver=}" 2>"$scratch/log" |
    awk -F '[:,}]' '{ printf " %.1f / %.1f, %d%%, %s |", $2, $4, $8, ($10 >= 70 ? "exact" : $10 > 0 ? sprintf("%.1f dB", $10) : "-") }' ||
    printf ' failed: %s |' "$(tail -n 1 "$scratch/log")"
  wait
  remove_network
}

(($# > 0)) || set -- typing:clean typing:lossy scroll:wifi video:clean video:wifi video:thin video:lossy video:drop
echo "| Scene | Link |$(printf ' %s |' "${products[@]}")"
echo "|---|---|$(printf -- '---|%.0s' "${products[@]}")"
for row in "$@"; do
  if [[ ! ${row#*:} =~ ^(clean|wifi|lossy|drop|thin)$ ]]; then
    echo "'$row' does not end in :clean, :wifi, :lossy, :drop or :thin" >&2
    exit 2
  fi
  choose_scene "${row%:*}"
  printf '| %s | %s |' "${row%:*}" "${row#*:}"
  for product in "${products[@]}"; do measure "$product" "${row#*:}"; done
  echo
done
