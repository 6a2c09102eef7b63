#!/bin/bash
# A scaling sweep in one allocation, on 1, 2, 4, ... ranks up to all of them.
#   strong: sbatch jobscripts/slurm/scaling.sbatch CASE.ini
#   weak:   sbatch jobscripts/slurm/scaling.sbatch CASE.ini --weak 16
# Further arguments go to the scaling tool.
#SBATCH --job-name=echomot-scaling
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --exclusive
#SBATCH --time=04:00:00
set -euo pipefail

# Load your site's modules here, with a Python that has h5py and Matplotlib.
threads=${SLURM_CPUS_PER_TASK:-1}
export OMP_PLACES=cores OMP_PROC_BIND=close
"${ECHOMOT_SCALING:-tools/scaling.py}" run --program "${ECHOMOT:-echomot}" --folder "scaling-$SLURM_JOB_ID" \
    --up-to "$SLURM_NTASKS" --threads "$threads" --plot "scaling-$SLURM_JOB_ID.png" \
    --launcher "srun --kill-on-bad-exit --ntasks={ranks} --cpus-per-task={threads} --cpu-bind=cores" "$@"
