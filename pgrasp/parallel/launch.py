"""Finds out how this process was started, and joins the other ranks if there are any."""

import os
import shutil
import stat
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from pgrasp.model.errors import PgraspError
from pgrasp.parallel.communicator import Communicator
from pgrasp.system import host
from pgrasp.system.threads import usable_cores

# (size, rank) as launchers set them. A launcher inside a Slurm step overrules the step.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)
# Launchers that tell the size to the MPI library alone.
_OTHER_RANKS = ("PMIX_RANK", "PMI_RANK", "PMI_ID", "PALS_RANKID")
_SET_BY_MPIRUN = ("OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS")
_LIBRARIES = ("lib*/libmpi.so*", "lib*/release/libmpi.so*", "lib*/libmpi.dylib")


class Launch(NamedTuple):
    rank: int = 0
    size: int | None = 1  # None where only the MPI library can tell
    variable: str = ""  # that gave the size


def how_launched() -> Launch:
    """From the environment alone, so without starting MPI."""
    sized = [(size, rank) for size, rank in _LAUNCHERS if _count(size)]
    names = [rank for _, rank in sized] + list(_OTHER_RANKS)
    name = next((name for name in names if _count(name) is not None), None)
    if (name is None and not sized) or (name and _is_inherited(name)):
        return Launch()
    rank, variable = _count(name or "") or 0, sized[0][0] if sized else ""
    return Launch(rank, _count(variable), variable)


def join_ranks(launch: Launch) -> Communicator:
    """All ranks of the job. A single one does not start MPI, which a launch allows only once."""
    if launch.size == 1:
        comm = Communicator()
        if launch.variable not in ("", "SLURM_STEP_NUM_TASKS"):
            with suppress(PgraspError):
                comm.library = _load_mpi().library_name()
        return comm
    mpi = _load_mpi()
    foreign = launch.variable == "OMPI_COMM_WORLD_SIZE" and mpi.aborts_under_open_mpi()
    comm = Communicator() if foreign else mpi.start()
    if launch.size not in (None, comm.size):
        raise PgraspError(
            f"the launcher started {launch.size} processes ({launch.variable}), but the MPI "
            f"library ({mpi.library_name()}) sees {comm.size}. Use that library's own "
            "mpirun, or srun with the matching --mpi option"
        )
    return comm


def communicator_of(comm: Any) -> Communicator:
    """That of an mpi4py communicator, or of this process alone."""
    if comm is None:
        return Communicator()
    from pgrasp.parallel.mpi import MpiCommunicator

    return MpiCommunicator(comm)


def default_workers() -> int:
    """Under a launcher the other cores belong to other ranks."""
    return usable_cores() if how_launched() == Launch() else 1


def _is_inherited(variable: str) -> bool:
    """Whether the launcher's variables were meant for another process, which started this one."""
    ancestors = list(host.ancestors_with(variable))
    if not ancestors:
        return False
    by_mpirun = any(name in os.environ for name in _SET_BY_MPIRUN)
    in_a_shell_of_srun = (
        "SLURM_PTY_PORT" in os.environ and not by_mpirun and _is_prompt(ancestors[-1])
    )
    return in_a_shell_of_srun or _is_line_closed() or any(map(_uses_mpi, ancestors))


def _is_prompt(process: Path) -> bool:
    """A shell without a script. Of the tasks of `srun --pty`, only the first has such a one."""
    with suppress(OSError):
        _, *arguments = (process / "cmdline").read_bytes().rstrip(b"\0").split(b"\0")
        return all(argument.startswith(b"-") for argument in arguments)
    return False


def _uses_mpi(process: Path) -> bool:
    """A launcher may inherit a rank's variables too, but has no MPI library loaded."""
    try:
        return b"/libmpi" in (process / "maps").read_bytes()
    except OSError:
        return False


def _is_line_closed() -> bool:
    """The socket to the launcher, which a parent such as Python does not hand on."""
    try:
        return (line := _count("PMI_FD")) is not None and not stat.S_ISSOCK(os.fstat(line).st_mode)
    except OSError:
        return True


def _load_mpi() -> Any:
    """A module may put mpirun on the PATH but not its library on the search path, as Spack's do."""
    for library in (None, *_libraries_beside_mpirun()):
        if library:
            os.environ["MPI4PY_LIBMPI"] = str(library)
        try:
            return import_module("pgrasp.parallel.mpi")
        except (ImportError, RuntimeError, OSError) as error:
            cause = str(error).splitlines()[0]
    raise PgraspError(
        f"started by an MPI launcher, but no MPI library loads ({cause}). Set MPI4PY_LIBMPI to the "
        "full path of your cluster's libmpi.so, load its MPI module if you have not, or run "
        "pip install mpich"
    )


def _libraries_beside_mpirun() -> list[Path]:
    launcher = shutil.which("mpirun") or shutil.which("mpiexec")
    if launcher is None or os.environ.get("MPI4PY_LIBMPI"):
        return []
    prefix = Path(launcher).resolve().parents[1]
    return [path for pattern in _LIBRARIES for path in sorted(prefix.glob(pattern))]


def _count(variable: str) -> int | None:
    value = os.environ.get(variable, "")
    return int(value) if value.isdecimal() else None
