"""What the plots share."""

import colorsys
from typing import Any

from matplotlib.colors import to_hex
from matplotlib.figure import Figure

# A user's text is never mathematics.
SETTINGS: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
_LONGEST_LABEL = 28
# Seven of Okabe and Ito's, and 13 that stay apart from all others in each kind of colour blindness.
_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442",
    "#692d0f", "#9687ff", "#3c2d96", "#5a3c78", "#78783c", "#5a2d4b", "#c3a54b",
    "#a5e1b4", "#b4b478", "#0f5a3c", "#964b78", "#963c00", "#5ae1ff",
)  # fmt: skip


def new_figure(width: float = 7.0, height: float = 4.0) -> Figure:
    return Figure(figsize=(width, height), dpi=140, layout="constrained")


def company_colours(count: int) -> list[str]:
    """Beyond the 20 that are chosen with care come hues a golden angle apart."""
    further = [to_hex(colorsys.hsv_to_rgb(0.618 * i % 1, 0.6, 0.85)) for i in range(count - 20)]
    return [*_COLOURS, *further][:count]


def shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
