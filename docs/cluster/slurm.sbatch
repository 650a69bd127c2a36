#!/usr/bin/env bash
# sbatch slurm.sbatch study=demo --out runs/demo
# Starts Ray on the allocation and sweeps from its first node. Submit it again to resume.
#SBATCH --job-name=greentpp
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=08:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
port=$((20000 + SLURM_JOB_ID % 10000))
head="${nodes[0]}:$port"

srun -N1 -n1 -w "${nodes[0]}" ray start --head --port "$port" --include-dashboard false \
    --num-cpus $((SLURM_CPUS_PER_TASK - 1)) --block &
for _ in $(seq 60); do ray status --address "$head" &>/dev/null && break; sleep 2; done
for node in "${nodes[@]:1}"; do
    srun -N1 -n1 -w "$node" ray start --address "$head" --num-cpus "$SLURM_CPUS_PER_TASK" --block &
done

exec greentpp sweep "$@" "cluster.address=$head"
