"""Two yardsticks for evenness: a plan drawn by lot, and a measure that the polish does not know."""

import numpy as np

import pgrasp

_AREAS_A_CELL = 60


def beside_a_lottery(instance: pgrasp.Instance, result: pgrasp.Result) -> dict[str, float]:
    drawn = lottery(instance)
    lots = pgrasp.check(instance, drawn).unevenness
    if result.plan is None or result.unevenness is None or lots is None:
        return {}
    return {
        "unevenness": result.unevenness,
        "a lottery's": lots,
        "on a grid": unevenness_on_a_grid(instance, result.plan),
        "a lottery's on a grid": unevenness_on_a_grid(instance, drawn),
    }


def lottery(instance: pgrasp.Instance) -> np.ndarray:
    lots = np.random.default_rng(0).random(instance.n_areas)
    borders = instance.shares.cumsum(axis=0)[:-1]
    return np.column_stack([np.searchsorted(column, lots) for column in borders.T])


def unevenness_on_a_grid(instance: pgrasp.Instance, plan: np.ndarray) -> float:
    """The part of the weight that is with the wrong company, in the cells of a square grid."""
    places = instance.distances.positions()[:, :2]
    side = max(2, round((instance.n_areas / _AREAS_A_CELL) ** 0.5))
    scaled = (places - places.min(axis=0)) / np.ptp(places, axis=0)
    column, row = np.minimum(scaled * side, side - 1).astype(int).T
    wrong = []
    for owners, shares, weights in zip(plan.T, instance.shares.T, instance.weights.T, strict=True):
        loads = np.zeros((side * side, instance.n_companies))
        np.add.at(loads, (row * side + column, owners), weights)
        due = loads.sum(axis=1, keepdims=True) * shares
        wrong.append(np.abs(loads - due).sum() / 2 / loads.sum())
    return float(np.mean(wrong))
