"""Keeps the best upper bound, and spends a share of the search's effort on lowering it."""

import math
from collections.abc import Callable

import numpy as np

from pgrasp.bounds.colouring import uncolourable_areas
from pgrasp.bounds.exhaustion import no_plan_separates
from pgrasp.bounds.windows import Windows, usable_companies
from pgrasp.kernels.clique import CliqueSearch, make_clique_search, tighten
from pgrasp.kernels.graph import Graph
from pgrasp.model.arrays import Ints
from pgrasp.model.result import Bound

# Budgets count work, not time, so that runs repeat exactly.
_CLIQUE_SLICE = 20_000_000
_CLIQUE_SLICES_A_TURN = 10
_FIRST_CONFLICTS = 4_000
_MOST_CONFLICTS = 64_000


class Prover:
    def __init__(
        self, windows: Windows, max_splits: int, bound: Bound, must_stop: Callable[[], bool]
    ) -> None:
        self.bound = bound
        self._windows = windows
        self._max_splits = max_splits
        self._colours = usable_companies(windows)
        self._must_stop = must_stop
        self._cliques: tuple[Graph, CliqueSearch, Ints] | None = None
        self._tried = -1.0  # the last dispersion that a proof was sought for
        self._conflicts = _FIRST_CONFLICTS

    def seek_cliques(self, graph: Graph) -> None:
        """Goes on looking for m + 1 areas that lie closer together than the bound."""
        if self.bound.proof != "clique":
            return
        if self._cliques is None or self._cliques[0] is not graph:
            search = make_clique_search(graph, np.array(self.bound.witness), self.bound.value)
            self._cliques = graph, search, self._crowded_first(graph)
        self._tighten(*self._cliques, _CLIQUE_SLICES_A_TURN)

    def try_to_prove(self, graph: Graph, dispersion: float, heat: Ints) -> None:
        """Tries to show that no plan beats `dispersion`, harder with each call."""
        if self._cliques and dispersion > self._tried:
            # Among the few pairs within the dispersion, a clique is far easier to find.
            _, known, order = self._cliques
            search = make_clique_search(graph, known.witness, math.nextafter(dispersion, math.inf))
            self._tighten(graph, search, order, _CLIQUE_SLICES_A_TURN // 2)
        if dispersion < self.bound.value:
            self.seek_cliques(graph)
        if dispersion >= self.bound.value:
            return
        count = np.searchsorted(graph.length, dispersion, side="right")
        edges = np.array([graph.first[:count], graph.second[:count]], np.int64)
        witness = uncolourable_areas(edges, heat, self._colours, self._conflicts, self._must_stop)
        self._conflicts = min(2 * self._conflicts, _MOST_CONFLICTS)
        if witness is not None:
            self._offer(Bound(dispersion, "colouring", _sorted(witness)))
        elif dispersion > self._tried and no_plan_separates(self._windows, self._max_splits, edges):
            self._offer(Bound(dispersion, "exhaustion"))
        self._tried = dispersion

    def _tighten(self, graph: Graph, search: CliqueSearch, order: Ints, slices: int) -> None:
        looser = search.tally["diameter"]
        for _ in range(slices):
            if search.tally["turn"] == len(order) or self._must_stop():
                break
            tighten(graph, search, order, int(search.tally["work"]) + _CLIQUE_SLICE)
        if search.tally["diameter"] < looser:
            self._offer(Bound(float(search.tally["diameter"]), "clique", _sorted(search.witness)))

    def _offer(self, bound: Bound) -> None:
        if bound.value < self.bound.value:
            self.bound = bound

    def _crowded_first(self, graph: Graph) -> Ints:
        """The areas that have m neighbours, by the distance to the m-th."""
        areas = np.flatnonzero(np.diff(graph.start) >= self._colours)
        reach = graph.distance[graph.start[areas] + self._colours - 1]
        return areas[np.argsort(reach, kind="stable")]


def _sorted(areas: Ints) -> tuple[int, ...]:
    return tuple(sorted(areas.tolist()))
