#!/bin/bash
# One large solve: sbatch --ntasks=64 jobs/solve.slurm UNITS --shares SHARES [options]
# Submit it from the clone, or set PGRASP_HOME. The settings are in jobs/site.sh.
#SBATCH --job-name=pgrasp-solve
#SBATCH --output=%x-%j.out
#SBATCH --mincpus=2
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

: "${PGRASP_HOME:=${SLURM_SUBMIT_DIR%/jobs}}"
[[ -f $PGRASP_HOME/jobs/common.sh ]] ||
    { echo "$PGRASP_HOME is not pgrasp's clone. Set PGRASP_HOME to it." >&2; exit 2; }
source "$PGRASP_HOME/jobs/common.sh"

folder=$PGRASP_OUTPUT/solve
mkdir -p "$folder"
run=$folder/$SLURM_JOB_ID

# A requeued job keeps its id. A new one goes on from an unfinished job with the same arguments.
unfinished=$folder/.unfinished-$(fingerprint "$@")
mode=--resume
if wants_overwrite "$@"; then
    mode=--overwrite
elif [[ ! -e $run.h5 && -s $unfinished && -s $(<"$unfinished") ]]; then
    cp "$(<"$unfinished")" "$run.h5.part" && mv "$run.h5.part" "$run.h5"
fi
echo "$run.h5" >"$unfinished"

# Your own options come last, and so overrule these.
run_pgrasp solve $mode --time-limit "$PGRASP_TIME_LIMIT" --output "$run.h5" --assignment "$run.csv" \
    ${PGRASP_ITERATIONS:+--iterations "$PGRASP_ITERATIONS"} "$@"
$was_cancelled || ((status > 1)) || rm -f "$unfinished"
exit "$status"
