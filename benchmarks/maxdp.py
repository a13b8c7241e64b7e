"""Instances of the one-product problem (MaxDP), with the distributions of Gliesch and Ritt's.

The random numbers are NumPy's, so a seed does not give the instance that they publish under it.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

LIGHTEST, HEAVIEST = 1_000, 4_000


class MaxDP(NamedTuple):
    kind: str  # "weee" has points in a square, and "study" 25 answers on a scale of five
    objects: int
    spread: float  # a group's target lies within this part of the mean
    tau: float
    seed: int

    @property
    def groups(self) -> int:
        return 5 + 3 * self.objects // 200

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.objects}-{self.groups}-{100 * self.spread:03.0f}-{self.seed}"

    def write(self, folder: Path) -> Path:
        rng = np.random.default_rng([self.seed, self.objects])
        weights = rng.uniform(LIGHTEST, HEAVIEST, self.objects)
        if self.kind == "weee":
            places = rng.uniform(0, 10, (self.objects, 2))
        else:
            places = rng.integers(0, 5, (self.objects, 25)).astype(float)
        path = folder / f"{self.name}.txt"
        with path.open("w") as file:
            file.write(f"{self.objects} {self.groups}\n{self.kind} {self.seed} {self.spread}\n")
            for rows in ([self._targets(weights.sum(), rng)], [weights], places):
                np.savetxt(file, rows, "%.6g")
        return path

    def _targets(self, total: float, rng: np.random.Generator) -> np.ndarray:
        """Drawn again while one is below an object's weight, since that may leave no plan."""
        while True:
            parts = rng.uniform(1 - self.spread, 1 + self.spread, self.groups)
            targets = total * parts / parts.sum()
            if targets.min() >= HEAVIEST:
                return targets


def hard_instances(count: int, draw: int) -> list[MaxDP]:
    """Large, with very unequal groups, and with τ in even steps of its logarithm."""
    rng = np.random.default_rng(draw)
    return [
        MaxDP(
            "weee",
            objects=int(rng.integers(2_800, 3_601)),
            spread=round(rng.uniform(0.9, 1), 2),
            tau=round(tau, 4),
            seed=int(rng.integers(10_000)),
        )
        for tau in np.geomspace(0.001, 0.05, count).tolist()
    ]
