"""Folders of instances with a reference.csv, in either of its two layouts."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path

import pgrasp


@dataclass(frozen=True)
class Case:
    name: str
    units: Path | pgrasp.Instance
    shares: Path | None
    tau: float | None
    known: float | None  # the best known dispersion
    tolerance: float  # what the rounding of `known` allows

    def read(self) -> pgrasp.Instance:
        if isinstance(self.units, pgrasp.Instance):
            return self.units.with_tolerances(self.tau)
        return pgrasp.read_instance(self.units, self.shares, tau=self.tau)

    def verdict(self, result: pgrasp.Result) -> str:
        if self.known is None:
            return "no reference"
        if not result.feasible or result.dispersion < self.known - self.tolerance:
            return "short"
        return "beaten" if result.dispersion > self.known + self.tolerance else "matched"


def cases(folder: Path | None, patterns: list[str]) -> list[Case]:
    found = _listed(folder) if folder else _generated()
    return [case for case in found if any(fnmatchcase(case.name, pattern) for pattern in patterns)]


def _listed(folder: Path) -> Iterator[Case]:
    with (folder / "reference.csv").open(newline="") as stream:
        for row in csv.DictReader(stream):
            yield _maxdp_case(folder, row) if "tau" in row else _territory_case(folder, row)


def _generated() -> Iterator[Case]:
    for layout, seed, companies in product(("scatter", "region"), (1, 2), (4, 5, 6, 7)):
        instance = pgrasp.generate_instance(300, companies, seed=seed, layout=layout)
        yield Case(f"{layout}-{seed}-{instance.name}", instance, None, None, None, 0.0)


def _territory_case(folder: Path, row: dict[str, str]) -> Case:
    units, shares = folder / row["units"], folder / row["shares"]
    return Case(shares.stem, units, shares, None, float(row["best_known_m"]), 1e-3)


def _maxdp_case(folder: Path, row: dict[str, str]) -> Case:
    units = folder / row["instance"]
    known = float(row["published_dispersion"]) if row["published_dispersion"] else None
    name = f"{units.stem}@{row['tau']}"
    return Case(name, units, None, float(row["tau"]), known, 1e-5 * (known or 0))
