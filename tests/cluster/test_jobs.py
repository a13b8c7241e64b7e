"""The job files with pgrasp, through a real sbatch."""

from pathlib import Path

import pytest
from support.runs import assert_same_search
from support.slurm import on_slurm

import pgrasp

SOLVE = "jobs/solve.slurm units.csv --shares shares.csv --local-search ls2"

pytestmark = pytest.mark.slow


def test_each_experiment_ends_with_its_table_on_three_nodes():
    script = """sbatch --array=0-1 --nodes=3 --ntasks-per-node=1 jobs/table1.slurm
        until_done
        export PGRASP_ONLY=n100-1-m4
        sbatch --array=0 jobs/tuning.slurm
        PGRASP_LAUNCHER="srun --mpi=pmi2" sbatch --array=0 jobs/local-search.slurm
        until_done"""
    logs = on_slurm(script, 3, PGRASP_ONLY="n100-[12]-*", PGRASP_ITERATIONS="20")
    assert "(8 instances, 20 iterations)" in Path("results/table1/table1.md").read_text(), logs
    for experiment in ("table1", "tuning", "local-search"):
        table = Path("results", experiment, f"{experiment}.txt").read_text()
        assert table == pgrasp.study_report(f"results/{experiment}")
        assert "INCOMPLETE" not in table
    assert pgrasp.load_run("results/table1/n100-1-m4/2-ls2.h5").result.ranks == 3
    assert pgrasp.load_run("results/local-search/n100-1-m4/2-ls1.h5").result.ranks == 2


@pytest.mark.parametrize("launcher", ["", "srun --mpi=pmi2"])
def test_a_solve_survives_a_requeue_and_the_loss_of_a_node(planner_files, launcher):
    # The budget is endless until the last start, which finds the iterations in a file.
    Path("budget").write_text("1000000000")
    script = f"""echo 'PGRASP_ITERATIONS=$(<budget)' >>jobs/site.sh
        saved() {{ python -c 'import pgrasp; r = pgrasp.load_run("results/solve/1.h5").result
print(r.iterations, r.ranks, r.stop_reason)'; }}
        sbatch --nodes=3 --ntasks-per-node=1 {SOLVE} --overwrite
        until [[ -e results/solve/.1.h5.lock ]]; do sleep 0.1; done
        scancel --batch --signal=USR1 1
        restart_now 1
        until [[ $(saved) == *running ]]; do sleep 0.5; done
        lose-node node2
        until [[ $(squeue --noheader --format=%T) != RUNNING ]]; do sleep 0.2; done
        read -r iterations _ <<<$(saved)
        echo $((iterations + 500)) >budget
        until scontrol update JobId=1 NumNodes=2-2 NumTasks=2; do sleep 0.5; done
        restart_now 1
        until_done"""
    logs = on_slurm(script, 3, PGRASP_LAUNCHER=launcher, NODE_TIMEOUT="6")
    final = pgrasp.load_run("results/solve/1.h5")
    assert (final.result.stop_reason, final.result.ranks) == ("iterations", 2), logs
    assert logs.count("Resuming after") == 2
    assert set(final.trace["rank"]) == {0, 1, 2}
    settings = pgrasp.Parameters(local_search="ls2", iterations=int(Path("budget").read_text()))
    pgrasp.solve(planner_files, settings, output="unbroken.h5")
    assert_same_search("results/solve/1.h5", "unbroken.h5")
    plan = pgrasp.read_plan("results/solve/1.csv", planner_files)
    assert pgrasp.check(planner_files, plan).feasible


def test_a_solve_that_is_submitted_again_continues(planner_files):
    script = f"""sbatch {SOLVE}
        until [[ -e results/solve/.1.h5.lock ]]; do sleep 0.1; done
        scancel --batch --signal=USR1 1
        until_done
        sbatch {SOLVE} --time-limit 2
        until_done"""
    logs = on_slurm(script, PGRASP_MAX_REQUEUES="0")
    first, final = (pgrasp.load_run(f"results/solve/{job}.h5") for job in (1, 2))
    assert (first.result.stop_reason, final.result.stop_reason) == ("signal", "time_limit"), logs
    assert logs.index("Submit again") < logs.index(f"Resuming after {len(first.trace):,} iter")
    assert final.trace[: len(first.trace)].tolist() == first.trace.tolist()


def test_commands_work_however_slurm_starts_them(planner_files):
    Path("twice.sh").write_text(
        "pgrasp --version; for _ in 1 2; do pgrasp solve units.csv --shares shares.csv --json; done"
    )
    script = """
        echo "PGRASP_VENV=$PGRASP_VENV PGRASP_LAUNCHER='srun --mpi=pmi2'" >>jobs/site.sh
        echo "export SLURM_CONF=$SLURM_CONF XDG_CACHE_HOME=$XDG_CACHE_HOME" >>jobs/site.sh
        sbatch --export=NONE jobs/solve.slurm units.csv --shares shares.csv --json
        until_done
        srun --mpi=pmi2 --ntasks=1 bash twice.sh
        (echo "bash twice.sh; touch over; exit"; until [[ -e over ]]; do sleep 0.2; done) |
            script --quiet --command "srun --mpi=pmi2 --ntasks=2 --pty bash --norc" /dev/null"""
    logs = on_slurm(script)
    assert (logs.count('"ranks": 1'), logs.count('"ranks": 2')) == (4, 1), logs


def test_a_plain_srun_of_separate_worlds_is_refused():
    logs = on_slurm("sbatch jobs/solve.slurm; until_done", PGRASP_LAUNCHER="srun")
    assert logs.count("the launcher started 2 processes (SLURM_STEP_NUM_TASKS)") == 1
    assert not list(Path("results").rglob("*.h5"))
