#!/usr/bin/env bash
# sbatch slurm.sbatch study=demo --out runs/demo
# Starts Ray on the allocation and sweeps from its first node. Submit it again to resume.
# It takes whole nodes, and uses all their CPUs and memory. To share nodes, replace --exclusive with --cpus-per-task,
# and give --mem 1G for each CPU and 4G more.
#SBATCH --job-name=greentpp
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=08:00:00
#SBATCH --signal=B:TERM@120
set -euo pipefail

export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")

# Slurm lists the CPUs that the job has on each node, in the nodes' order, as in 72(x2),36.
cpus=()
for group in ${SLURM_JOB_CPUS_PER_NODE//,/ }; do
    [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]]
    for _ in $(seq "${BASH_REMATCH[3]:-1}"); do cpus+=("${BASH_REMATCH[1]}"); done
done

# The system picks free ports, so that jobs on one node stay apart.
port=$(python -c 'import socket; s = socket.socket(); s.bind(("", 0)); print(s.getsockname()[1])')
head="${nodes[0]}:$port"
ray_on() {
    srun --nodes 1 --ntasks 1 --cpus-per-task "${cpus[$1]}" --nodelist "${nodes[$1]}" ray start --block "${@:2}" \
        --min-worker-port 0 --max-worker-port 0 --dashboard-agent-listen-port 0 --object-store-memory 1000000000 &
}

# The sweep itself takes one CPU of the first node, unless that leaves none.
ray_on 0 --head --port "$port" --include-dashboard false --num-cpus $((cpus[0] > 1 ? cpus[0] - 1 : 1))
until ray health-check --address "$head" &>/dev/null; do
    ((SECONDS < 300)) || { echo "Ray's head did not start on ${nodes[0]}." >&2; exit 1; }
    sleep 1
done
for ((node = 1; node < ${#nodes[@]}; node++)); do
    ray_on "$node" --address "$head" --num-cpus "${cpus[node]}"
done

exec greentpp sweep "$@" "cluster.address=$head"
