#!/bin/bash
# A template for one allocation: sbatch scripts/slurm/job.sbatch JOB.toml [OPTION]...
# For a sweep as a job array, add --array=1-N to sbatch. `jiban submit` writes such a script for you.
#SBATCH --job-name=jiban
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@300
#SBATCH --requeue

export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
requeues=20
command=(srun jiban run "$@" ${SLURM_ARRAY_TASK_ID:+--member "$SLURM_ARRAY_TASK_ID"})

# SIGUSR1 comes ahead of the time limit. jiban then saves its state and stops, and the job requeues
# itself. SIGTERM comes with scancel or pre-emption; jiban saves too, and SLURM decides what follows.
is_cancelled=false is_warned=false launcher=
trap 'is_warned=true; kill -USR1 "$launcher" 2>/dev/null' USR1
trap 'is_cancelled=true' TERM
"${command[@]}" &
launcher=$!
# A signal ends a wait early.
while kill -0 "$launcher" 2>/dev/null; do wait "$launcher"; done
wait "$launcher"
status=$?
if [ "$status" -eq 75 ] || { $is_warned && [ "$status" -gt 128 ]; }; then
  if ! $is_cancelled && [ "${SLURM_RESTART_COUNT:-0}" -lt "$requeues" ]; then
    # One task of an array has the whole array's id, which would requeue them all.
    task=${SLURM_ARRAY_TASK_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
    scontrol requeue "${task:-$SLURM_JOB_ID}"
  fi
fi
exit "$status"
