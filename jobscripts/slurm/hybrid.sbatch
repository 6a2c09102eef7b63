#!/bin/bash
# A few ranks on each node, with a thread on each of their cores. Give each NUMA domain one rank or more.
#   sbatch jobscripts/slurm/hybrid.sbatch CASE.ini [options of echomot run]
#SBATCH --job-name=echomot
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --cpus-per-task=8
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00
# A run that is not done two minutes before the limit stops on a checkpoint.
#SBATCH --signal=USR1@120
set -euo pipefail

# In a job array, %a in an argument stands for the task's number.
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"

# Load your site's modules here.
export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK OMP_PLACES=cores OMP_PROC_BIND=close
# Some versions of srun do not inherit --cpus-per-task, and would bind all of a rank's threads to one core.
srun --kill-on-bad-exit=0 --wait=30 --cpus-per-task="$OMP_NUM_THREADS" --cpu-bind=cores \
    "${ECHOMOT:-echomot}" run "$@"
