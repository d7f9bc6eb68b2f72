#!/usr/bin/env bash
# Runs docker/ with real Docker and netem in a QEMU guest that has no network device. It needs root, but
# no Docker engine, netem or KVM. The reports end up in build-roots/out.
#   tools/netem-guest.sh [FILE.deb]    default: a package of this tree
set -euo pipefail
package=${1:+$(realpath -e "$1")}
cd "$(dirname "$0")/.."
source tools/guest/roots.sh
out=$roots/out

make_disk() {
  rm -f "$roots/$1.img"
  mke2fs -q -t ext4 -d "$roots/$1" "$roots/$1.img" 4G >/dev/null
}

make_machine() {
  bootstrap machine --dpkgopt='path-exclude=/usr/share/doc/*' \
    --include=linux-image-cloud-amd64,docker.io,docker-compose,iproute2,iptables,kmod,procps \
    --include=xvfb,xauth,x11-xserver-utils
  : >"$roots/machine/etc/resolv.conf"
  echo '127.0.0.1 localhost' >"$roots/machine/etc/hosts"
  install tools/guest/init.sh "$roots/machine/guest-init"
  make_disk machine
}

# Stands in for debian:12-slim. Nothing can be downloaded in the guest, so the dependencies are in it.
make_base_image() {
  local lists=etc/apt/sources.list
  copy_clean_root base
  cp -a "$roots/clean/$lists"* "$roots/base/etc/apt/"
  in_root base apt-get update -qq
  in_root base apt-get satisfy -y -qq --no-install-recommends "$(dpkg-deb --field "$package" Depends), iproute2"
  rm -rf "$roots/base/$lists"{,.d/*} "$roots/base/var/lib/apt/lists" "$roots/base/var/cache/apt"
  make_disk base
}

# Compiling there would take hours, so the Dockerfile's first stage only hands over the package.
make_job() {
  local job=$roots/job
  rm -rf "$job"
  mkdir "$job"
  tar -c --exclude='docker/results/*' docker .dockerignore | tar -x -C "$job"
  cp tools/guest/experiments.sh "$job"
  cp "$package" "$job/airpane.deb"
  {
    printf 'FROM scratch AS build\nCOPY airpane.deb /\n'
    awk '/^FROM/ { ++stage } stage > 1' docker/Dockerfile
  } >"$job/docker/Dockerfile"
  make_disk job
}

run_guest() {
  local disk drives=()
  for disk in machine job base; do drives+=(-drive "file=$disk.img,format=raw,if=virtio,snapshot=on"); done
  rm -rf "$out" "$out.img"
  mkdir "$out"
  truncate -s 64M "$out.img"
  (cd "$roots" && timeout --foreground 3000 qemu-system-x86_64 -accel tcg -cpu max -smp 1 -m 2048 \
    -nic none -nodefaults -display none -no-reboot -serial stdio \
    -kernel machine/boot/vmlinuz-* -initrd machine/boot/initrd.img-* \
    -append 'root=/dev/vda rw console=ttyS0 init=/guest-init panic=-1 quiet mitigations=off' \
    "${drives[@]}" -drive file=out.img,format=raw,if=virtio </dev/null)
  tar --numeric-owner -xf "$out.img" -C "$out"
  # QEMU's own status says nothing of the job.
  grep -qsx 0 "$out/status" || fail "the guest's job failed"
}

failures=0
check() {
  if "${@:2}" >/dev/null; then echo "ok: $1"; else echo "FAILED: $1" && failures=$((failures + 1)); fi
}

# holds CONDITION: in jq, with each experiment's summary.json under its name.
holds() {
  jq -e -s "{near: .[0], far: .[1], trace: .[2], window: .[3]} | $1" "$out"/{near,far,trace,window}/latest/summary.json
}

judge() {
  local name
  for name in near far trace window; do
    jq -c --arg name "$name" '{$name, latency_min_ms, latency_p50_ms, channel_ms, clock_error_ms, rate_mbit,
      link_mbit, retransmissions}' "$out/$name/latest/summary.json" || true
    check "$name: both ends exit with 0" test "$(grep -c 'exited with code 0' "$out/$name.log")" = 2
    check "$name: there is a report" test -s "$out/$name/latest/report.html"
    check "$name: the user owns it all" test -z "$(find "$out/$name" ! -uid 1000)"
  done
  check "100 ms more delay shows in the latency" holds '.far.latency_p50_ms - .near.latency_p50_ms - 100 | fabs < 15'
  check "it counts as time in the channel" holds '.far.channel_ms - .near.channel_ms - 100 | fabs < 15'
  check "the way back is delayed too" holds '.far.clock_error_ms >= 115'
  check "the trace is in the report" holds '.trace.link_mbit > 0.1 and .trace.link_mbit < 0.2'
  check "it limits the rate" holds '.trace.rate_mbit < 0.25'
  check "losses are repaired" holds '.trace.retransmissions > 0'
  check "a step leaves nothing of the one before" grep -qE 'netem 1: .* delay 3ms\s*$' "$out/profiles.log"
  check "the rate changes" grep -q 'tbf 2: .* rate 7Mbit' "$out/profiles.log"
  check "netem is taken off again" grep -q 'qdisc noqueue' "$out/profiles.log"
  check "the window shows a picture" test "$(tail -c 900000 "$out/window.xwd" | od -An -v -w4 -tx4 | sort -u | wc -l)" -gt 20
  check "a kernel without netem is named" grep -q 'this kernel has no netem' "$out/no-netem.log"
  ((failures == 0)) || fail "$failures checks failed; the logs are in $out"
}

require_debian_root
[[ $(dpkg --print-architecture) == amd64 ]] || fail "the guest is x86-64, so this machine must be too"
tools/install-packages.sh roots guest package
if [[ -z $package ]]; then
  tools/build.sh
  rm -rf "$roots/package"
  cpack --config build/CPackConfig.cmake -D CPACK_DEB_COMPONENT_INSTALL=OFF -B "$roots/package"
  package=$(echo "$roots"/package/*.deb)
fi
for part in make_machine make_base_image make_job run_guest judge; do
  step "${part//_/ }"
  "$part"
done
step passed
