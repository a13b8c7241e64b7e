"""Opens the HDF5 files that pgrasp wrote, also while a run is still writing them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from pgrasp.model.arrays import Array
from pgrasp.model.errors import PgraspError, naming
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.model.result import Result, Run
from pgrasp.model.stages import StageRecord
from pgrasp.model.trace import TRACE_ROW
from pgrasp.store import schema
from pgrasp.store.manifest import Manifest
from pgrasp.system import host


class Outline(NamedTuple):
    """What a study needs of a run, without its instance and its trace."""

    parameters: Parameters
    result: Result
    fingerprint: str
    cpu_seconds: float  # the iterations' times, summed over all ranks
    history: Array
    problem: schema.ProblemSize


def load_run(path: str | os.PathLike[str], *, trace: bool = True) -> Run:
    """Everything in a run's file. `trace=False` leaves a long trace on the disk."""
    path = Path(path)
    with _opened(path, "a run") as file, naming(path):
        run = Run(
            instance=schema.read_instance(file),
            parameters=schema.read_parameters(file),
            result=schema.read_result(file, path),
            trace=schema.read_rows(file, "trace") if trace else np.zeros(0, TRACE_ROW),
            history=schema.read_rows(file, "history"),
            provenance=schema.read_provenance(file),
        )
        _check_consistent(run.instance, run.result)
        return run


def load_instance(path: Path) -> Instance:
    with _opened(path, "an instance") as file, naming(path):
        return schema.read_instance(file)


def load_stages(path: Path, instance: Instance) -> dict[str, StageRecord]:
    with _opened(path, "a run") as file:
        stages = schema.read_stages(file)
        for record in stages.values():
            _check_plan(instance, record.plan)
        return stages


def load_outline(path: Path) -> Outline:
    with _opened(path, "a run") as file, naming(path):
        return Outline(
            schema.read_parameters(file),
            schema.read_result(file, path),
            schema.read_provenance(file)["fingerprint"],
            float(schema.read_rows(file, "trace")["seconds"].sum()),
            schema.read_rows(file, "history"),
            schema.read_problem(file),
        )


def outline_of(run: Run) -> Outline:
    instance, seconds = run.instance, float(run.trace["seconds"].sum())
    sizes = instance.n_areas, instance.n_companies, instance.n_products
    limits = instance.tau, instance.beta, instance.max_splits
    problem = schema.ProblemSize(instance.name, *sizes, *limits)
    fingerprint = run.provenance["fingerprint"]
    return Outline(run.parameters, run.result, fingerprint, seconds, run.history, problem)


def load_manifest(path: Path) -> Manifest:
    with _opened(path, "a study") as file:
        return schema.read_manifest(file)


@contextmanager
def _opened(path: Path, wanted: schema.Content) -> Iterator[h5py.File]:
    try:
        stream = path.open("rb")
    except OSError as error:
        raise PgraspError(f"{path}: {error.strerror}") from None
    try:
        # Through Python, since HDF5 itself gives up on a file system whose locks fail.
        host.try_lock(stream.fileno(), shared=True)
        with stream, h5py.File(stream, "r") as file:
            schema.check_format(file, path, wanted)
            yield file
    except PgraspError:
        raise
    except Exception as error:
        # A damaged file can fail in HDF5, NumPy, GEOS or the text decoder, each in its own way.
        raise PgraspError(f"{path}: truncated, damaged or not an HDF5 file ({error})") from None


def _check_plan(instance: Instance, plan: Array | None) -> None:
    if plan is not None and not (
        plan.shape == (instance.n_areas, instance.n_products)
        and plan.dtype.kind in "iu"
        and 0 <= plan.min() <= plan.max() < instance.n_companies
    ):
        raise ValueError("the plan does not fit the instance")


def _check_consistent(instance: Instance, result: Result) -> None:
    _check_plan(instance, result.plan)
    if not set(instance.ids).issuperset(result.witness + result.closest_pair):
        raise ValueError("the result names unknown areas")
