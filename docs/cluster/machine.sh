#!/usr/bin/env bash
# On the first machine:  machine.sh head
# On each other one:     machine.sh HEAD_HOST
# Then, on the first:    greentpp sweep study=demo cluster=auto
# Every machine needs the same greentpp and Python, and a copy of the head's ~/.ray/auth_token.
set -euo pipefail
export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0

if [ "${1:?give the word head, or the host name of the head}" = head ]; then
    ray get-auth-token --generate >/dev/null
    exec ray start --head --port 6379 --include-dashboard false --block
fi
exec ray start --address "$1:6379" --block
