"""What rank 0 asks of the ranks in a round, and what each hands back."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from pgrasp.model.arrays import Array, Ints
from pgrasp.model.trace import Score
from pgrasp.parallel.signals import stop_requested


class Incumbent(NamedTuple):
    score: Score = Score()
    owner: Ints | None = None


class Order(NamedTuple):
    blocks: Ints  # rank r runs the iterations from `blocks[r]` up to `blocks[r + 1]`
    next_blocks: Ints  # the same for the next round, which a rank may begin while it waits
    ceiling: float  # the upper bound
    elapsed: float
    time_limit: float


class Outcome(NamedTuple):
    rows: Array  # of the trace
    best: Incumbent
    cut_short: bool = False  # an iteration was abandoned, so the round does not count


@dataclass
class Clock:
    """The search's time, which carries on over rounds and resumed runs."""

    offset: float = 0.0
    limit: float = math.inf

    def __post_init__(self) -> None:
        self._started = time.perf_counter()

    def elapsed(self) -> float:
        return self.offset + time.perf_counter() - self._started

    def must_stop(self, grace: float = 0.0) -> bool:
        now = self.elapsed()
        return now >= self.limit + grace or (stop_requested() and now >= self.offset + grace)


class Method(Protocol):
    def run(self, iterations: range, incumbent: Incumbent, ceiling: float, clock: Clock) -> Outcome:
        """Runs this rank's iterations of a round."""

    def spare_work(self, upcoming: range, best: Incumbent, clock: Clock) -> Iterator[object]:
        """Does a little for the next round with each item that is taken."""
