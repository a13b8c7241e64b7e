"""The best dispersion over time, against the upper bound."""

import math

import numpy as np
from matplotlib.figure import Figure

from pgrasp.model.result import Run
from pgrasp.plots.style import new_figure

_MOST_DOTS = 5_000


def convergence_figure(run: Run) -> Figure:
    figure = new_figure()
    axes, result = figure.add_subplot(), run.result
    tried = run.trace[:: len(run.trace) // _MOST_DOTS + 1]
    started, constructed = tried["elapsed"] - tried["seconds"], tried["constructed_dispersion"]
    axes.plot(started, constructed, "x", color="tan", markersize=4, label="constructions")
    tried = tried[tried["infeasibility"] == 0]
    axes.plot(tried["elapsed"], tried["dispersion"], ".", color="0.6", label="improved, feasible")
    best = run.history[run.history["infeasibility"] == 0]
    if len(best):
        seconds = np.r_[np.maximum.accumulate(best["elapsed"]), result.search_seconds]
        values = np.r_[best["dispersion"], best["dispersion"][-1]]
        axes.step(seconds, values, "o-", where="post", markevery=slice(-1), label="best plan")
    else:
        axes.set_title("no feasible plan")
    if result.upper_bound is not None and math.isfinite(result.upper_bound):
        axes.axhline(result.upper_bound, color="black", linestyle="--", label="upper bound")
    axes.set(xlabel="search time (s)", ylabel=f"dispersion ({result.unit})".removesuffix(" ()"))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure
