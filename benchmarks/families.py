"""The families of instances: generated ones, and folders with known values in a reference.csv."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from maxdp import MaxDP

import pgrasp
from jobs import Job, generated_job


@dataclass(frozen=True)
class Case:
    name: str
    read: Callable[[], pgrasp.Instance]
    relax: bool = False
    output: Path | None = None  # for a later case that reads this one's plan
    known: float | None = None  # the best known dispersion
    rounding: float = 1e-3  # of `known`


class Draw(NamedTuple):
    seed: int
    quick: bool
    folder: Path  # for the instances' files


def paper(draw: Draw) -> Iterator[Case]:
    """The paper's design at its largest size, on two maps of each layout."""
    areas, maps, counts = (100, 1, [4]) if draw.quick else (300, 2, [4, 5, 6, 7])
    for layout, number, companies in product(("scatter", "region"), range(maps), counts):
        seed = maps * draw.seed + number + 1
        read = partial(pgrasp.generate_instance, areas, companies, seed=seed, layout=layout)
        yield Case(f"{layout}-{seed}-n{areas}-m{companies}", read)


def lopsided(draw: Draw) -> Iterator[Case]:
    """One leader, and five companies that share the rest about equally."""

    def read(areas: int, layout: str, leader: float) -> pgrasp.Instance:
        even = pgrasp.generate_instance(areas, 6, seed=draw.seed, layout=layout)
        others = (1 - leader) * even.shares[1:] / even.shares[1:].sum(axis=0)
        return replace(even, shares=np.vstack([np.full(even.n_products, leader), others]))

    maps = (
        [(150, "scatter")] if draw.quick else [(300, "scatter"), (300, "region"), (3_000, "region")]
    )
    for (areas, layout), leader in product(maps, [0.3] if draw.quick else [0.3, 0.5, 0.65]):
        yield Case(f"{layout}-n{areas}-leader{leader:.0%}", partial(read, areas, layout, leader))


def agency(draw: Draw) -> Iterator[Case]:
    """Six products by their tonnes, with plants, over two years. The last two have long tails."""
    sizes = [(100, 3)] if draw.quick else [(100, 5), (700, 12), (8_000, 12), (700, 28), (8_000, 40)]
    for areas, companies in sizes:
        name = f"n{areas}-m{companies}"
        job, plan = (
            generated_job(draw.folder, name, areas, companies, draw.seed),
            draw.folder / f"{name}.h5",
        )
        yield Case(f"{name}-year1", partial(job.read, job.shares), relax=True, output=plan)
        yield Case(f"{name}-year2", partial(job.read, job.next_shares, plan), relax=True)


def maxdp(draw: Draw) -> Iterator[Case]:
    kinds = [("weee", 0.25), ("weee", 1.0), ("study", 0.1)]
    sizes, taus = ([100], [0.05]) if draw.quick else ([400, 1_200, 2_800], [0.05, 0.001])
    for (kind, spread), objects, tau in product(kinds, sizes, taus):
        instance = MaxDP(kind, objects, spread, tau, draw.seed)
        read = partial(pgrasp.read_instance, instance.write(draw.folder), tau=tau)
        yield Case(f"{instance.name}@{tau}", read)


GENERATED = {family.__name__: family for family in (paper, lopsided, agency, maxdp)}
STORED = ("scatter", "region", "markets", "germany", "agency", "maxdp")


def reference_rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "reference.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def stored(folder: Path) -> Iterator[Case]:
    """The columns of the reference.csv tell the folder's kind."""
    for row in reference_rows(folder):
        if "job" in row:
            job, plan = Job.in_folder(folder, row["job"]), folder / f"{row['job']}-plan1.csv"
            known = float(row["dispersion_m"])
            yield Case(f"{job.name}-year1", partial(job.read, job.shares), relax=True, known=known)
            yield Case(f"{job.name}-year2", partial(job.read, job.next_shares, plan), relax=True)
        elif "tau" in row:
            yield _maxdp_case(folder / row["instance"], row["tau"], row["published_dispersion"])
        else:
            units, shares = folder / row["units"], folder / row["shares"]
            name = shares.stem
            if not name.startswith(units.stem):
                name = f"{units.parent.name}-{units.stem}-{name}"
            read = partial(pgrasp.read_instance, units, shares)
            yield Case(name, read, known=float(row["best_known_m"]))


def _maxdp_case(path: Path, tau: str, published: str) -> Case:
    case = Case(f"{path.stem}@{tau}", partial(pgrasp.read_instance, path, tau=float(tau)))
    if not published:
        return case
    # Published values have six digits.
    return replace(case, known=float(published), rounding=1e-5 * float(published))
