"""What the plots share."""

import colorsys
from typing import Any

from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

# A user's text is never mathematics.
SETTINGS: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
_LONGEST_LABEL = 28


def new_figure(width: float = 7.0, height: float = 4.0) -> Figure:
    return Figure(figsize=(width, height), dpi=140, layout="constrained")


def company_colours(count: int) -> list[str]:
    """Ten strong colours, then their pale twins, then hues a golden angle apart."""
    paired = [to_hex(colormaps["tab20"](index)) for index in range(20)]
    further = [to_hex(colorsys.hsv_to_rgb(0.618 * i % 1, 0.6, 0.85)) for i in range(count - 20)]
    return (paired[0::2] + paired[1::2] + further)[:count]


def shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
