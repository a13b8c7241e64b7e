"""Lopsided markets: proofs and evenness, beside the known values and a lottery.

    mpirun -n 2 python scripts/markets.py FOLDER [--time-limit 20] [--no-polish]

"grid" is the unevenness over the cells of a coarse square grid, which the polish knows nothing of.
"""

import argparse
import csv
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from mpi4py import MPI

import pgrasp

FIGURES = ("unevenness", "worst_share_miss", "splits", "touching_pairs")
AREAS_A_CELL = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with a reference.csv")
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--polish", action=argparse.BooleanOptionalAction, default=True)
    settings = vars(parser.parse_args())
    folder, comm = settings.pop("folder"), MPI.COMM_WORLD
    counts, groups = Counter(), defaultdict(list)
    with (folder / "reference.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        files = folder / row["units"], folder / row["shares"]
        instance = pgrasp.read_instance(*files) if comm.rank == 0 else None
        result = pgrasp.solve(instance, pgrasp.Parameters(**settings), comm=comm)
        if instance is None:
            continue
        known = float(row["best_known_m"])
        counts.update([result.status, f"proof by {result.proof}"])
        counts["at the known value"] += result.dispersion >= known - 1e-3
        counts["bound below a known plan"] += result.upper_bound < known - 1e-3
        ours = [getattr(result, name) for name in FIGURES]
        grid = [on_a_grid(instance, plan) for plan in (result.plan, lottery(instance))]
        group = "large maps" if instance.n_areas > 1_000 else "small maps"
        groups[group].append([*ours, *(float(row[name]) for name in FIGURES), *grid])
        print(
            f"{row['units']:26}{files[1].stem:12}{known:10.1f}{result.dispersion:10.1f}"
            f"{result.upper_bound:10.1f} {result.status:9}{result.proof:11}"
            f"{result.search_seconds:6.2f} s{result.polish_seconds:6.2f} s  {cells(ours)}",
            flush=True,
        )
    for group, figures in groups.items():
        means = np.mean(figures, axis=0)
        print(f"\nmeans over {len(figures)} {group}: {', '.join(FIGURES)}")
        print(f"pgrasp     {cells(means[:4])}\nreference  {cells(means[4:8])}")
        print(f"grid       {means[8]:.4f}, and for a lottery {means[9]:.4f}")
    for name, count in sorted(counts.items()):
        print(f"{name}: {count}")


def cells(figures) -> str:
    return "{:.4f}{:8.2%}{:7.1f}{:8.1f}".format(*figures)


def lottery(instance: pgrasp.Instance) -> np.ndarray:
    lots = np.random.default_rng(0).random(instance.n_areas)
    return np.column_stack([np.searchsorted(s.cumsum()[:-1], lots) for s in instance.shares.T])


def on_a_grid(instance: pgrasp.Instance, plan: np.ndarray) -> float:
    places = instance.distances.positions()
    side = max(2, round((instance.n_areas / AREAS_A_CELL) ** 0.5))
    column, row = ((places - places.min(0)) / np.ptp(places, axis=0) * side * 0.999).astype(int).T
    wrong = []
    for owners, shares in zip(plan.T, instance.shares.T, strict=True):
        loads = np.zeros((side * side, instance.n_companies))
        np.add.at(loads, (row * side + column, owners), instance.households)
        wrong.append(np.abs(loads - loads.sum(1, keepdims=True) * shares).sum() / 2 / loads.sum())
    return float(np.mean(wrong))


if __name__ == "__main__":
    main()
