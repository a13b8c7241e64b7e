"""The share of runs that have reached their target by each time."""

import numpy as np
from matplotlib.figure import Figure

from pgrasp.plots.style import new_figure
from pgrasp.store.reader import Outline


def time_to_target_figure(runs: list[Outline], target: float | None = None) -> Figure:
    """One curve for each method and number of ranks.

    Without a `target`, each instance's is the best dispersion that any of the runs found on it.
    """
    best: dict[str, float] = {}
    for run in runs:
        reached = run.result.dispersion or 0.0 if run.result.feasible else 0.0
        best[run.fingerprint] = max(best.get(run.fingerprint, 0.0), reached)
    curves: dict[str, list[float]] = {}
    for run in runs:
        goal = best[run.fingerprint] if target is None else target
        hits = run.history[
            (run.history["infeasibility"] == 0) & (run.history["dispersion"] >= goal)
        ]
        label = f"{run.parameters.label}, ranks: {run.result.ranks}"
        curves.setdefault(label, []).append(hits["elapsed"].min(initial=np.inf))

    figure = new_figure(8, 4)
    axes = figure.add_subplot()
    end = max([run.result.search_seconds for run in runs] + [1e-3])
    for label, seconds in curves.items():
        times = np.sort([time for time in seconds if time < np.inf])
        shares = np.r_[0 : len(times) + 1, len(times)] / len(seconds)
        steps = np.r_[times[0] if len(times) else end, times, end]
        axes.step(steps, shares, where="post", label=f"{label} ({len(times)} of {len(seconds)})")
    goal_name = "the best value found" if target is None else f"{target:g}"
    axes.set(xscale="log", xlabel="search time (s)", ylim=(0, 1.02))
    axes.set_ylabel(f"share of runs at {goal_name}")
    if curves:
        figure.legend(loc="outside right center", frameon=False)
    return figure
