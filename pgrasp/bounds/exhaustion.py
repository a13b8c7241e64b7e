"""The bound for tiny instances whose balance is what limits them: try every plan."""

from itertools import product

import numpy as np

from pgrasp.bounds.windows import Windows
from pgrasp.model.arrays import Ints

_MOST_AREAS = 40
_MOST_CELLS = 4_000_000


def no_plan_separates(windows: Windows, max_splits: int, edges: Ints) -> bool:
    """Whether no feasible plan keeps the ends of all `edges` apart. False if that is too costly."""
    amounts, low, high = windows
    n_companies, n_products, _ = low.shape
    if len(amounts) > _MOST_AREAS or n_companies**n_products * low.size > _MOST_CELLS // 100:
        return False
    choices = np.array(list(product(range(n_companies), repeat=n_products)))
    takes = choices[:, None, :] == np.arange(n_companies)[:, None]  # [choice, company, product]
    splits = (choices != choices[:, :1]).any(axis=1)
    compatible = ~(takes.any(axis=2) @ takes.any(axis=2).T)
    adjacent = np.zeros((len(amounts), len(amounts)), bool)
    adjacent[edges[0], edges[1]] = adjacent[edges[1], edges[0]] = True

    # All partial plans grow together, by one area at a time, the heaviest first.
    order = np.argsort(-amounts[:, 0], kind="stable")
    plans, loads = np.zeros((1, 0), np.int64), np.zeros((1, *low.shape))
    for done, area in enumerate(order):
        allowed = splits[plans].sum(axis=1)[:, None] + splits <= max_splits
        for earlier in np.flatnonzero(adjacent[area, order[:done]]):
            allowed &= compatible[plans[:, earlier]]
        parent, choice = np.nonzero(allowed)
        if len(parent) * low.size > _MOST_CELLS:
            return False
        loads = loads[parent] + takes[choice][..., None] * amounts[area]
        missing = np.maximum(low - loads, 0).sum(axis=1)
        left = amounts[order[done + 1 :]].sum(axis=0)
        alive = (loads <= high).all(axis=(1, 2, 3)) & (missing <= left).all(axis=(1, 2))
        plans, loads = np.column_stack([plans[parent], choice])[alive], loads[alive]
    return len(plans) == 0
