"""What the solver needs to know about the distances between areas."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np

from pgrasp.model.arrays import Floats, Ints


class Pairs(NamedTuple):
    """Pairs of areas with `first < second`, and their distances."""

    first: Ints
    second: Ints
    length: Floats


class Distances(ABC):
    """The paper's d_ij, without an n × n table."""

    unit = ""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def between(self, first: Ints, second: Ints) -> Floats:
        """The distance of each pair. Every distance that pgrasp reports comes from here."""

    @abstractmethod
    def subset(self, areas: Ints) -> Self:
        """The same distances among `areas`, which are in ascending order."""

    @abstractmethod
    def _candidates(self, radius: float, limit: int) -> tuple[Ints, Ints] | None:
        """At least the pairs within `radius`, or None if there are more than `limit`."""

    @abstractmethod
    def _close_groups(self, size: int, count: int) -> Ints:
        """Up to `count` rows, each of `size` distinct areas that lie close together."""

    @abstractmethod
    def positions(self) -> Floats:
        """[area, axis] coordinates in which near areas are near, for cutting up the map."""

    @abstractmethod
    def nearest(self, centres: Ints, count: int) -> Ints:
        """[centre, place] the areas with the nearest centroids, the nearest first."""

    def closest_others(self) -> tuple[Ints, Floats]:
        """For each of two or more areas, the other one that is closest, and its distance."""
        areas = np.arange(len(self))
        two = self._two_closest()
        others = np.where(two[:, 0] == areas, two[:, 1], two[:, 0])
        return others, self.between(np.minimum(areas, others), np.maximum(areas, others))

    def _two_closest(self) -> Ints:
        return self.nearest(np.arange(len(self)), 2)

    def pairs_within(self, radius: float, limit: int) -> Pairs | None:
        """The pairs at most `radius` apart, or None if that takes more than `limit` pairs."""
        found: tuple[Ints, ...] | None
        if radius == np.inf:
            fits = len(self) * (len(self) - 1) // 2 <= limit
            found = np.triu_indices(len(self), 1) if fits else None
        else:
            # The margin covers an index that rounds differently from `between`.
            found = self._candidates(radius * (1 + 1e-9), limit)
        if found is None:
            return None
        first, second = found
        length = self.between(first, second)
        near = length <= radius
        return Pairs(first[near], second[near], length[near])

    def tight_group(self, size: int) -> tuple[Ints, float]:
        """`size` areas that lie close together, and the largest distance among them."""
        one, other = np.triu_indices(size, 1)
        count = int(np.clip(len(self) // 20, 1, max(1, min(32, 20_000 // len(one)))))
        groups = np.sort(self._close_groups(size, count), axis=1)
        lengths = self.between(groups[:, one].ravel(), groups[:, other].ravel())
        diameters = lengths.reshape(len(groups), -1).max(axis=1)
        return groups[diameters.argmin()], float(diameters.min())
