"""A lower bound on the changes, by column generation.

A pattern gives one area a company for each product. Few areas change, so the linear program has
only the patterns that its prices have called for, each as a step away from a base plan.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pgrasp.exact.cliques import Cliques
from pgrasp.exact.pricing import cheapest_patterns
from pgrasp.exact.program import Budget, Program
from pgrasp.exact.windows import Windows
from pgrasp.model.arrays import Array, Floats, Ints

_MOST_ROUNDS = 80
_PATTERNS_A_ROUND = 600
# What it costs to miss a limit by one area. It only keeps the program solvable.
_PENALTY = 30.0
_NOISE = 1e-6


class Relaxation(NamedTuple):
    bound: float  # no feasible plan costs less
    moved: Ints  # the areas that the linear program takes away from the base
    tried: Ints  # all areas that it has a pattern for, the most promising first


def relax(
    windows: Windows, cliques: Cliques, cost: Floats, base: Ints, budget: Budget
) -> Relaxation:
    """`cost[area, product, company]` is infinite where the company may not take the area."""
    master = _Master(windows, cliques, cost, base)
    duals, bound = np.zeros(len(master.low)), -math.inf
    value, use = math.inf, np.zeros(0)
    for _ in range(_MOST_ROUNDS):
        patterns, prices, proven = master.price(duals)
        bound = max(bound, proven)
        settled = value - bound < 0.5 and math.ceil(bound - _NOISE) >= value - _NOISE
        if (
            settled
            or value - bound < 0.002 * value
            or not (master.add(patterns, prices) or value == math.inf)
        ):
            break
        if (solved := master.solve(budget)) is None:
            break
        value, use, duals = solved
    areas = master.areas[: len(use)]
    latest_first = master.areas[::-1]
    tried = latest_first[np.sort(np.unique(latest_first, return_index=True)[1])]
    return Relaxation(bound, np.unique(areas[use > _NOISE]), tried)


class _Master:
    """Its rows are the loads [company, product, row], the splits, and then [clique, company]."""

    def __init__(self, windows: Windows, cliques: Cliques, cost: Floats, base: Ints) -> None:
        self._windows, self._cost, self._base = windows, cost, base
        n_areas, self._n_companies = len(base), len(windows.low)
        ones = np.ones(len(cliques.members))
        shape = len(cliques.sizes), n_areas
        self._cliques_of = sparse.csr_array((ones, *cliques), shape).T.tocsr()
        self._size = windows.weights / windows.weights.mean(axis=0)
        unit = np.ones_like(windows.low)
        unit[:, :, 0] = windows.weights.mean(axis=0)
        caps = np.ones(shape[0] * self._n_companies)
        self.low = np.r_[(windows.low / unit).ravel(), -math.inf, -math.inf * caps]
        self.high = np.r_[(windows.high / unit).ravel(), windows.max_splits, caps]
        everyone = np.arange(n_areas)
        self._base_rows = self._rows(everyone, base)
        self._activity = self._base_rows.sum(axis=0)
        self._base_cost = self._cost_of(everyone, base)
        self.areas, self._patterns = everyone[:0], base[:0]
        self._steps = self._base_rows[:0]

    def price(self, duals: Floats) -> tuple[Ints, Floats, float]:
        """Each area's cheapest pattern, what it saves, and the Lagrangian bound."""
        windows, n_loads = self._windows, self._windows.low.size
        by_load = duals[:n_loads].reshape(windows.low.shape).T  # [row, product, company]
        price = self._cost - self._size[:, :, None] * by_load[0]
        if len(by_load) > 1:
            price -= by_load[windows.quality + 1]
        holding = self._cliques_of @ -duals[n_loads + 1 :].reshape(-1, self._n_companies)
        patterns, least, floor = cheapest_patterns(price, holding, -duals[n_loads])
        known = self._base_cost - self._base_rows @ duals
        steps = self._step_costs() - self._steps @ duals
        np.minimum.at(known, self.areas, known[self.areas] + steps)
        ends = np.where(duals > 0, self.low, self.high)[duals != 0]
        return patterns, known - least, float(floor.sum() + duals[duals != 0] @ ends)

    def add(self, patterns: Ints, savings: Floats) -> bool:
        areas = np.argsort(-savings, kind="stable")[:_PATTERNS_A_ROUND]
        areas = areas[savings[areas] > _NOISE][::-1]
        steps = self._rows(areas, patterns[areas]) - self._base_rows[areas]
        self.areas = np.r_[self.areas, areas]
        self._patterns = np.r_[self._patterns, patterns[areas]]
        self._steps = sparse.vstack([self._steps, steps], format="csr")
        return bool(len(areas))

    def solve(self, budget: Budget) -> tuple[float, Floats, Floats] | None:
        """The least cost, how much of each pattern is used, and the rows' prices."""
        low, high = self.low - self._activity, self.high - self._activity
        binding = np.flatnonzero((self._steps.maximum(0).sum(axis=0) > high) | np.isfinite(low))
        missed = np.flatnonzero((low[binding] > 0) | (high[binding] < 0))
        signs = np.where(low[binding[missed]] > 0, 1.0, -1.0)
        slack = sparse.csr_array(
            (signs, (missed, np.arange(len(missed)))), (len(binding), len(missed))
        )
        matrix = sparse.hstack([self._steps[:, binding].T, slack], format="csr")

        program = Program()
        use = program.variables(np.ones(len(self.areas)), self._step_costs())
        program.variables(np.full(len(missed), math.inf), _PENALTY)
        rows = program.ragged_rows(
            matrix.indptr, matrix.indices, matrix.data, low[binding], high[binding]
        )
        by_area = np.argsort(self.areas, kind="stable")
        starts = np.r_[np.unique(self.areas[by_area], return_index=True)[1], len(use)]
        program.ragged_rows(starts, use[by_area], 1, -math.inf, 1)
        solution = program.solve(budget)
        if solution.duals is None or solution.values is None:
            return None
        duals = np.zeros(len(low))
        duals[binding] = solution.duals[rows]
        duals[np.isinf(low) & (duals > 0)] = 0  # rounding must not turn a cap into a reward
        return solution.bound + self._base_cost.sum(), solution.values[use], duals

    def _step_costs(self) -> Floats:
        return self._cost_of(self.areas, self._patterns) - self._base_cost[self.areas]

    def _cost_of(self, areas: Ints, patterns: Ints) -> Floats:
        return np.take_along_axis(self._cost[areas], patterns[:, :, None], 2).sum(axis=(1, 2))

    def _rows(self, areas: Ints, patterns: Ints) -> sparse.csr_array:
        """[pattern, row] what each pattern adds to each row."""
        windows = self._windows
        _, n_products, n_rows = windows.low.shape
        each = np.broadcast_to(np.arange(len(areas))[:, None], patterns.shape)
        weight_row = (patterns * n_products + np.arange(n_products)) * n_rows
        entries: list[tuple[Array, Array, Array | float]] = [(each, weight_row, self._size[areas])]
        if n_rows > 1:
            entries.append((each, weight_row + windows.quality[areas, None] + 1, 1.0))
        split = np.flatnonzero((patterns != patterns[:, :1]).any(axis=1))
        entries.append((split, np.full(len(split), windows.low.size), 1.0))
        holder, company = np.divmod(
            np.unique(each * self._n_companies + patterns), self._n_companies
        )
        met = self._cliques_of[areas[holder]].tocoo()
        clique_row = windows.low.size + 1 + met.col * self._n_companies + company[met.row]
        entries.append((holder[met.row], clique_row, 1.0))
        pattern, row, amount = (
            np.concatenate(
                [np.broadcast_to(entry[part], entry[0].shape).ravel() for entry in entries]
            )
            for part in range(3)
        )
        return sparse.csr_array((amount, (pattern, row)), (len(areas), len(self.low)))
