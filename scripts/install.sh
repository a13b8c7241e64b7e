#!/bin/bash
# Builds a Python environment with pgrasp, its test tools and MPI: scripts/install.sh [FOLDER]
# Where a loaded module provides MPI, or PGRASP_SYSTEM_MPI is set, that MPI is used instead.
set -euo pipefail
clone=$(cd "$(dirname "$0")/.." && pwd)
venv=${1:-$clone/.venv}

extras=dev,mpich
if [[ -n ${PGRASP_SYSTEM_MPI:-} ]] || { [[ -n ${LOADEDMODULES:-} ]] && command -v mpirun >/dev/null; }; then
    extras=dev
fi
[[ -x $venv/bin/pip ]] || "${PYTHON:-python3}" -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check --editable "$clone[$extras]"
"$venv/bin/python" -m compileall -q "$clone/pgrasp"
