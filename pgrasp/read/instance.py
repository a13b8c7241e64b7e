"""An instance from files."""

from dataclasses import fields, replace
from typing import Any

from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import (
    DEFAULT_BETA,
    DEFAULT_MAX_SPLITS,
    DEFAULT_TAU,
    Instance,
    split_limit,
)
from pgrasp.read.formats import Source, identify
from pgrasp.read.maxdp import read_maxdp
from pgrasp.read.options import FileName, Options
from pgrasp.read.shares import read_shares
from pgrasp.read.units import read_units

_FOR_SHARES = ("company_column", "encoding", "decimal", "notes")


def read_instance(
    units: FileName,
    shares: FileName | None = None,
    *,
    tau: float | None = None,
    beta: float | None = None,
    max_splits: int | str | None = None,
    **options: Any,
) -> Instance:
    """Reads areas and shares. `options` are those of the command line, such as `id_column`.

    A tolerance left at None is the one stored in an HDF5 file, or else the paper's.
    """
    settings, source = Options(**options), identify(units)
    if source.kind in ("hdf5", "maxdp"):
        instance = _whole_instance(source, shares, settings)
    elif shares is None:
        raise PgraspError(f"{source.path}: holds areas only; give the market shares with --shares")
    else:
        areas = read_units(source, settings)
        instance = Instance(
            **areas,
            **read_shares(shares, settings)._asdict(),
            tau=DEFAULT_TAU,
            beta=DEFAULT_BETA,
            max_splits=split_limit(DEFAULT_MAX_SPLITS, len(areas["ids"])),
            name=source.path.stem,
            notes=tuple(settings.notes),
        )
    return instance.with_tolerances(tau, beta, max_splits)


def _whole_instance(source: Source, shares: FileName | None, options: Options) -> Instance:
    for option in fields(options):
        if option.name not in _FOR_SHARES and getattr(options, option.name) is not None:
            flag = option.name.replace("_", "-")
            raise PgraspError(f"{source.path}: holds a whole instance, so --{flag} does not apply")
    if source.kind == "maxdp":
        instance = read_maxdp(source.path)
    else:
        from pgrasp.store.reader import load_instance

        instance = load_instance(source.path)
    if shares is None:
        return instance
    return replace(instance, **read_shares(shares, options)._asdict(), notes=tuple(options.notes))
