"""Neighbour queries by looking at every pair, a block of rows at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from pgrasp.model.arrays import Floats, Ints

# Maps areas to their distances from all areas.
Rows = Callable[[Ints], Floats]
_BLOCK_CELLS = 1_000_000


def blocks(n_areas: int) -> Iterator[Ints]:
    step = max(1, _BLOCK_CELLS // n_areas)
    for start in range(0, n_areas, step):
        yield np.arange(start, min(start + step, n_areas))


def collect(parts: Iterator[tuple[Ints, Ints]], limit: int) -> tuple[Ints, Ints] | None:
    """Joins pairs that come in both directions, and gives up beyond `limit`."""
    firsts, seconds, count = [], [], 0
    for first, second in parts:
        forward = first < second
        firsts.append(first[forward])
        seconds.append(second[forward])
        count += len(firsts[-1])
        if count > limit:
            return None
    return np.concatenate(firsts), np.concatenate(seconds)


def candidates(rows: Rows, n_areas: int, radius: float, limit: int) -> tuple[Ints, Ints] | None:
    def parts() -> Iterator[tuple[Ints, Ints]]:
        for block in blocks(n_areas):
            row, column = np.nonzero(rows(block) <= radius)
            yield block[row], column

    return collect(parts(), limit)


def nearest(rows: Rows, n_areas: int, centres: Ints, count: int) -> Ints:
    found = []
    for block in np.array_split(centres, len(centres) * n_areas // _BLOCK_CELLS + 1):
        away = rows(block)
        away[np.arange(len(block)), block] = -1  # an area comes before those that coincide with it
        chosen = np.argpartition(away, count - 1)[:, :count]
        order = np.argsort(np.take_along_axis(away, chosen, 1), kind="stable")
        found.append(np.take_along_axis(chosen, order, 1))
    return np.concatenate(found)


def close_groups(rows: Rows, n_areas: int, size: int, count: int) -> Ints:
    radius = [np.partition(rows(block), size - 1)[:, size - 1].copy() for block in blocks(n_areas)]
    centres = np.argsort(np.concatenate(radius), kind="stable")[:count]
    return np.argsort(rows(centres), kind="stable")[:, :size]
