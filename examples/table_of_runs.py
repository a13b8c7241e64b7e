"""Stops each run by a callback once it is near the bound, and compares the runs in pandas."""

import tempfile
from pathlib import Path

import pandas as pd

import pgrasp


def is_near_the_bound(incumbent: pgrasp.Result) -> bool:
    return incumbent.gap is not None and incumbent.gap <= 0.05


instance = pgrasp.generate_instance(areas=150, companies=5, seed=1, layout="points")
with tempfile.TemporaryDirectory() as folder:
    for search in ("tabu", "ls1", "ls2"):
        for seed in range(2):
            parameters = pgrasp.Parameters(
                local_search=search, seed=seed, iterations=50, polish=False
            )
            output = Path(folder, f"{search}-{seed}.h5")
            pgrasp.solve(instance, parameters, output=output, callback=is_near_the_bound)
    runs = pd.DataFrame(pgrasp.run_table(folder))

print(runs[["method", "seed", "status", "dispersion", "gap", "iterations", "stop_reason"]])
print(runs[runs.feasible].groupby("method").dispersion.mean())
