"""Matching the ids of a second file with those of the areas."""

from pgrasp.model.errors import PgraspError, some
from pgrasp.read.table import Table


def rows_for(ids: tuple[str, ...], found: list[str], table: Table, column: str) -> list[int]:
    """For each area, the row of `table` whose entry in `found` is its id."""
    row_of = {name: row for row, name in enumerate(found)}
    missing = [name for name in ids if name not in row_of]
    if not missing:
        return [row_of[name] for name in ids]
    cause = f"no row for the id {some(missing)}"
    unknown = sorted(row_of.keys() - set(ids), key=row_of.__getitem__)
    if not unknown:
        raise PgraspError(f"{table.source}, column {column!r}: {cause}")
    cause = f"no area has the id {some(unknown)}, and there is {cause}"
    raise table.error(row_of[unknown[0]], column, cause + zeros_hint(missing, unknown))


def zeros_hint(missing: list[str], unknown: list[str]) -> str:
    if {name.lstrip("0") for name in missing} & {name.lstrip("0") for name in unknown}:
        return ". One file has lost its leading zeros: format the column as text"
    return ""
