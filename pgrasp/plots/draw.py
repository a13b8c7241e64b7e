"""From HDF5 files to a figure, and from a figure to a file."""

import io
import os
import warnings
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from pgrasp.analysis.results import load_results
from pgrasp.model.errors import PgraspError
from pgrasp.model.result import Run
from pgrasp.plots.convergence import convergence_figure
from pgrasp.plots.load import load_figure
from pgrasp.plots.style import SETTINGS
from pgrasp.plots.territories import map_figure
from pgrasp.plots.time_to_target import time_to_target_figure
from pgrasp.plots.tuning import tuning_figure
from pgrasp.store.reader import load_outline, load_run

_OF_A_RUN = {"map": map_figure, "convergence": convergence_figure, "load": load_figure}
_IMAGE_FORMATS = ("png", "svg", "pdf")


def plot(
    *sources: str | os.PathLike[str], kind: str | None = None, target: float | None = None
) -> Figure:
    """A matplotlib figure of HDF5 files or of a study's folder.

    One run has the kinds "map" (the default), "convergence" and "load". Several runs or a study
    have "time-to-target", and the tuning study has "tuning".
    """
    paths = [Path(source) for source in sources]
    if len(paths) == 1 and paths[0].is_dir():
        return _plot_study(paths[0], kind, target)
    if paths and (kind == "time-to-target" or (kind is None and len(paths) > 1)):
        runs = [load_outline(path) for path in paths]
        unfinished = [f"unfinished: {run.result.output}" for run in runs if not run.result.finished]
        with matplotlib.rc_context(SETTINGS):
            figure = time_to_target_figure([run for run in runs if run.result.finished], target)
            return _with_warnings(figure, unfinished)
    if len(paths) != 1 or (kind or "map") not in _OF_A_RUN:
        wanted = "one run" if kind in _OF_A_RUN else "the folder of a tuning study"
        known = kind in (*_OF_A_RUN, "tuning")
        raise PgraspError(
            f"a {kind} plot takes {wanted}" if known else f"no plot {kind!r} of these"
        )
    return plot_run(load_run(paths[0]), kind or "map")


def plot_run(run: Run, kind: str) -> Figure:
    with matplotlib.rc_context(SETTINGS):
        return _OF_A_RUN[kind](run)


def image_bytes(figure: Figure, format: str) -> bytes:
    if format not in _IMAGE_FORMATS:
        raise PgraspError(f"a plot's name must end in .{', .'.join(_IMAGE_FORMATS)}")
    stream = io.BytesIO()
    # A name in a script that the font lacks is drawn as boxes, which needs no warning.
    with warnings.catch_warnings(action="ignore"):
        figure.savefig(stream, format=format)
    return stream.getvalue()


def _plot_study(folder: Path, kind: str | None, target: float | None) -> Figure:
    results = load_results(folder)
    kinds = ["tuning"] if results.experiment == "tuning" else ["time-to-target"]
    if kind not in (None, *kinds):
        raise PgraspError(f"{folder}: the {results.experiment} study has a {kinds[0]} plot only")
    with matplotlib.rc_context(SETTINGS):
        if results.experiment == "tuning":
            return _with_warnings(tuning_figure(results), results.problems)
        runs = [run for columns in results.runs.values() for run in columns.values()]
        return _with_warnings(time_to_target_figure(runs, target), results.problems)


def _with_warnings(figure: Figure, problems: list[str]) -> Figure:
    if problems:
        more = f", and {len(problems) - 2} more (see pgrasp report)" if len(problems) > 2 else ""
        figure.suptitle(f"Left out, {'; '.join(problems[:2])}{more}", color="red", fontsize=8)
    return figure
