"""The instances of a study: the generated 96, or those of a folder."""

import re
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from pgrasp.generate.recipe import generate_study
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.read.instance import read_instance
from pgrasp.read.meaning.shares import read_shares
from pgrasp.read.options import Options

_SHARES_NAME = re.compile(r"(.+)-m\d+\.csv")
_UNITS_SUFFIXES = (".gpkg", ".geojson", ".topojson", ".shp", ".zip", ".xlsx", ".csv")


def load_instances(folder: Path | None, pattern: str) -> list[Instance]:
    """Those whose names match `pattern`. A folder pairs each NAME-mM.csv with NAME.gpkg."""
    if folder is None:
        found = [one for one in generate_study() if fnmatchcase(one.name, pattern)]
    else:
        found = _read_folder(folder, pattern)
    if not found:
        raise PgraspError(
            f"{folder or 'the generated instances'}: no instance matches {pattern!r}; they are "
            "named like n100-1-m4, for the shares n100-1-m4.csv and the areas n100-1.gpkg"
        )
    return found


def _read_folder(folder: Path, pattern: str) -> list[Instance]:
    if not folder.is_dir():
        raise PgraspError(f"{folder}: is not a folder")
    areas: dict[str, Instance] = {}
    found = []
    for shares in sorted(folder.glob("*.csv")):
        named = _SHARES_NAME.fullmatch(shares.name)
        if not named or not fnmatchcase(shares.stem, pattern):
            continue
        if named[1] not in areas:
            areas[named[1]] = read_instance(_units_file(shares, named[1]), shares)
        fields = read_shares(shares, Options())._asdict()
        found.append(replace(areas[named[1]], **fields, name=shares.stem, notes=()))
    return found


def _units_file(shares: Path, name: str) -> Path:
    for suffix in _UNITS_SUFFIXES:
        if (path := shares.with_name(name + suffix)).exists():
            return path
    raise PgraspError(f"{shares}: there is no {name}.gpkg, or other file of areas, beside it")
