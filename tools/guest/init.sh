#!/bin/bash
# Process 1 of the guest of tools/netem-guest.sh: runs the job, puts /out on the last disk, and powers off.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root
mkdir -p /dev/pts /dev/shm /job /out
mount -t cgroup2 none /sys/fs/cgroup
mount -t devpts none /dev/pts
mount -t tmpfs none /dev/shm
mount /dev/vdb /job
ip link set lo up

/job/experiments.sh
echo $? >/out/status

tar -C /out -cf /dev/vdd .
sync
echo o >/proc/sysrq-trigger
sleep 60
