"""Compiles or loads the kernels before the clock starts, by solving a toy problem."""

import gc
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

import numpy as np

from pgrasp.kernels.clique import make_clique_search, tighten
from pgrasp.kernels.graph import Graph, make_graph, sort_pairs
from pgrasp.kernels.jit import cache_folder
from pgrasp.kernels.problem import Problem
from pgrasp.model.distances import Pairs
from pgrasp.model.parameters import Parameters
from pgrasp.parallel.world import World
from pgrasp.search.paper import PaperMethod
from pgrasp.search.rounds import Clock, Incumbent
from pgrasp.search.tabu import TabuMethod

_BLAS = "scipy.linalg.cython_blas"
_loaded: set[bool] = set()


def warm_up(world: World, tabu: bool) -> None:
    """Rank 0 compiles while the others wait, and then they load its work."""
    world.from_root(_compile_once)
    with _sparing_numba_work():
        _load(tabu)
    world.gather(None)


def _compile_once() -> None:
    folder = cache_folder()
    if _loaded or (folder and (folder / "complete").exists()):
        return
    again = "This happens once." if folder else "No cache folder is writable: set NUMBA_CACHE_DIR."
    print(f"Compiling the kernels. {again}", file=sys.stderr, flush=True)
    started = time.perf_counter()
    with _sparing_numba_work():
        with _helper_compiling_the_rest() if folder else nullcontext():
            TabuMethod(*_toy(), Parameters()).load_climb()
        _load(tabu=True)
        _load(tabu=False)
    if folder:
        with suppress(OSError):
            (folder / "complete").touch()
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


@contextmanager
def _sparing_numba_work() -> Iterator[None]:
    """Leaves out two things that are a third of numba's start, and of no use to the kernels.

    They are garbage collection over its many objects, and its probe for SciPy's BLAS.
    """
    collecting = gc.isenabled()
    gc.disable()
    hidden = sys.modules.setdefault(_BLAS, None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if hidden:
            del sys.modules[_BLAS]
        if collecting:
            gc.enable()


def _toy() -> tuple[Problem, Graph]:
    window = np.full((2, 1, 2), 2.0)
    problem = Problem(np.ones(4), np.ones(4, np.uint32), window, window, window, 0)
    first, second = np.triu_indices(4, 1)
    return problem, make_graph(4, sort_pairs(Pairs(first, second, 1.0 * (second - first))), np.inf)


def _load(tabu: bool) -> None:
    if tabu in _loaded:
        return
    problem, graph = _toy()
    tighten(graph, make_clique_search(graph, np.arange(3), 2.0), np.arange(4), 0)
    if tabu:
        method = TabuMethod(problem, graph, Parameters())
        method.load_climb()
        method.load_other_kernels()
    else:
        settings = Parameters(local_search="ls3")
        PaperMethod(problem, graph, settings).run(range(1), Incumbent(), np.inf, Clock())
    _loaded.add(tabu)


if __name__ == "__main__":
    with _sparing_numba_work():
        _load(tabu=False)
        TabuMethod(*_toy(), Parameters()).load_other_kernels()
