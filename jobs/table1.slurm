#!/bin/bash
# The paper's Table 1, with the default search as a fourth column.
# Submit it from the clone, or set PGRASP_HOME. The settings are in jobs/site.sh.
#SBATCH --job-name=pgrasp-table1
#SBATCH --output=%x-%A_%a.out
#SBATCH --array=0-3
#SBATCH --mincpus=2
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

: "${PGRASP_HOME:=${SLURM_SUBMIT_DIR%/jobs}}"
[[ -f $PGRASP_HOME/jobs/common.sh ]] ||
    { echo "$PGRASP_HOME is not pgrasp's clone. Set PGRASP_HOME to it." >&2; exit 2; }
source "$PGRASP_HOME/jobs/array.sh"
run_experiment table1 "$@"
