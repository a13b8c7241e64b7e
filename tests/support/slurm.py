"""A real Slurm for one script."""

import shutil
from pathlib import Path

from support.processes import BIN, CLONE, PATH, need, need_namespaces, run

_HELPERS = """
until_done() { while [[ -n $(squeue --noheader --states=PD,R) ]]; do sleep 0.3; done; }
restart_now() {
    until [[ $(squeue --noheader --jobs=$1 --format=%T) == PENDING ]]; do sleep 0.2; done
    sleep 2  # the node refuses a restart in the second in which it revoked the job
    until scontrol update JobId=$1 StartTime=now; do sleep 0.5; done
}
"""


def on_slurm(script, nodes=1, **settings):
    """Returns the script's output and then the jobs' logs."""
    tools = ("sbatch", "slurmctld", "slurmd", "munged", "ip")
    need(all(shutil.which(tool, path=PATH) for tool in tools), "Slurm, munge and iproute2")
    need_namespaces()
    shutil.copytree(CLONE / "jobs", "jobs", dirs_exist_ok=True)
    cluster = [CLONE / "scripts" / "private_slurm.sh", nodes]
    settings = {"PGRASP_VENV": str(BIN.parent)} | settings
    ended = run([*cluster, "timeout", "240", "bash", "-ec", _HELPERS + script], **settings)
    logs = "".join(log.read_text() for log in sorted(Path().glob("*.out")))
    assert ended.returncode == 0, ended.stdout + ended.stderr + logs
    return ended.stdout + logs
