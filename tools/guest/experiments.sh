#!/usr/bin/env bash
# Runs docker-compose in the guest of tools/netem-guest.sh, which then judges what is left in /out.
set -euo pipefail
cd /job/docker
chown -R 1000:1000 /job
export COMPOSE_HTTP_TIMEOUT=600 DURATION=6 SEND_FLAGS='--size 96x64 --fps 5' REPORT_FLAGS='--warmup 2'

step() { echo "== guest: $* (at $SECONDS s)"; }

# experiment NAME [SETTING=VALUE...]
experiment() {
  step "$@"
  env RESULTS="/out/$1" "${@:2}" docker-compose up --no-color 2>&1 | tee "/out/$1.log"
}

step "starting Docker"
dockerd &>/out/dockerd.log &
until docker info &>/dev/null; do
  kill -0 $!
  sleep 1
done

# Importing the base would take ten minutes under emulation, so its disk is mounted as a layer instead.
tar -c .env | docker import - debian:12-slim
mount -o ro /dev/vdc "$(docker image inspect --format '{{.GraphDriver.Data.UpperDir}}' debian:12-slim)"
step "building the image"
docker-compose build

experiment near NETEM='delay 20ms'
experiment far NETEM='delay 120ms'
printf 'seconds,Mbit/s\n0,0.2\n2,0\n2.5,0.1\n4,0.2\n' >'a trace.csv'
experiment trace PROFILE=lossy TRACE='a trace.csv' SOURCE=pattern:noise

step "every profile, and a change of parameters"
printf '0 5 delay 9ms corrupt 1%% rate 1mbit slot 2ms\n0.1 7 delay 3ms\n' >changing.txt
# shellcheck disable=SC2016 # the container's shell expands it
docker-compose run --rm --no-deps -T --entrypoint bash sender -c '
  for profile in /opt/airpane/profiles/*; do airpane-lab netem --device eth0 --profile "$profile" -- sleep 1 || exit; done
  airpane-lab netem --device eth0 --profile changing.txt -- sh -c "sleep 5; tc qdisc show dev eth0"
  tc qdisc show dev eth0' | tee /out/profiles.log

# As on a desktop, the server admits only those with its cookie, and its user.
touch /tmp/cookie
xauth -f /tmp/cookie add :7 . "$(mcookie)"
Xvfb :7 -screen 0 640x360x24 -noreset -auth /tmp/cookie -fbdir /tmp &
useradd --uid 1000 --no-create-home user
until DISPLAY=:7 XAUTHORITY=/tmp/cookie xhost +SI:localuser:user 2>/dev/null; do
  kill -0 $!
  sleep 1
done
(
  until [[ -s /out/window/latest/recv.jsonl ]]; do sleep 1; done
  sleep 2
  cp /tmp/Xvfb_screen0 /out/window.xwd
) &
experiment window DISPLAY=:7 COMPOSE_FILE=docker-compose.yml:docker-compose.x11.yml \
  RECEIVE_FLAGS=--fullscreen DURATION=15

docker-compose down --volumes
rmmod sch_netem
find /lib/modules -name 'sch_netem.ko*' -delete
experiment no-netem
