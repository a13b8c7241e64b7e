"""Dispersion, unevenness and splits for each setting of a sweep."""

import math

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pgrasp.model.sweep import SweepRow
from pgrasp.plots.style import SETTINGS, new_figure

_SYMBOLS = ("τ", "β", "splits ≤")
_MOST_LABELS = 60


def sweep_figure(rows: list[SweepRow]) -> Figure:
    """A bar for each setting, since settings often tie and lines would hide each other."""
    unit = f" ({rows[0].result.unit})" if rows[0].result.unit else ""
    titles = {
        "dispersion": f"Dispersion{unit}: more is better",
        "unevenness": "Unevenness: less is better",
        "splits": "Split areas",
    }
    varied = [at for at in range(3) if len({row.setting[at] for row in rows}) > 1] or range(3)
    labels = [", ".join(f"{_SYMBOLS[at]} {row.setting[at]:,g}" for at in varied) for row in rows]
    step = math.ceil(len(rows) / _MOST_LABELS)
    with matplotlib.rc_context(SETTINGS):
        figure = new_figure(11, 1.3 + 0.28 * len(rows) / step)
        panels = figure.subplots(1, 3, sharey=True)
        for axes, (name, title) in zip(panels, titles.items(), strict=True):
            _draw(axes, rows, name, labelled=step == 1)
            axes.set_title(title, fontsize=10)
        panels[0].set_yticks(range(0, len(rows), step), labels[::step])
        panels[0].set_ylim(len(rows) - 0.5, -0.5)
        if any(row.result.status == "feasible" for row in rows):
            figure.supxlabel("A pale bar is a plan that is not proven optimal.", fontsize=9)
    return figure


def _draw(axes: Axes, rows: list[SweepRow], name: str, labelled: bool) -> None:
    lengths, texts = [], []
    for _, result in rows:
        value = getattr(result, name)
        has_value = result.feasible and value is not None and math.isfinite(value)
        lengths.append(value if has_value else 0)
        text = f"{value:,.{4 if value < 1 else 6}g}" if has_value else ""
        if name == "dispersion" and (result.relaxed or not result.feasible):
            text += " (widened)" if result.relaxed else result.status
        texts.append(text)
    colours = ["#0072b2" if row.result.status == "optimal" else "#9ecae9" for row in rows]
    bars = axes.barh(range(len(rows)), lengths, color=colours)
    if labelled:
        axes.bar_label(bars, texts, padding=3, fontsize=8)
    axes.set_xlim(0, 1.25 * max(lengths) or 1)
