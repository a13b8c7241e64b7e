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
    tried = run.trace[run.trace["infeasibility"] == 0]
    tried = tried[:: len(tried) // _MOST_DOTS + 1]
    axes.plot(tried["elapsed"], tried["dispersion"], ".", color="0.7", label="feasible iterations")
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
    axes.set_xlim(left=0)
    axes.legend(loc="lower right")
    return figure
