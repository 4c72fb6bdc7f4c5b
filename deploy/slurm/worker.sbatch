#!/usr/bin/env bash
# One vqe worker for each allocation. With DATABASE_URL exported:
#
#     sbatch --array=1-20 deploy/slurm/worker.sbatch
#
# Arguments after the file's name go to `vqe worker`. VQE names the binary, and VQE_IDLE how long
# a worker waits for work before it gives the allocation back.
#
#SBATCH --job-name=vqe-worker
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# The worker hands its tasks back on SIGTERM, so let that come a little before the end.
#SBATCH --signal=B:TERM@30
set -euo pipefail

: "${DATABASE_URL:?export the URL of the database}"

# Slurm may not confine the job to a cgroup, so the worker is told what was allocated.
cores=${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}
mebibytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cores))}
options=(--workers "$cores" --threads "$cores" --exit-when-idle "${VQE_IDLE:-5m}")
if [ "$mebibytes" -gt 0 ]; then
    options+=(--memory $((mebibytes * 3 / 4)))
fi
exec "${VQE:-vqe}" worker "${options[@]}" "$@"
