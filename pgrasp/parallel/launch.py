"""Finds out how this process was started, and joins the other ranks if there are any."""

import os

from pgrasp.model.errors import PgraspError
from pgrasp.parallel.world import World

# (size, rank) as launchers set them. A launcher inside a Slurm step overrules the step.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)
# Launchers that tell the size to the MPI library alone.
_OTHER_RANKS = ("PMIX_RANK", "PMI_RANK", "PMI_ID", "PALS_RANKID")


def launched_rank() -> int:
    """This process's rank according to the launcher, even where MPI cannot start."""
    names = [rank for size, rank in _LAUNCHERS if size in os.environ] + list(_OTHER_RANKS)
    return next((value for name in names if (value := _count(name)) is not None), 0)


def join_world() -> World:
    """All ranks of the job. Without a launcher no MPI library is loaded."""
    variable = next((size for size, _ in _LAUNCHERS if _count(size)), None)
    expected = _count(variable) if variable else None
    if expected is None and not any(name in os.environ for name in _OTHER_RANKS):
        return World()
    if expected == 1 and variable == "SLURM_STEP_NUM_TASKS":
        return World()
    try:
        from pgrasp.parallel import mpi
    except (ImportError, RuntimeError, OSError) as error:
        if expected == 1:
            return World()
        raise PgraspError(
            f"started by an MPI launcher, but no MPI library loads ({str(error).splitlines()[0]}). "
            "Load your cluster's MPI module, or install the extra: pip install 'pgrasp[mpich]'"
        ) from None
    foreign = variable == "OMPI_COMM_WORLD_SIZE" and mpi.aborts_under_open_mpi()
    world = World() if foreign else mpi.start()
    if expected not in (None, world.size):
        raise PgraspError(
            f"the launcher started {expected} processes ({variable}), but the MPI library "
            f"({mpi.library_name()}) sees {world.size}. Use that library's own mpirun, or srun "
            "with the matching --mpi option"
        )
    return world


def _count(variable: str) -> int | None:
    value = os.environ.get(variable, "")
    return int(value) if value.isdecimal() else None
