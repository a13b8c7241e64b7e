#!/bin/bash
# Runs a command beside a real one-node Slurm. See private_slurm.sh.
exec "$(dirname "$0")/private_slurm.sh" 1 "$@"
