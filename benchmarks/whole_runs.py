"""Whole processes, with start-up, reading and writing, in turns with those of a baseline.

Figures are medians over the seeds, and ratios and plans compare with the instance's last row.
"""

import compileall
import math
import shutil
from argparse import Namespace
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
from launching import (
    Measured,
    Program,
    add_baseline,
    compile_kernels,
    country,
    generated,
    parser_of,
    run_parts,
    sources,
)
from printing import Table

import pgrasp


class Variant(NamedTuple):
    program: Program
    arguments: tuple[object, ...] = ()


def defaults(options: Namespace, scratch: Path) -> None:
    table = Table("Default runs without MPI")
    variants = {name: Variant(Program(source)) for name, source in sources(options).items()}
    small = "300 areas, m = 7", generated(scratch, 300, 7, "scatter")
    for title, model in [small, *large_maps(options, scratch)]:
        compare(table, title, model, variants, options.seeds, scratch)


def workers(options: Namespace, scratch: Path) -> None:
    table = Table("The polish on 2 workers and on 1")
    variants = {f"workers {count}": Variant(Program(), ("--workers", count)) for count in (2, 1)}
    for title, model in large_maps(options, scratch):
        compare(table, title, model, variants, options.seeds, scratch)


def million(options: Namespace, scratch: Path) -> None:
    """One rank has all cores as its workers, so it is also run with a single one."""
    variants = {"2 ranks": Variant(Program(ranks=2))}
    if options.baseline:
        variants["baseline 2"] = Variant(Program(options.baseline, ranks=2))
        variants["baseline 1"] = Variant(Program(options.baseline))
    variants |= {"1 worker": Variant(Program(), ("--workers", 1)), "1 rank": Variant(Program())}
    model = [*generated(scratch, options.million, 7), "--no-polish"]
    title = f"{options.million:,} points, m = 7"
    compare(Table("Without the polish"), title, model, variants, options.seeds, scratch)


def first_plan(options: Namespace, scratch: Path) -> None:
    """Both installations are copies of the package, byte-compiled as pip leaves them."""
    table, model = Table("Seconds to the first plan"), generated(scratch, 300, 7, "scatter")
    for name, source in sources(options).items():
        cache, row = {"NUMBA_CACHE_DIR": str(scratch / f"cache of {name}")}, {}
        for column in ("empty cache", "second installation"):
            folder = scratch / name / column
            shutil.copytree(source / "pgrasp", folder / "pgrasp", ignore=lambda *_: ["__pycache__"])
            compileall.compile_dir(folder, quiet=1)
            program = Program(folder, environment=cache)
            row[column] = program.solve(*model, output=scratch / "run.h5").seconds
        row["again"] = program.solve(*model, output=scratch / "run.h5").seconds
        table.add({"source": name} | row)


def paper(options: Namespace, scratch: Path) -> None:
    """Each of the paper's variants, on 1 and 2 ranks."""
    table, model = Table("The paper's GRASP"), generated(scratch, 150, 6, "scatter")
    variants = {
        f"{name} {ranks}": Variant(Program(source, ranks))
        for name, source in sources(options).items()
        for ranks in (2, 1)
    }
    for construction, search in product(("1", "1r", "2"), options.searches):
        method = "--construction", construction, "--local-search", search
        arguments = [*model, *method, "--iterations", options.iterations]
        compare(table, f"construction {construction}, {search}", arguments, variants, 1, scratch)


def large_maps(options: Namespace, scratch: Path) -> list[tuple[str, list[object]]]:
    maps = [country(options.data, scratch, companies) for companies in options.companies]
    return [*maps, (f"{options.points:,} points, m = 20", generated(scratch, options.points, 20))]


def compare(
    table: Table,
    title: str,
    model: list[object],
    variants: dict[str, Variant],
    seeds: int,
    scratch: Path,
) -> None:
    """Runs the variants in turns. The last one is the reference."""
    for variant in variants.values():
        compile_kernels(variant.program.source, scratch)
    runs: dict[str, list[Measured]] = {name: [] for name in variants}
    plans: dict[str, list[np.ndarray]] = {name: [] for name in variants}
    for seed, (name, (program, arguments)) in product(range(seeds), variants.items()):
        output = scratch / "run.h5"
        runs[name].append(program.solve(*model, *arguments, "--seed", seed, output=output))
        plans[name].append(np.asarray(pgrasp.load_run(output, trace=False).result.plan))
    *_, last = variants
    for name, own in runs.items():
        seconds = median(run.seconds for run in own)
        polish, unevenness = middle(own, "polish_seconds"), middle(own, "unevenness")
        peaks = np.max([run.megabytes for run in own], axis=0)
        table.add(
            {
                "instance": title,
                "variant": name,
                "status": "/".join(sorted({run.result["status"] for run in own})),
                "dispersion": f"{middle(own, 'dispersion'):.8g}",
                "same plan": np.array_equal(plans[name], plans[last]),
                "seconds": f"{seconds:.2f}",
                "speed-up": ratio(median(run.seconds for run in runs[last]), seconds),
                "search s": f"{middle(own, 'search_seconds'):.3f}",
                "polish s": f"{polish:.2f}",
                "its speed-up": ratio(middle(runs[last], "polish_seconds"), polish),
                "unevenness": unevenness,
                "its ratio": ratio(unevenness, middle(runs[last], "unevenness")),
                "MB a rank": " ".join(f"{peak:.0f}" for peak in peaks),
            }
        )


def middle(runs: list[Measured], key: str) -> float:
    return median(math.nan if run.result[key] is None else run.result[key] for run in runs)


def ratio(one: float, other: float) -> str | None:
    return f"{one / other:.3f}" if other else None


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("--data", type=Path, help="a folder with germany/ (default: generated)")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--companies", type=int, nargs="*", default=[7, 12, 20], help="in Germany")
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--million", type=int, default=1_000_000, help="that part's points")
    parser.add_argument("--searches", nargs="+", default=["ls1", "ls2", "ls3"], help="the paper's")
    parser.add_argument("--iterations", type=int, default=500, help="of the paper's searches")
    add_baseline(parser)
    run_parts(parser, [defaults, workers, million, first_plan, paper])
