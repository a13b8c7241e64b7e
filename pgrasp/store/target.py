"""Where a run is saved."""

from pathlib import Path
from typing import NamedTuple


class Target(NamedTuple):
    path: Path | None = None  # None saves nothing
    resume: bool = False
    overwrite: bool = False
