#!/bin/bash
# Runs the tests, after installing what they need into .venv. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
[[ -x .venv/bin/pytest && -x .venv/bin/pgrasp ]] || scripts/install.sh
exec .venv/bin/pytest "$@"
