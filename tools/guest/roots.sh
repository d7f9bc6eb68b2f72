# shellcheck shell=bash
# Clean Debian roots, for the scripts that need one. They are kept between runs.

roots=$PWD/build-roots

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

step() { echo "== $* (at $SECONDS s)"; }

require_debian_root() {
  ((EUID == 0)) || fail "this makes and enters Debian roots, which only root can do"
  grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release ||
    fail "this takes its packages from the machine's own sources, so it needs Debian 12"
  mkdir -p "$roots"
}

# bootstrap NAME [MMDEBSTRAP_FLAG...]: makes $roots/NAME, unless it is there. $suite may name another release.
bootstrap() {
  local root=$roots/$1 release=${suite:-bookworm} sources=() file
  [[ ! -d $root ]] || return 0
  mkdir -p "$roots/$release"
  for file in /etc/apt/sources.list /etc/apt/sources.list.d/debian.sources; do
    [[ -s $file ]] || continue
    sources+=("$roots/$release/${file##*/}")
    sed "s/bookworm/$release/g" "$file" >"${sources[-1]}"
  done
  rm -rf --one-file-system "$root.part"
  mmdebstrap --quiet --mode=root --variant=minbase --dpkgopt=force-unsafe-io "${@:2}" \
    "$release" "$root.part" "${sources[@]}"
  mv "$root.part" "$root"
}

# copy_clean_root NAME: makes $roots/NAME a Debian with nothing added, unless it is there.
copy_clean_root() {
  local root=$roots/$1
  [[ ! -d $root ]] || return 0
  bootstrap clean
  rm -rf --one-file-system "$root.part"
  cp -a "$roots/clean" "$root.part"
  mv "$root.part" "$root"
}

# in_root NAME COMMAND...: /proc is mounted in a namespace that ends with the command, as do its children.
in_root() {
  env -i PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/root \
    DEBIAN_FRONTEND=noninteractive ${http_proxy:+"http_proxy=$http_proxy"} \
    unshare --root="$roots/$1" --mount-proc --pid --kill-child "${@:2}"
}

# copy_sources NAME FOLDER: puts this tree's files there, and leaves what an earlier run has built.
copy_sources() {
  mkdir -p "$roots/$1$2"
  find "$roots/$1$2" -mindepth 1 -maxdepth 1 ! -name 'build*' -exec rm -rf --one-file-system {} +
  git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - |
    tar -x -C "$roots/$1$2"
}

# run_stage NUMBER NAME CONTEXT: carries out a stage of the Dockerfile in a root, without Docker.
run_stage() {
  local root=$roots/$2 stage=0 folder=/ instruction rest words from to
  # Without -r, read joins continued lines, as Docker does.
  # shellcheck disable=SC2162
  while read -u 3 instruction rest; do
    [[ $instruction != FROM ]] || stage=$((stage + 1))
    ((stage == $1)) || continue
    read -ra words <<<"$rest"
    case $instruction in
      '' | '#'* | ENTRYPOINT) ;;
      FROM) [[ ${words[0]} == debian:12-slim ]] || fail "the Dockerfile no longer starts from Debian 12" ;;
      WORKDIR) folder=$rest && mkdir -p "$root$folder" ;;
      RUN) step "RUN $rest" && in_root "$2" env -C "$folder" sh -c "$rest" ;;
      COPY)
        from=$3/${words[-2]} to=${words[-1]}
        [[ ${words[0]} != --from=* ]] || from=$roots/${words[0]#--from=}${words[-2]}
        [[ $to == /* ]] || to=$folder/$to
        [[ ! -d $from ]] || from+=/. to+=/
        mkdir -p "$root${to%/*}"
        cp -a "$from" "$root$to"
        ;;
      *) fail "run_stage does not know the Dockerfile's $instruction" ;;
    esac
  done 3<"$3/docker/Dockerfile"
}
