"""An agency's jobs with plants: the first year beside a baseline, and ten years in a row."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from families import reference_rows
from launching import (
    Program,
    add_baseline,
    add_job_options,
    compile_kernels,
    parser_of,
    run_parts,
    sources,
)
from printing import Table, percent

import pgrasp
from jobs import Job, drifted, generated_job, read_shares, write_shares

GENERATED = {"counties": (700, 12), "counties-tail": (700, 28), "postcodes": (8_000, 12)}
TONNES = "emilia-romagna"


def first_year(options: Namespace, scratch: Path) -> None:
    """A baseline is not told of the plants. The present checker audits every plan."""
    table, run = Table("The first year", first_width=16), scratch / "run.h5"
    known = known_unevenness(options.data)
    for name in options.jobs or list(known) or list(GENERATED):
        job = job_named(name, options, scratch)
        instance = job.read(job.shares)
        for label, source in sources(options).items():
            compile_kernels(source, scratch)
            plants = ["--plants", job.plants] if label == "pgrasp" else []
            arguments = [*arguments_of(job, job.shares, options), *plants]
            measured = Program(source, options.ranks).solve(*arguments, output=run)
            audit = pgrasp.check(instance, pgrasp.read_plan(run, instance))
            reference, relative = known.get(name), None
            if reference and audit.unevenness is not None:
                relative = audit.unevenness / reference
            row = {"job": name, "source": label, "status": measured.result["status"]}
            row |= {"dispersion": f"{audit.dispersion:.7g}"} | fairness(audit.as_dict())
            table.add(row | {"unevenness / known": relative, "seconds": measured.seconds})


def years(options: Namespace, scratch: Path) -> None:
    """Both series have the same shares in each year, and the same first plan."""
    program, rng = Program(ranks=options.ranks), np.random.default_rng(options.seed)
    compile_kernels(program.source, scratch)
    for name in options.jobs or ["postcodes"]:
        job = job_named(name, options, scratch)
        companies, products, shares = read_shares(job.shares)
        files = [job.shares, *(scratch / f"shares{year}.csv" for year in range(1, options.years))]
        for path in files[1:]:
            shares = drifted(shares, rng)
            write_shares(path, companies, products, shares)
        first, plants = scratch / "first-year.h5", ["--plants", job.plants]
        start = program.solve(*arguments_of(job, job.shares, options), *plants, output=first)
        for allowance in [[], *(["--max-changes", most] for most in options.max_changes)]:
            table = Table(f"{name}, {' '.join(allowance) or 'fewest changes'}", first_width=4)
            measured, previous = start, first
            for year, path in enumerate(files, 1):
                if year > 1:
                    arguments = [*arguments_of(job, path, options), *plants, *allowance]
                    run = scratch / f"year{year}.h5"
                    measured = program.solve(*arguments, "--previous", previous, output=run)
                    previous = run
                result = measured.result
                row = {"year": year, "status": result["status"], "widened": len(result["relaxed"])}
                row |= {"changes": result["changes"], "at least": result["least_changes"]}
                table.add(row | fairness(result) | {"seconds": measured.seconds})


def fairness(figures: dict[str, Any]) -> dict[str, object]:
    """From the JSON of `solve` or `check`."""
    return {
        "share miss": percent(figures["worst_share_miss"]),
        "areas miss": percent(figures["burden_miss"].get("areas")),
        "haul miss": percent(figures["burden_miss"].get("haul")),
        "unevenness": figures["unevenness"],
    }


def arguments_of(job: Job, shares: Path, options: Namespace) -> list[object]:
    limits = ["--beta", "inf"] if job.name == TONNES else []
    return [
        *job.arguments(shares),
        *limits,
        "--time-limit",
        options.time_limit,
        "--seed",
        options.seed,
    ]


def known_unevenness(data: Path | None) -> dict[str, float | None]:
    if data is None:
        return {}
    rows = reference_rows(data / "agency")
    return {row["job"]: float(row["unevenness"]) for row in rows} | {TONNES: None}


def job_named(name: str, options: Namespace, scratch: Path) -> Job:
    names = known_unevenness(options.data) or GENERATED
    if name not in names:
        raise SystemExit(f"the job {name} is not one of {', '.join(names)}")
    if options.data is None:
        return generated_job(scratch, name, *GENERATED[name], options.seed)
    folder = options.data / "agency"
    if name != TONNES:
        return Job.in_folder(folder, name)
    units, shares, plants = (folder / f"{name}-{part}.csv" for part in ("2015", "shares", "plants"))
    return Job(name, units, shares, plants, weight_prefix="kg_")


if __name__ == "__main__":
    parser = parser_of(__doc__)
    add_job_options(parser, "agency/ (default: generated)", "all, and for the years postcodes")
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--max-changes", nargs="*", default=["5%"], help="a series for each")
    add_baseline(parser)
    run_parts(parser, [first_year, years])
