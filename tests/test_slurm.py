"""The job files, through a real sbatch."""

import shutil
from pathlib import Path

import pytest
from support.processes import BIN, CLONE, PATH, need, need_namespaces, run

import pgrasp

WAIT = "until_done() { while [[ -n $(squeue --noheader) ]]; do sleep 0.5; done; }"


@pytest.fixture
def on_slurm():
    tools = ("sbatch", "slurmctld", "slurmd", "munged", "ip")
    need(all(shutil.which(tool, path=PATH) for tool in tools), "Slurm, munge and iproute2")
    need_namespaces()
    shutil.copytree(CLONE / "jobs", "jobs")

    def submit(script, **settings):
        command = [
            CLONE / "scripts" / "one_node_slurm.sh",
            "timeout",
            "300",
            "bash",
            "-ec",
            f"{WAIT}\n{script}",
        ]
        ended = run(command, PGRASP_VENV=str(BIN.parent), **settings)
        logs = "".join(log.read_text() for log in Path().glob("*.out"))
        assert ended.returncode == 0, ended.stderr + logs
        return logs

    return submit


def test_each_experiment_ends_with_its_table(on_slurm):
    script = """sbatch jobs/table1.slurm
        export PGRASP_ONLY=n100-1-m4
        sbatch --array=0 jobs/tuning.slurm
        PGRASP_LAUNCHER="srun --mpi=pmi2" sbatch --array=0 jobs/local-search.slurm
        until_done"""
    logs = on_slurm(script, PGRASP_ONLY="n100-[12]-*", PGRASP_ITERATIONS="20")
    assert "(8 instances, 20 iterations)" in Path("results/table1/table1.md").read_text(), logs
    for experiment in ("table1", "tuning", "local-search"):
        table = Path("results", experiment, f"{experiment}.txt").read_text()
        assert table == pgrasp.study_report(f"results/{experiment}")
        assert "INCOMPLETE" not in table
    assert pgrasp.load_run("results/local-search/n100-1-m4/2-ls1.h5").result.ranks == 2


def test_a_signalled_job_saves_requeues_and_continues(on_slurm, planner_files):
    script = """job=$(sbatch --parsable jobs/solve.slurm units.csv --shares shares.csv \
            --local-search ls2)
        until [[ -e results/solve/$job.h5 ]]; do sleep 0.1; done
        scancel --batch --signal=USR1 $job
        until [[ $(squeue --noheader --format=%T) == PENDING ]]; do sleep 0.2; done
        cp results/solve/$job.h5 first.h5
        sleep 2  # the node refuses a restart in the second in which it revoked the job
        until scontrol update JobId=$job StartTime=now; do sleep 0.5; done
        until_done"""
    logs = on_slurm(script, PGRASP_TIME_LIMIT="10")
    first, final = pgrasp.load_run("first.h5"), pgrasp.load_run("results/solve/1.h5")
    assert (first.result.stop_reason, final.result.stop_reason) == ("signal", "time_limit"), logs
    assert logs.index("requeueing") < logs.index(f"Resuming after {len(first.trace):,} iterations")
    assert final.trace[: len(first.trace)].tolist() == first.trace.tolist()
    assert pgrasp.check(
        planner_files, pgrasp.read_plan("results/solve/1.csv", planner_files)
    ).feasible


def test_a_plain_srun_of_separate_worlds_is_refused(on_slurm):
    logs = on_slurm("sbatch jobs/solve.slurm; until_done", PGRASP_LAUNCHER="srun")
    assert logs.count("the launcher started 2 processes (SLURM_STEP_NUM_TASKS)") == 1
    assert not list(Path("results").rglob("*.h5"))
