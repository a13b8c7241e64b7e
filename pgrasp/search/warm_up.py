"""Compiles or loads the kernels before the clock starts, by solving a toy problem."""

import json
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path

import numpy as np

from pgrasp.bounds.cliques import CliqueFinder
from pgrasp.exact.program import never
from pgrasp.kernels.graph import Graph, make_graph, sort_pairs
from pgrasp.kernels.jit import cache_folder
from pgrasp.kernels.problem import Problem
from pgrasp.model.distances import Pairs
from pgrasp.model.methods import Kernels
from pgrasp.model.parameters import Parameters
from pgrasp.model.trace import Incumbent
from pgrasp.parallel.communicator import Communicator
from pgrasp.parallel.pool import RankPool
from pgrasp.search.climb.paper import PaperMethod
from pgrasp.search.climb.tabu import TabuMethod
from pgrasp.search.clock import Clock
from pgrasp.search.polish.toy import anneal_a_toy
from pgrasp.system import imports
from pgrasp.system.memory import paused_collection

_BLAS = "scipy.linalg.cython_blas"
_INVENTORY = "complete"
_loaded: set[str] = set()


def kernels_for(parameters: Parameters, has_previous: bool = False) -> list[Kernels]:
    """The families of kernels that a run calls."""
    _, search = parameters.methods()
    if parameters.with_defaults().polish or has_previous:
        return [search.kernels, "anneal"]
    return [search.kernels]


def warm_up(pool: RankPool, *families: str) -> None:
    """Has all ranks load "tabu", "paper" or "anneal". For each empty cache, one compiles first."""
    # Nodes of one CPU type may share a cache. If that did not help, each node fills its own.
    for by_host in (False, True):
        lacking = pool.on_all_ranks(partial(_load_if_cached, families))
        if not any(lacking):
            return
        caches = [
            (lack if by_host else lack[1:], rank) for rank, lack in enumerate(lacking) if lack
        ]
        pool.on_all_ranks(partial(_compile_on, set(dict(reversed(caches)).values())))
    pool.on_all_ranks(partial(_load, families))


def load_early(*families: str) -> None:
    """For a rank that would otherwise wait for another."""
    _load_if_cached(families, None)


def _load_if_cached(families: tuple[str, ...], _: Communicator | None) -> tuple[str, str] | None:
    """Otherwise returns the host and the cache that it lacks."""
    folder = cache_folder()
    if not (_loaded or (folder and _is_complete(folder))):
        return platform.node(), str(folder)
    _load(families)
    return None


def _is_complete(folder: Path) -> bool:
    try:
        sizes = json.loads((folder / _INVENTORY).read_text())
        return all((folder / name).stat().st_size >= size for name, size in sizes.items())
    except (OSError, ValueError):
        return False


def _compile_on(ranks: set[int], comm: Communicator) -> None:
    if comm.rank not in ranks:
        return
    folder = cache_folder()
    place = f" on {platform.node()}" if comm.rank else ""
    again = "This happens once." if folder else "No cache folder is writable: set NUMBA_CACHE_DIR."
    print(f"Compiling the kernels{place}. {again}", file=sys.stderr, flush=True)
    started = time.perf_counter()
    with _sparing_numba_work(), _helper_compiling_the_rest() if folder else nullcontext():
        TabuMethod(*_toy(), Parameters()).load_climb()
    _load(tuple(_FAMILIES))
    if folder:
        with suppress(OSError):
            sizes = {
                str(one.relative_to(folder)): one.stat().st_size for one in folder.rglob("*.nb?")
            }
            (folder / _INVENTORY).write_text(json.dumps(sizes))
    print(f"Compiled in {time.perf_counter() - started:.0f} s.", file=sys.stderr, flush=True)


@contextmanager
def _helper_compiling_the_rest() -> Iterator[None]:
    """A second process fills the cache meanwhile. Whatever it fails to do is done here later."""
    try:
        command = [sys.executable, "-P", "-m", __name__]
        helper = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except OSError:
        yield
        return
    with helper:
        yield
        _load(("anneal",))


@contextmanager
def _sparing_numba_work() -> Iterator[None]:
    """Leaves out two things that are a third of numba's start, and of no use to the kernels.

    They are garbage collection over its many objects, and its probe for SciPy's BLAS.
    """
    imports.hide(_BLAS)
    try:
        with paused_collection():
            yield
    finally:
        imports.reveal(_BLAS)


def _load(families: tuple[str, ...], _: Communicator | None = None) -> None:
    for family in families:
        if family not in _loaded:
            with _sparing_numba_work():
                _FAMILIES[family](*_toy())
            _loaded.add(family)


def _toy() -> tuple[Problem, Graph]:
    window, no_rules = np.full((2, 1, 2), 2.0), np.ones((0, 0, 0), bool)
    problem = Problem(np.ones((4, 1)), np.ones(4, np.uint32), *[window] * 4, 0, no_rules)  # type: ignore[arg-type,call-arg]
    first, second = np.triu_indices(4, 1)
    return problem, make_graph(4, sort_pairs(Pairs(first, second, 1.0 * (second - first))), np.inf)


def _load_tabu(problem: Problem, graph: Graph) -> None:
    CliqueFinder(graph, 2).go_on(2.0, never)
    method = TabuMethod(problem, graph, Parameters())
    method.load_climb()
    method.load_other_kernels()


def _load_paper(problem: Problem, graph: Graph) -> None:
    CliqueFinder(graph, 2).go_on(2.0, never)
    method = PaperMethod(problem, graph, Parameters(local_search="ls3"))
    method.suggest(np.zeros((4, 1), np.int32))
    method.run(range(2), Incumbent(), np.inf, Clock())


_FAMILIES: dict[str, Callable[[Problem, Graph], None]] = {
    "tabu": _load_tabu,
    "paper": _load_paper,
    "anneal": anneal_a_toy,
}

if __name__ == "__main__":
    _load(("paper",))
    with _sparing_numba_work():
        TabuMethod(*_toy(), Parameters()).load_other_kernels()
