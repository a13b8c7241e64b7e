#!/bin/bash
# One large solve: sbatch --ntasks=64 jobs/solve.slurm UNITS --shares SHARES [options]
# Submit it from the clone, or set PGRASP_HOME. The settings are in jobs/site.sh.
#SBATCH --job-name=pgrasp-solve
#SBATCH --output=%x-%j.out
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

: "${PGRASP_HOME:=${SLURM_SUBMIT_DIR%/jobs}}"
source "$PGRASP_HOME/jobs/common.sh" || exit 2

folder=$PGRASP_OUTPUT/solve
mkdir -p "$folder"
# A requeued job keeps its id. Your own options come last, and so overrule these.
run_pgrasp solve --resume --time-limit "$PGRASP_TIME_LIMIT" \
    --output "$folder/$SLURM_JOB_ID.h5" --assignment "$folder/$SLURM_JOB_ID.csv" \
    ${PGRASP_ITERATIONS:+--iterations "$PGRASP_ITERATIONS"} "$@"
