# What the jobs share: the environment, the launch, and requeueing before the time limit.
set -euo pipefail
source "$PGRASP_HOME/jobs/site.sh"

out_of_time=false
launcher_pid=
pass_on_signal() {
    [[ -z $launcher_pid ]] || kill -USR1 "$launcher_pid" 2>/dev/null || true
}
trap 'out_of_time=true; pass_on_signal' USR1
# A cancelled job saves too, but does not come back.
trap pass_on_signal TERM

prepare_environment() {
    if [[ -n $PGRASP_MODULES ]]; then
        set +u  # module scripts read unset variables
        module load $PGRASP_MODULES
        set -u
    fi
    if [[ -e $PGRASP_VENV ]] || ! command -v pgrasp >/dev/null; then
        # The tasks of an array start together, and only one may build the environment.
        flock "$PGRASP_VENV.lock" bash -c '[[ -x $1/bin/pgrasp ]] || "$2/scripts/install.sh" "$1"' \
            _ "$PGRASP_VENV" "$PGRASP_HOME"
        PATH=$PGRASP_VENV/bin:$PATH
    fi
}

run_pgrasp() {
    local status=0 launcher
    prepare_environment
    if ! $out_of_time; then
        read -ra launcher <<<"$PGRASP_LAUNCHER"
        # In the background, because bash runs traps only between commands or during `wait`.
        "${launcher[@]}" pgrasp "$@" &
        launcher_pid=$!
        while kill -0 "$launcher_pid" 2>/dev/null; do wait "$launcher_pid" || true; done
        wait "$launcher_pid" || status=$?
    fi
    if $out_of_time && ((status != 2)); then requeue; fi
    return "$status"
}

requeue() {
    if ((${SLURM_RESTART_COUNT:-0} >= PGRASP_MAX_REQUEUES)); then
        echo "Saved, but requeued $PGRASP_MAX_REQUEUES times already. Submit again to continue." >&2
        exit 1
    fi
    echo "Near the time limit: saved, and requeueing." >&2
    # A bare job id can stand for the whole array.
    local task=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
    scontrol requeue "${task:-$SLURM_JOB_ID}"
    exit 0
}

# Runs this array task's share of an experiment. The last task to finish writes the table.
run_experiment() {
    local first=${SLURM_ARRAY_TASK_MIN:-0} step=${SLURM_ARRAY_TASK_STEP:-1}
    local shard=$(((${SLURM_ARRAY_TASK_ID:-0} - first) / step))
    local shards=$(((${SLURM_ARRAY_TASK_MAX:-0} - first) / step + 1))
    run_pgrasp bench "$@" --output "$PGRASP_OUTPUT/$1" --shard "$shard/$shards" \
        --only "$PGRASP_ONLY" \
        ${PGRASP_INSTANCES:+--instances "$PGRASP_INSTANCES"} \
        ${PGRASP_ITERATIONS:+--iterations "$PGRASP_ITERATIONS"}
}
