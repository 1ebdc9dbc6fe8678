#!/bin/bash
# The first process of a test host, in namespaces of its own. The host lasts until its input ends.
# Usage: host.sh NAME SETTINGS SHARED...
# SETTINGS holds the hosts' files for /etc. The SHARED folders stay in sight, even under /tmp.
set -eu
name=$1 settings=$2
shift 2
[ $$ = 1 ] || { echo "tests/slurm/hosts.py starts this" >&2; exit 1; }
hostname "$name"
ip link set lo up
for file in hosts nsswitch.conf slurm; do
    mount --bind "$settings/$file" "/etc/$file"
done

mount -t tmpfs -o mode=755 run /run # also hides the sockets of this machine's name services
mkdir /run/munge /run/slurm /run/tmp
mount -t tmpfs -o size=256m tmp /run/tmp
for folder in "$@"; do
    case $folder in
    /tmp/*) mkdir -p "/run$folder" && mount --bind "$folder" "/run$folder" ;;
    esac
done
mount --rbind /run/tmp /tmp
[[ " $*" = *" /var/tmp/"* ]] || mount --bind /tmp /var/tmp # Python's second choice

echo ready
read -r || true
