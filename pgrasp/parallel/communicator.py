"""The ranks of a job, as the rest of pgrasp sees them. This one has a single rank and no MPI."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from pgrasp.model.errors import PgraspError
from pgrasp.model.trace import Score

T = TypeVar("T")


class RankedScore(NamedTuple):
    """What the ranks reduce after a round: the best score, and the rank that has its plan."""

    score: Score
    rank: int


class Communicator:
    rank = 0
    size = 1
    library = "none"
    _spare_work: Iterator[object] = iter(())

    @property
    def is_root(self) -> bool:
        return self.rank == 0

    def broadcast(self, value: T, root: int = 0) -> T:
        return value

    def gather(self, value: T) -> list[T]:
        """Every rank's value on rank 0, and nothing on the others."""
        return [value]

    def allreduce(self, ranked: RankedScore) -> RankedScore:
        return ranked

    @contextmanager
    def aborting_on_faults(self) -> Iterator[None]:
        """Ends all ranks if one fails, since the others would wait for it for ever."""
        yield

    def fill_waits_with(self, spare_work: Iterator[object]) -> None:
        """A waiting rank takes items from `spare_work` rather than sleep."""
        self._spare_work = spare_work

    def from_root(self, task: Callable[[], T]) -> T:
        """Runs `task` on rank 0. All ranks get its value, or all raise its PgraspError."""
        value, failure = None, None
        if self.is_root:
            try:
                value = task()
            except PgraspError as error:
                failure = error
        value, failure = self.broadcast((value, failure))
        if failure is not None:
            raise failure
        return value  # type: ignore[return-value]

    def on_root(self, task: Callable[[], T]) -> T | None:
        """Like `from_root`, but the value stays on rank 0."""
        kept: list[T] = []
        self.from_root(lambda: kept.append(task()))
        return kept[0] if kept else None
