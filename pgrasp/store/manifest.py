"""A study's list of runs, which lets a report name those that are missing."""

from pathlib import Path
from typing import NamedTuple

MANIFEST_NAME = "study.h5"


class Entry(NamedTuple):
    instance: str
    areas: int
    variant: str

    def path(self, folder: Path) -> Path:
        return folder / self.instance / f"{self.variant}.h5"


class Manifest(NamedTuple):
    experiment: str
    entries: tuple[Entry, ...]
