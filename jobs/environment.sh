# Finds a pgrasp that works, or else builds the environment.

works() { "$1" --version &>/dev/null; }

prepare_environment() {
    if [[ -n $PGRASP_MODULES ]]; then
        set +u # module scripts read unset variables
        module load $PGRASP_MODULES
        set -u
    fi
    if ! works "$PGRASP_VENV/bin/pgrasp"; then
        works pgrasp && return
        build_environment
    fi
    PATH=$PGRASP_VENV/bin:$PATH
}

has_ended() {
    local answer
    answer=$(squeue --noheader --states=R,S,CF --jobs="$1" 2>&1) || true
    [[ -z $answer || $answer == *"Invalid job id"* ]]
}

# The tasks of an array start together, and only one may build. The lock is a link to its job id,
# since many shared file systems have no flock.
build_environment() {
    local lock=$PGRASP_VENV.building builder misses=0 failed=0
    until ln -sn "$this_task" "$lock" 2>/dev/null; do
        if ! builder=$(readlink "$lock"); then
            # Either the builder has just finished, or no link can be made here.
            ((++misses < 3)) && continue
            echo "There is no working pgrasp, and $PGRASP_VENV cannot be written." \
                "Run scripts/install.sh FOLDER, and set PGRASP_VENV to that." >&2
            exit 2
        fi
        if [[ $builder == "$this_task" ]] || has_ended "$builder"; then
            [[ $(readlink "$lock") != "$builder" ]] || rm -f "$lock"
        else
            sleep 2
        fi
    done
    works "$PGRASP_VENV/bin/pgrasp" || "$PGRASP_HOME/scripts/install.sh" "$PGRASP_VENV" || failed=2
    rm -f "$lock"
    ((!failed)) || exit 2
}
