#!/bin/bash
# A run of any length: it stops on a checkpoint before the time limit, and requeues itself until it is done.
#   sbatch jobscripts/slurm/requeue.sbatch CASE.ini [options of echomot run]
#SBATCH --job-name=echomot
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

margin=${ECHOMOT_MARGIN:-60} # seconds, for starting and ending the ranks
most_jobs=${ECHOMOT_MOST_JOBS:-50}

# In a job array, %a in an argument stands for the task's number.
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"

# Load your site's modules here.
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1} OMP_PLACES=cores OMP_PROC_BIND=close

# One task of an array has the array's own id, by which squeue would list and scontrol requeue all the tasks.
job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

limit=()
end=$(SLURM_TIME_FORMAT=%s squeue --noheader --jobs="$job" --format=%e)
if [[ $end =~ ^[0-9]+$ ]]; then
    seconds=$((end - $(date +%s) - margin))
    ((seconds > 0)) || seconds=0.001 # no time left: stop after one step
    limit=(--set "time.wall_limit=$seconds")
else
    echo "squeue gives no end for job $job, so the run has no time limit." >&2
fi

# Ranks leave one by one with status 75, and killing the last ones would hide it.
status=0
srun --kill-on-bad-exit=0 --wait=30 --cpus-per-task="$OMP_NUM_THREADS" --cpu-bind=cores \
    "${ECHOMOT:-echomot}" run --restart "${limit[@]}" "$@" || status=$?
((status == 75)) || exit "$status"
if ((${SLURM_RESTART_COUNT:-0} + 1 >= most_jobs)); then
    echo "Not done after $most_jobs jobs; submit again to go on." >&2
    exit 75
fi
scontrol requeue "$job"
