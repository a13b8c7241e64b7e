"""What the job files ask of pgrasp. Slurm is real, and a recorder stands in for the command."""

import re
import sys
from pathlib import Path

import pytest
from support.processes import CLONE, run
from support.slurm import on_slurm

RECORDER = """#!/bin/bash
[[ $1 != --version ]] || exit 0
echo "$* ranks=$SLURM_NTASKS" >>"${CALLS:-calls}"
[[ " $* " != *" --shard ${FAIL:-none} "* ]] || exit 3
[[ -z $WAITS || -e signalled ]] && exit 0
trap 'echo $SECONDS >signalled; exit 1' USR1
touch waiting
while :; do sleep 0.1; done
"""

pytestmark = pytest.mark.slow


def executable(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    Path(name).chmod(0o755)


@pytest.fixture
def recorded(tmp_path):
    executable("venv/bin/pgrasp", RECORDER)

    def submit(script, **settings):
        usual = {"PGRASP_VENV": str(tmp_path / "venv"), "PGRASP_LAUNCHER": "env", "NODE_CPUS": "32"}
        return on_slurm(script, **usual | settings)

    return submit


def shards(name):
    return sorted(re.findall(r"--shard (\S+)", Path(name).read_text()))


def test_every_form_of_array_covers_the_study_once(recorded):
    forms = {"3-6": 4, "1-7:3": 3, "1,4,6": 3, "0,1,5": 3, "2": 1, "0-2%1": 3, "5,9": 2}
    submit = "CALLS={0}.calls PGRASP_OUTPUT=out-{0} sbatch --array={0} jobs/table1.slurm\n"
    logs = recorded("".join(map(submit.format, forms)) + "until_done")
    for form, count in forms.items():
        assert shards(f"{form}.calls") == [f"{shard}/{count}" for shard in range(count)], logs
    assert "not complete" not in logs


def test_a_failed_index_that_is_sent_again_takes_its_own_shard(recorded):
    script = """FAIL=1/3 sbatch --array=1,4,6%1 jobs/table1.slurm; until_done
        CALLS=again sbatch --array=4 jobs/table1.slurm; until_done
        CALLS=afresh sbatch --array=4 jobs/table1.slurm; until_done"""
    assert recorded(script).count("Submit again with --array=4") == 1
    assert (shards("again"), shards("afresh")) == (["1/3"], ["0/1"])


def test_overwrite_is_for_the_first_start_and_intels_mpirun_passes_the_signal_on(recorded):
    # Like Intel's: a script that dies of SIGUSR1, around a program that passes it on.
    executable("intel/mpirun", '#!/bin/sh\nintel/mpiexec.hydra "$@"\nexit $?')
    executable(
        "intel/mpiexec.hydra",
        "#!/bin/bash\ntrap 'kill -USR1 $!' USR1\n\"$@\" &\nwait $! || wait $!",
    )
    script = """job=$(sbatch --parsable --array=0 jobs/table1.slurm --overwrite)_0
        until [[ -e waiting ]]; do sleep 0.1; done
        scancel --batch --signal=USR1 $job
        restart_now $job; until_done"""
    recorded(script, WAITS="1", PGRASP_LAUNCHER="intel/mpirun")
    first, second = Path("calls").read_text().splitlines()
    assert ("--resume" in first, "--resume" in second) == (False, True)
    assert Path("signalled").exists()


def test_a_short_job_uses_most_of_its_time(recorded):
    # A sleep that only records, since the real one would take a minute and a half.
    executable("fake/sleep", '#!/bin/bash\necho $1 >>sleeps\nexec /bin/sleep "$1"')
    script = """PATH=$PWD/fake:$PATH sbatch --time=2 jobs/solve.slurm
        until [[ -e waiting ]] && grep -q '^[0-9][0-9]' sleeps; do sleep 0.1; done
        scontrol show job 1 | grep -o 'Restarts=.'"""
    assert "Restarts=0" in recorded(script, WAITS="1")
    assert 90 <= max(map(float, Path("sleeps").read_text().split())) <= 96


def test_the_ranks_are_those_that_were_asked_for(recorded):
    requests = ["", "--ntasks=5", "--nodes=3 --ntasks-per-node=1", "--nodes=2 --ntasks-per-node=4"]
    submit = "CALLS=calls{} sbatch {} jobs/solve.slurm\n"
    recorded("".join(submit.format(*one) for one in enumerate(requests)) + "until_done", nodes=3)
    ranks = [Path(f"calls{at}").read_text().split("ranks=")[1].strip() for at in range(4)]
    assert ranks == ["2", "5", "3", "8"]


def test_the_environment_is_found_or_built_once_without_flock(recorded):
    executable("half/bin/pgrasp", "#!/bin/sh\nexit 1")
    executable("fake/flock", "#!/bin/sh\nexit 71")
    executable("scripts/install.sh", '#!/bin/sh\necho built >>builds; sleep 1; cp -r venv "$1"')
    script = """slurm=$PWD/fake:/usr/bin:/bin
        CALLS=half.calls PGRASP_VENV=half PATH=$PWD/venv/bin:$slurm sbatch jobs/solve.slurm
        CALLS=new.calls PGRASP_VENV=new PATH=$slurm sbatch jobs/table1.slurm
        mkdir frozen; mount -t tmpfs tmpfs frozen; cp -r venv frozen; mount -o remount,ro frozen
        CALLS=frozen.calls PGRASP_VENV=frozen/venv PATH=$slurm sbatch jobs/solve.slurm
        PGRASP_VENV=frozen/none PATH=$slurm sbatch jobs/solve.slurm
        mkdir away; (cd away; sbatch --output=../away.out ../jobs/solve.slurm)
        until_done"""
    logs = recorded(script)
    assert Path("builds").read_text() == "built\n"
    assert (len(shards("new.calls")), len(list(Path().glob("*.calls")))) == (4, 3)
    assert "frozen/none cannot be written" in logs
    assert "Set PGRASP_HOME" in logs


def test_the_installer_replaces_an_environment_of_too_old_a_python():
    executable("old/bin/python", "#!/bin/sh\nexit 1")
    executable("old/bin/pip", "#!/bin/sh\ntouch used-the-old-pip")
    Path("old/pyvenv.cfg").write_text("version = 3.8.10\n")
    refused = run([CLONE / "scripts" / "install.sh", "old"], PYTHON="old/bin/python")
    assert (refused.returncode, "needs Python 3.11" in refused.stderr) == (2, True)
    run(
        [CLONE / "scripts" / "install.sh", "old"],
        PYTHON=sys.executable,
        PIP_NO_INDEX="1",
        PIP_FIND_LINKS="",
    )
    assert run(["old/bin/python", "-c", "import tomllib"]).returncode == 0
    assert not Path("used-the-old-pip").exists()
