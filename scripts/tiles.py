"""How the polish gains from ranks.

    python scripts/tiles.py DATA [times] [counts] [million]

`times` measures 1 and 2 ranks. The others run the tiles of many ranks one after the other, and
count tries and messages. They measure no time.
"""

import math
import pickle
from pathlib import Path
from unittest import mock

import numpy as np
from launching import generated_points, measured_solve, run_benchmarks

import pgrasp
from pgrasp.search.polish import tuning
from pgrasp.search.polish.annealer import Annealer

SEEDS = range(3)


def times(data: Path, scratch: Path) -> None:
    models = {
        f"{areas:,} points": generated_points(scratch, areas, 7) for areas in (60_000, 100_000)
    }
    models["Germany"] = [
        data / "germany" / "germany.gpkg",
        "--shares",
        data / "germany" / "germany-m7.csv",
    ]
    for name, model in models.items():
        runs = [
            [
                measured_solve(ranks, *model, "--seed", seed, "--output", scratch / "run.h5").result
                for ranks in (1, 2)
            ]
            for seed in SEEDS
        ]
        seconds, unevenness = (
            np.median([[run[key] for run in pair] for pair in runs], axis=0)
            for key in ("polish_seconds", "unevenness")
        )
        print(
            f"{name}: {seconds[0]:.2f} s on 1 rank, {seconds[1]:.2f} s on 2, "
            f"{seconds[0] / seconds[1]:.2f} ×, unevenness {unevenness[1] / unevenness[0] - 1:+.1%}",
            flush=True,
        )


def counts(data: Path, scratch: Path) -> None:
    folder = data / "germany"
    for shares in (
        folder / "germany-m7.csv",
        folder / "germany-m20.csv",
        data / "markets" / "lead65.csv",
    ):
        instance = pgrasp.read_instance(folder / "germany.gpkg", shares)
        one, many = (
            np.median([counted(instance, tiles, seed) for seed in SEEDS], axis=0)
            for tiles in (1, 16)
        )
        print(
            f"{shares.stem}, 16 tiles: unevenness {many[0] / one[0] - 1:+.1%}, "
            f"longest path 1 / {one[1] / many[1]:.1f}",
            flush=True,
        )


def million(data: Path, _: Path) -> None:
    """From the schedule. The messages are Germany's bytes for each area, with 16 tiles."""
    areas, folder = 1_000_000, data / "germany"
    instance = pgrasp.read_instance(folder / "germany.gpkg", folder / "germany-m7.csv")
    down, up = np.array(counted(instance, 16, 0)[2:]) * areas / instance.n_areas / 1e6
    print(f"about {down:.0f} MB to each rank, and {up:.0f} MB to rank 0")
    for ranks in (1, 32, 128, 1024):
        tiles = tuning.tiles(areas, ranks)
        path = tuning.ROUNDS * math.ceil(tuning.tries(areas) // tuning.ROUNDS / tiles)
        # A round has a broadcast and a gather, each of a size and then of the content.
        hops = 4 * tuning.ROUNDS * math.ceil(math.log2(ranks))
        print(f"{ranks} ranks: {tiles} tiles, {path:,} tries and {hops:,} hops on the longest path")


def counted(instance: pgrasp.Instance, tiles: int, seed: int) -> tuple[float, int, int, int]:
    """Unevenness, the tries on the longest path, and the bytes of the orders and of the reports."""
    totals, work = np.zeros(3, int), Annealer.work

    def counting(annealer: Annealer, order):
        reports = work(annealer, order)
        totals[:] += order.tries, len(pickle.dumps(order)), len(pickle.dumps(reports))
        return reports

    pgrasp.solve(pgrasp.generate_instance(50, 3))  # loading the kernels is no part of the count
    with (
        mock.patch.object(tuning, "tiles", lambda *_: tiles),
        mock.patch.object(Annealer, "work", counting),
    ):
        result = pgrasp.solve(instance, pgrasp.Parameters(seed=seed, time_limit=1e6))
    return result.unevenness, *totals.tolist()


if __name__ == "__main__":
    run_benchmarks(__doc__, [times, counts, million], "data")
