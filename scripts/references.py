"""Folders of instances with a reference.csv, in either of its two layouts."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import pgrasp


@dataclass(frozen=True)
class Case:
    name: str
    units: Path
    shares: Path | None
    tau: float | None
    known: float | None  # the best known dispersion
    tolerance: float  # what the rounding of `known` allows

    def read(self) -> pgrasp.Instance:
        return pgrasp.read_instance(self.units, self.shares, tau=self.tau)

    def verdict(self, result: pgrasp.Result) -> str:
        if self.known is None:
            return "no reference"
        if not result.feasible or result.dispersion < self.known - self.tolerance:
            return "short"
        return "beaten" if result.dispersion > self.known + self.tolerance else "matched"


def cases(folder: Path, patterns: list[str]) -> Iterator[Case]:
    with (folder / "reference.csv").open(newline="") as stream:
        for row in csv.DictReader(stream):
            case = _maxdp_case(folder, row) if "tau" in row else _territory_case(folder, row)
            if any(fnmatchcase(case.name, pattern) for pattern in patterns):
                yield case


def _territory_case(folder: Path, row: dict[str, str]) -> Case:
    units, shares = folder / row["units"], folder / row["shares"]
    return Case(shares.stem, units, shares, None, float(row["best_known_m"]), 1e-3)


def _maxdp_case(folder: Path, row: dict[str, str]) -> Case:
    units = folder / row["instance"]
    known = float(row["published_dispersion"]) if row["published_dispersion"] else None
    name = f"{units.stem}@{row['tau']}"
    return Case(name, units, None, float(row["tau"]), known, 1e-5 * (known or 0))
