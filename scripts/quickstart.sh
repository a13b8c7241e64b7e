#!/bin/bash
# Installs pgrasp into .venv and solves under mpirun: the built-in instance, or what you pass.
set -euo pipefail
clone=$(cd "$(dirname "$0")/.." && pwd)
"$clone/scripts/install.sh"
export PATH=$clone/.venv/bin:$PATH
mpirun -n 2 pgrasp solve "$@"
