"""Cuts the map into tiles, anew for each round, and shares the slack out among them."""

import numpy as np

from pgrasp.model.arrays import Array, Floats, Ints


def cut(positions: Floats, tile: int, tiles: int, seed: tuple[int, ...]) -> tuple[Array, Array]:
    """Which areas lie in the tile, and which in earlier ones. All ranks make the same cuts."""
    inside, earlier = np.zeros((2, len(positions)), bool)
    areas, first, last = np.arange(len(positions)), 0, tiles
    while last - first > 1:
        middle = (first + last) // 2
        direction = np.random.default_rng([*seed, first, last]).normal(size=positions.shape[1:])
        # Not by BLAS, whose rounding may differ from one node to another.
        along = sum(step * axis[areas] for step, axis in zip(direction, positions.T, strict=True))
        count = len(areas) * (middle - first) // (last - first)
        lower = _lowest(np.asarray(along), count)
        if tile < middle:
            areas, last = areas[lower], middle
        else:
            earlier[areas[lower]] = True
            areas, first = areas[~lower], middle
    inside[areas] = True
    return inside, earlier


def part_of(slack: Ints | Floats, whole: Array | bool, turn: int, tiles: int) -> Array:
    """One of `tiles` parts that sum to the slack. Whole numbers are dealt out in turn."""
    return np.where(whole, (slack + turn % tiles) // tiles, slack / tiles)


def _lowest(values: Floats, count: int) -> Array:
    """Which are the `count` lowest. Of equal ones, the first."""
    limit = np.partition(values, count)[count]
    lower = values < limit
    lower[np.flatnonzero(values == limit)[: count - lower.sum()]] = True
    return lower
