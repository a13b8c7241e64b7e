"""A sweep's table and plot."""

import math
from pathlib import Path

from pgrasp.model.sweep import SweepRow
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
    columns = zip(*_cells(rows, "{:.6g}"), strict=True)
    shown = [column for column in columns if column[0] != "run" and any(column[1:])]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in shown]
    return "\n".join("  ".join(line) for line in zip(*padded, strict=True))


def _cells(rows: list[SweepRow], form: str) -> list[list[str]]:
    def written(value: float | None) -> str:
        return "" if value is None or math.isnan(value) else form.format(value)

    burdens = list(dict.fromkeys(name for row in rows for name in row.result.burden_miss))
    misses = [f"burden_miss_{name}" for name in burdens]
    lines = [[*rows[0].setting._fields, "status", *_FIGURES, "widened", "run", *misses]]
    for setting, result in rows:
        figures = [getattr(result, name) if result.feasible else None for name in _FIGURES]
        missed = [result.burden_miss.get(name) if result.feasible else None for name in burdens]
        status = result.status if result.finished else "unfinished"
        line = [*map(written, setting), status, *map(written, figures)]
        line += [str(len(result.relaxed) or ""), setting.file_name, *map(written, missed)]
        lines.append(line)
    return lines
