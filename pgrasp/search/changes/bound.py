"""A part's bound by prices, and what those suggest."""

import math

import numpy as np

from pgrasp.exact.cliques import maximal_cliques
from pgrasp.exact.plans import NO_CLIQUES
from pgrasp.exact.windows import count_splits
from pgrasp.model.arrays import Ints
from pgrasp.model.previous import NEW
from pgrasp.search.changes.part import Guide, Part, Standing
from pgrasp.search.clock import Clock

# Column generation is exact, but slow beyond so many moving areas, or areas × products × companies.
_MOST_MOVES = 1_500
_MOST_CELLS = 5_000_000
# Splits that must go tie the products' limits together, so that each weighs like many moves.
_MOVES_A_SPLIT = 10


def priced(part: Part, standing: Standing, clock: Clock) -> Standing:
    from pgrasp.exact.ascent import by_ascent
    from pgrasp.exact.lagrangian import Lagrangian
    from pgrasp.exact.patterns import by_column_generation

    # Without the cliques the bound is weaker, but it holds.
    cliques = maximal_cliques(part.edges, len(part.previous), clock.must_stop) or NO_CLIQUES
    model, base = Lagrangian(part.windows, cliques, part.previous), _base(part, standing.plan)
    too_many_splits = max(count_splits(base) - part.windows.max_splits, 0)
    moves = standing.verified + (part.previous == NEW).sum() + _MOVES_A_SPLIT * too_many_splits
    is_small = moves <= _MOST_MOVES and part.cells <= _MOST_CELLS
    found = (by_column_generation if is_small else by_ascent)(model, base, clock.budget())
    least = math.ceil(max(found.bound, standing.verified))
    guide = Guide(found.plan, model.regrets(found.duals))
    return standing._replace(verified=least, guide=guide, was_hurried=clock.must_stop())


def _base(part: Part, feasible: Ints) -> Ints:
    """Last year's plan, but the feasible plan where an area cannot stay with its company."""
    windows, previous = part.windows, part.previous
    is_there = (previous != NEW) & (previous < len(windows.low))
    base = np.where(is_there, previous, feasible)
    areas, products = np.arange(len(base))[:, None], np.arange(base.shape[1])
    may_stay = windows.weights <= windows.high[base, products, 0]
    if windows.low.shape[2] > 1:
        may_stay &= windows.high[base, products, windows.quality[:, None] + 1] >= 1
    if windows.allowed is not None:
        may_stay &= windows.allowed[areas, products, base]
    return np.where(may_stay, base, feasible)
