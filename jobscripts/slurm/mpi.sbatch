#!/bin/bash
# One rank on each core.
#   sbatch jobscripts/slurm/mpi.sbatch CASE.ini [options of echomot run]
#SBATCH --job-name=echomot
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=01:00:00
# A run that is not done two minutes before the limit stops on a checkpoint.
#SBATCH --signal=USR1@120
set -euo pipefail

# In a job array, %a in an argument stands for the task's number.
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"

# Load your site's modules here.
export OMP_NUM_THREADS=1
srun --kill-on-bad-exit=0 --wait=30 --cpu-bind=cores "${ECHOMOT:-echomot}" run "$@"
