"""Last year's plan, on this year's areas and products."""

from typing import NamedTuple

from pgrasp.model.arrays import Array, Ints

NEW = -1


class Previous(NamedTuple):
    owner: (
        Ints  # [area, product] an index into `companies`, or NEW where last year had no such pair
    )
    companies: tuple[str, ...]  # this year's in their order, then those that have left

    def changed(self, plan: Ints) -> Array:
        """[area, product] whether the pair was there last year, and had another company."""
        return (self.owner != NEW) & (self.owner != plan)

    def changes(self, plan: Ints) -> int:
        return int(self.changed(plan).sum())
