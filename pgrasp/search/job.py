"""What the stages of one run share. It exists on rank 0 alone."""

import math
from dataclasses import dataclass, field

import numpy as np

from pgrasp.exact.windows import Windows, make_windows
from pgrasp.kernels.graph import sort_pairs
from pgrasp.kernels.problem import Problem, make_problem
from pgrasp.model import limits
from pgrasp.model.arrays import Ints
from pgrasp.model.distances import Pairs
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.search.crew import Crew
from pgrasp.search.ledger import Ledger
from pgrasp.search.neighbours import Neighbours
from pgrasp.search.progress import Progress


@dataclass
class Job:
    parameters: Parameters
    ledger: Ledger
    crew: Crew
    log: Progress
    start: Ints | None = None  # a plan for the climb to begin with, in place of a construction
    polished: Ints | None = None  # if the climb ends with this plan, a short polish will do
    reserved_seconds: float = 0.0  # of the time limit, for the stages after the climb
    neighbours: Neighbours = field(init=False)
    windows: Windows = field(init=False)
    problem: Problem = field(init=False)

    def __post_init__(self) -> None:
        self.pose(self.ledger.instance)

    @property
    def instance(self) -> Instance:
        return self.ledger.instance

    def pose(self, instance: Instance) -> None:
        self.ledger.instance = instance
        self.windows, self.problem = make_windows(instance), make_problem(instance)

    def level(self) -> float:
        """The dispersion that the stages after the climb must keep."""
        reached, wanted = self.ledger.incumbent.score.dispersion, self.parameters.min_dispersion
        if self.neighbours.reach <= reached < self.ledger.bound.value:
            reached = self.ledger.audit(self.ledger.incumbent.owner).dispersion
        return min(reached, self.ledger.bound.value, math.inf if wanted is None else wanted)

    def close_pairs(self, level: float) -> Pairs | None:
        """The pairs closer than `level`, or at level 0 those that touch. None if too many."""
        pairs: Pairs | None = self.neighbours.pairs
        if level > self.neighbours.reach:
            pairs = self.instance.distances.pairs_within(level, limits.PAIRS)
            pairs = pairs and sort_pairs(pairs)
        if pairs is None:
            return None
        count = np.searchsorted(pairs.length, level, side="left" if level else "right")
        return Pairs(pairs.first[:count], pairs.second[:count], pairs.length[:count])
