#!/usr/bin/env bash
# On the first machine:  machine.sh head
# On each other one:     machine.sh HEAD_HOST
# Then, on the first:    RAY_AUTH_MODE=token greentpp sweep study=demo cluster=auto
# Every machine needs the same greentpp and Python, and a copy of the head's ~/.ray/auth_token.
# Further words go to `ray start`, as in: machine.sh head --num-cpus 4
set -euo pipefail
export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
head=${1:?give the word head, or the host name of the head}
shift

if [ "$head" = head ]; then
    ray get-auth-token --generate >/dev/null
    exec ray start --head --port 6379 --include-dashboard false --block "$@"
fi
exec ray start --address "$head:6379" --block "$@"
