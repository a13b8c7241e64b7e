"""Work on several cores of one process. It pays where the work releases the GIL."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def usable_cores() -> int:
    """Those that this process may run on, which a batch system may have narrowed."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_map(task: Callable[[Item], Answer], items: Iterable[Item], workers: int) -> list[Answer]:
    """Like `map`, on up to `workers` threads."""
    if workers == 1:
        return list(map(task, items))
    with ThreadPoolExecutor(workers) as threads:
        return list(threads.map(task, items))
