"""The one module that imports mpi4py.

Collectives are non-blocking and polled with short sleeps, because a rank that spins in a blocking
one takes the core from the rank that it waits for.
"""

import pickle
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import mpi4py
import numpy as np

from pgrasp.model.errors import PgraspError
from pgrasp.model.trace import Score
from pgrasp.parallel.communicator import Communicator, RankedScore, T

# `start` initialises MPI, once the launcher has been checked.
mpi4py.rc(initialize=False, finalize=True)
from mpi4py import MPI  # noqa: E402

_FAULT = 3
_FIELDS = len(Score._fields) + 1
_SPIN_SECONDS = 100e-6
_SHORTEST_SLEEP = 200e-6
_LONGEST_SLEEP = 0.02


def library_name() -> str:
    return " ".join(MPI.Get_library_version().splitlines()[0].strip("\0").split())


def aborts_under_open_mpi() -> bool:
    """MPICH without PMIx does, in its initialisation, with a message of its own on every rank."""
    return MPI.get_vendor()[0] == "MPICH" and "pmix" not in MPI.Get_library_version().lower()


def start() -> "MpiCommunicator":
    if not MPI.Is_initialized():
        MPI.Init_thread(MPI.THREAD_FUNNELED)
    return MpiCommunicator()


def finish() -> None:
    """For a process that ends without Python's own clean-up."""
    if MPI.Is_initialized() and not MPI.Is_finalized():
        MPI.Finalize()


class MpiCommunicator(Communicator):
    def __init__(self, comm: Any = None) -> None:
        self._comm = MPI.COMM_WORLD if comm is None else comm
        self.rank, self.size = self._comm.Get_rank(), self._comm.Get_size()
        self.library = library_name()

    def broadcast(self, value: T, root: int = 0) -> T:
        if self.size == 1:
            return value
        payload = _pickled(value) if self.rank == root else b""
        size = np.array([len(payload)])
        self._wait(self._comm.Ibcast(size, root))
        if self.rank == root:
            self._wait(self._comm.Ibcast(payload, root))
            return value
        received = bytearray(size[0])
        self._wait(self._comm.Ibcast(received, root))
        return pickle.loads(received)

    def gather(self, value: T) -> list[T]:
        payload = pickle.dumps(None if self.is_root else value, protocol=5)
        size, sizes = np.array([len(payload)]), np.zeros(self.size if self.is_root else 0, int)
        self._wait(self._comm.Igather(size, sizes if self.is_root else None))
        received = np.empty(sizes.sum(), np.uint8)
        self._wait(
            self._comm.Igatherv(payload, [received, sizes, MPI.BYTE] if self.is_root else None)
        )
        others = [pickle.loads(part.data) for part in np.split(received, sizes.cumsum())[1:-1]]
        return [value, *others] if self.is_root else []

    def allreduce(self, ranked: RankedScore) -> RankedScore:
        datatype, merge = _reduction()
        mine, merged = _pack(ranked), np.empty(_FIELDS)
        self._wait(self._comm.Iallreduce([mine, 1, datatype], [merged, 1, datatype], merge))
        return _unpack(merged)

    @contextmanager
    def aborting_on_faults(self) -> Iterator[None]:
        try:
            yield
        except PgraspError:
            raise
        except BaseException as fault:
            if self.size == 1:
                raise
            place = traceback.extract_tb(fault.__traceback__)[-1]
            message = f"rank {self.rank} failed in {place.name}: {type(fault).__name__}: {fault}"
            print(f"pgrasp: error: {message}", file=sys.stderr, flush=True)
            time.sleep(0.1)  # the launcher drops output that is still on its way
            self._comm.Abort(_FAULT)

    def _wait(self, request: MPI.Request) -> None:
        started = time.perf_counter()
        while not request.Test():
            waited = time.perf_counter() - started
            if waited > _SPIN_SECONDS and next(self._spare_work, None) is None:
                time.sleep(min(max(waited / 16, _SHORTEST_SLEEP), _LONGEST_SLEEP))


def _pickled(value: object) -> bytes:
    try:
        return pickle.dumps(value, protocol=5)
    except (pickle.PicklingError, AttributeError):  # a user's lambda or closure has no name
        import cloudpickle

        return cloudpickle.dumps(value, protocol=5)


@cache
def _reduction() -> tuple[MPI.Datatype, MPI.Op]:
    def merge(incoming: Any, kept: Any, _: MPI.Datatype) -> None:
        result = np.frombuffer(kept)
        result[:] = _pack(min(_unpack(np.frombuffer(incoming)), _unpack(result)))

    # As one element, so that the library never hands the operation a part of it.
    return MPI.DOUBLE.Create_contiguous(_FIELDS).Commit(), MPI.Op.Create(merge, commute=True)


def _pack(ranked: RankedScore) -> Any:
    return np.array([*ranked.score, ranked.rank], np.float64)


def _unpack(values: Any) -> RankedScore:
    *score, rank = values.tolist()
    return RankedScore(Score(*score), int(rank))
