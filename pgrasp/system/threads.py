"""Work on several cores of one process. It pays where the work releases the GIL."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_MOST_FOR_DISTANCES = 8
_limits: list[int | None] = []


def usable_cores() -> int:
    """Those that this process may run on, which a batch system may have narrowed."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def limited_to(workers: int | None) -> Iterator[None]:
    """Sets what `threads_for_distances` gives, for code that is far from a run's parameters."""
    _limits.append(workers)
    try:
        yield
    finally:
        _limits.remove(workers)


def threads_for_distances() -> int:
    """All cores unless the user has said otherwise, since the other ranks wait meanwhile."""
    asked = _limits[-1] if _limits else None
    return asked or min(usable_cores(), _MOST_FOR_DISTANCES)


def thread_map(task: Callable[[Item], Answer], items: Iterable[Item], workers: int) -> list[Answer]:
    """Like `map`, on up to `workers` threads."""
    if workers == 1:
        return list(map(task, items))
    with ThreadPoolExecutor(workers) as threads:
        return list(threads.map(task, items))
