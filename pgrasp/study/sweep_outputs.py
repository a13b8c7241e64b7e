"""A sweep's table and plot."""

import math
from pathlib import Path

from pgrasp.model.sweep import Setting, SweepRow
from pgrasp.system import files
from pgrasp.write.tables import csv_text

_FIGURES = ("dispersion", "upper_bound", "unevenness", "worst_share_miss", "splits", "changes")


def write_outputs(rows: list[SweepRow], folder: Path) -> None:
    from pgrasp.plots.draw import image_bytes
    from pgrasp.plots.sweep import sweep_figure

    with files.replacing(folder / "sweep.csv") as draft:
        draft.write_bytes(csv_text(_cells(rows, "{!r}")).encode())
    with files.replacing(folder / "sweep.png") as draft:
        draft.write_bytes(image_bytes(sweep_figure(rows), "png"))


def table_text(rows: list[SweepRow]) -> str:
    cells = [line[:-1] for line in _cells(rows, "{:.6g}")]
    columns = [column for column in zip(*cells, strict=True) if any(column[1:])]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join("  ".join(line) for line in zip(*padded, strict=True))


def _cells(rows: list[SweepRow], form: str) -> list[list[str]]:
    def written(value: float | None) -> str:
        return "" if value is None or math.isnan(value) else form.format(value)

    lines = [[*Setting._fields, "status", *_FIGURES, "widened", "run"]]
    for setting, result in rows:
        figures = [getattr(result, name) if result.feasible else None for name in _FIGURES]
        status = result.status if result.finished else "unfinished"
        widened = str(len(result.relaxed) or "")
        lines.append(
            [*map(written, setting), status, *map(written, figures), widened, setting.file_name]
        )
    return lines
