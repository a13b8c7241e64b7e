# What the jobs share: the ranks, the launch, and requeueing.
set -euo pipefail

# Sums a list such as "4(x2),1". Unless tasks were asked for, Slurm counts one for each CPU.
SLURM_NTASKS=$(($(sed -E 's/\(x([0-9]+)\)/*\1/g; s/,/+/g' <<<"${SLURM_TASKS_PER_NODE:-1}")))
# After sbatch --export=NONE, srun would hand the ranks nothing of what is set up here.
export SLURM_NTASKS SLURM_NPROCS=$SLURM_NTASKS SLURM_EXPORT_ENV=ALL
source "$PGRASP_HOME/jobs/site.sh"
source "$PGRASP_HOME/jobs/environment.sh"

# A bare job id can stand for a whole array.
this_task=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
this_task=${this_task:-$SLURM_JOB_ID}
started=$PGRASP_OUTPUT/.started-$this_task
out_of_time=false was_cancelled=false launcher_pid= status=0

pass_on_signal() {
    [[ -n $launcher_pid ]] || return 0
    # Intel's mpirun is a script that SIGUSR1 would kill, but its child passes that on.
    local child
    child=$(grep -hs "(mpiexec.hydra) . $launcher_pid " /proc/[0-9]*/stat | cut -d' ' -f1) || true
    kill -USR1 ${child:-$launcher_pid} 2>/dev/null || true
}
trap 'out_of_time=true; pass_on_signal' USR1
# A cancelled job saves too, but does not come back.
trap 'was_cancelled=true; pass_on_signal' TERM

seconds_left() {
    local days=0 left
    left=$(squeue --noheader --jobs="$this_task" --format=%L) || return 1
    [[ $left != *-* ]] || { days=${left%-*} left=${left#*-}; }
    [[ $left =~ ^(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return 1
    local hours=$((24 * days + 10#${BASH_REMATCH[2]:-0}))
    echo $((3600 * hours + 60 * 10#${BASH_REMATCH[3]} + 10#${BASH_REMATCH[4]}))
}

# Two minutes before the limit, or in a short job a fifth of its time. Slurm's own --signal has one
# lead for all jobs, and may come a minute early.
warn_before_the_limit() {
    local left lead
    until left=$(seconds_left); do sleep 60; done
    lead=$((left / 5 < 120 ? left / 5 : 120))
    while ((left > lead)); do
        sleep $((left - lead < 600 ? left - lead : 600))
        left=$(seconds_left) || left=$((left - 600))
    done
    kill -USR1 $$
}

# The same for jobs that pose the same problem, whatever their budgets.
fingerprint() {
    while (($#)); do
        case $1 in
            --time-limit | --iterations) shift ;;
            --time-limit=* | --iterations=* | --overwrite | --resume | --json) ;;
            --output | --assignment) echo "$1 ${2:-}" && shift ;;
            *) echo "$1" && { [[ ! -f ${1#--*=} ]] || cksum <"${1#--*=}"; } ;;
        esac
        shift || true
    done | cksum | cut -d' ' -f1
}

# --overwrite is for a job's first start. After a requeue it would destroy the job's own work.
wants_overwrite() {
    [[ " $* " == *" --overwrite "* ]] && ! { ((${SLURM_RESTART_COUNT:-0})) && [[ -e $started ]]; }
}

# Leaves pgrasp's exit status in `status`, unless it requeues the job.
run_pgrasp() {
    local launcher watchdog
    warn_before_the_limit &
    watchdog=$!
    prepare_environment
    if ! $out_of_time; then
        read -ra launcher <<<"$PGRASP_LAUNCHER"
        mkdir -p "$PGRASP_OUTPUT" && touch "$started"
        # In the background, because bash runs traps only between commands or during `wait`.
        "${launcher[@]}" pgrasp "$@" &
        launcher_pid=$!
        while kill -0 "$launcher_pid" 2>/dev/null; do wait "$launcher_pid" || true; done
        wait "$launcher_pid" || status=$?
    fi
    kill "$watchdog" 2>/dev/null || true
    $was_cancelled && return
    if $out_of_time && ((status != 2)); then requeue "Near the time limit: saved"; fi
    if ((status != 0 && status != 2)) && has_lost_a_node; then requeue "A node is lost"; fi
    rm -f "$started"
}

# The launcher may give up before Slurm notices, and then Slurm would not requeue the job.
has_lost_a_node() {
    local nodes=${SLURM_JOB_NUM_NODES:-1}
    ((nodes > 1)) || return 1
    ! timeout --kill-after=1 30 srun --overlap --mpi=none --nodes="$nodes" --ntasks="$nodes" true
}

requeue() {
    if ((${SLURM_RESTART_COUNT:-0} >= PGRASP_MAX_REQUEUES)); then
        echo "$1, but requeued $PGRASP_MAX_REQUEUES times already. Submit again to continue." >&2
        exit 1
    fi
    echo "$1, and requeueing." >&2
    scontrol requeue "$this_task"
    exit 0
}
