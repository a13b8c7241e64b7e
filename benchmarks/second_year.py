"""Second years: the changes and their bound, beside a baseline. And a sweep beside single runs."""

import csv
from argparse import Namespace
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from agency import GENERATED, job_named
from families import reference_rows
from launching import (
    Program,
    add_baseline,
    add_job_options,
    compile_kernels,
    generated,
    parser_of,
    run_parts,
    sources,
)
from printing import Table

SWEEP = {"--tau": ["0.02", "0.05"], "--beta": ["0.1", "0.2"], "--max-splits": ["10%", "15%", "20%"]}


def free_splits(options: Namespace, scratch: Path) -> None:
    measure("Any number of splits", agency_jobs(options, scratch, "100%"), options, scratch)


def default_splits(options: Namespace, scratch: Path) -> None:
    measure("The default splits, widened", agency_jobs(options, scratch, "20%"), options, scratch)


def replan(options: Namespace, scratch: Path) -> None:
    """Two products, where the distances bind. It needs --data."""
    if options.data is None:
        return
    folder, jobs = options.data / "replan", []
    for row in reference_rows(folder):
        units, shares, previous = (folder / row[name] for name in ("units", "shares", "previous"))
        name = shares.stem.removesuffix("-shares")
        jobs.append((name, [units, "--shares", shares, "--previous", previous]))
    measure("Two products", iter(jobs), options, scratch)


def sweep(options: Namespace, scratch: Path) -> None:
    program, model = Program(ranks=options.ranks), generated(scratch, 8_000, 7)
    compile_kernels(program.source, scratch)
    lists = [f"{option}={','.join(values)}" for option, values in SWEEP.items()]
    together = program.run("sweep", *model, *lists, "--output", scratch / "sweep")
    singles = [
        program.solve(*model, *map("{}={}".format, SWEEP, values), output=scratch / "run.h5")
        for values in product(*SWEEP.values())
    ]
    with (scratch / "sweep" / "sweep.csv").open(newline="") as file:
        swept = [float(row["dispersion"]) for row in csv.DictReader(file)]
    same = [one.result["dispersion"] == other for one, other in zip(singles, swept, strict=True)]
    row = {"settings": len(singles), "same dispersion": sum(same), "sweep, s": together.seconds}
    Table("A sweep").add(row | {"single runs, s": sum(one.seconds for one in singles)})


def agency_jobs(options: Namespace, scratch: Path, splits: str) -> Iterator[tuple[str, list]]:
    """A generated job gets its first year's plan from the present source."""
    names = list(GENERATED)
    if options.data:
        names = [row["job"] for row in reference_rows(options.data / "agency")]
    for name in options.jobs or names:
        job = job_named(name, options, scratch)
        previous = job.shares.with_name(f"{name}-plan1.csv")
        if options.data is None and not previous.exists():
            Program().solve(*job.arguments(job.shares), output=scratch / "first.h5")
            Program().run("export", scratch / "first.h5", "--output", previous)
        year = "--previous", previous, "--max-splits", splits
        yield name, [*job.arguments(job.next_shares), *year]


def measure(
    title: str, jobs: Iterator[tuple[str, list]], options: Namespace, scratch: Path
) -> None:
    table, limit = Table(title, first_width=18), ("--time-limit", options.time_limit)
    for source in sources(options).values():
        compile_kernels(source, scratch)
    for name, arguments in jobs:
        for label, source in sources(options).items():
            program = Program(source, options.ranks)
            measured = program.solve(*arguments, *limit, output=scratch / "run.h5")
            result = measured.result
            row = {"job": name, "source": label, "dispersion": result["dispersion"]}
            row |= {"widened limits": len(result["relaxed"]), "splits": result["splits"]}
            row |= {"changes": result["changes"], "least": result["least_changes"]}
            row |= {"verified": result.get("least_changes_verified")}
            row |= {"stop reason": result["stop_reason"], "search, s": result["search_seconds"]}
            table.add(row | {"process, s": measured.seconds})


if __name__ == "__main__":
    parser = parser_of(__doc__)
    add_job_options(parser, "agency/ and replan/", "all")
    add_baseline(parser)
    run_parts(parser, [free_splits, default_splits, replan, sweep])
