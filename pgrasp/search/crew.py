"""The loop of rounds. Rank 0 gives the orders, and each rank's worker carries them out."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple, TypeVar

from pgrasp.model.errors import PgraspError
from pgrasp.parallel.world import World
from pgrasp.system.signals import stop_requested

T = TypeVar("T")


class Worker:
    """What a stage keeps on each rank from round to round."""

    def work(self, order: Any) -> Any:
        """Runs on all ranks at once, and so may use the world's collectives."""
        raise NotImplementedError

    def close(self) -> None:
        pass


class _Hiring(NamedTuple):
    make: Callable[[World], Worker]


class _Errand(NamedTuple):
    task: Callable[[World], Any]


class _End(NamedTuple):
    value: Any = None
    error: str | None = None


class Crew:
    """Whatever is handed to its methods goes to the other ranks, and so must bear pickling."""

    def __init__(self, world: World) -> None:
        self._world, self._worker = world, Worker()
        self.size, self.library = world.size, world.library
        self._others_signalled = False

    @property
    def signalled(self) -> bool:
        return self._others_signalled or stop_requested()

    def run(self, script: Callable[[], T]) -> T:
        """Rank 0 runs the script, and the others serve it. All get its value or its PgraspError."""
        if self._world.is_root:
            try:
                end = _End(script())
            except PgraspError as error:
                end = _End(error=str(error))
            self._world.broadcast(end)
        else:
            while not isinstance(end := self._world.broadcast(_End()), _End):
                self._obey(end)
        self._worker.close()
        if end.error is not None:
            raise PgraspError(end.error)
        return end.value

    def hire(self, make: Callable[[World], Worker]) -> None:
        """Replaces each rank's worker."""
        self.round(_Hiring(make))

    def dismiss(self) -> None:
        self.hire(_nobody)

    def everywhere(self, task: Callable[[World], T]) -> list[T]:
        """A round that needs no worker."""
        return self.round(_Errand(task))

    def spread(self, task: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
        """Like `map`, with the items dealt out among the ranks."""
        listed = list(items)
        answers = self.everywhere(partial(_my_share, task, listed))
        return [_raised(answers[at % self.size][at // self.size]) for at in range(len(listed))]

    def delegate(self, task: Callable[[], T], meanwhile: Callable[[], object]) -> T:
        """The last rank does a task, while rank 0 does something else."""
        return _raised(self.round(_Errand(partial(_on_last_rank, task)), meanwhile)[-1])

    def round(self, order: Any, meanwhile: Callable[[], object] = bool) -> list[Any]:
        """Each rank's answer to an order. Rank 0 first does `meanwhile`."""
        self._world.broadcast(order)
        try:
            meanwhile()
        finally:  # the others are waiting to answer
            answers, signalled = zip(*self._obey(order), strict=True)
        self._others_signalled |= any(signalled)
        return list(answers)

    def _obey(self, order: Any) -> list[tuple[Any, bool]]:
        answer = None
        if isinstance(order, _Hiring):
            self._worker.close()
            self._worker = Worker()  # so that two workers never take up memory at once
            self._worker = order.make(self._world)
        elif isinstance(order, _Errand):
            answer = order.task(self._world)
        else:
            answer = self._worker.work(order)
        return self._world.gather((answer, stop_requested()))


def _my_share(task: Callable[[Any], Any], items: list[Any], world: World) -> list[Any]:
    return [_caught(partial(task, item)) for item in items[world.rank :: world.size]]


def _on_last_rank(task: Callable[[], Any], world: World) -> Any:
    return _caught(task) if world.rank == world.size - 1 else None


def _caught(task: Callable[[], T]) -> T | PgraspError:
    try:
        return task()
    except PgraspError as error:
        return error


def _raised(answer: T | PgraspError) -> T:
    if isinstance(answer, PgraspError):
        raise answer
    return answer


def _nobody(_: World) -> Worker:
    return Worker()
