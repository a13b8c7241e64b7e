"""What the user may say about their files, where pgrasp cannot tell by itself."""

import os
from dataclasses import dataclass, field

from pgrasp.model.errors import PgraspError

FileName = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    attributes: FileName | None = None  # a second table, joined on the id
    distances: FileName | None = None  # a matrix that replaces the geometry
    id_column: str | None = None
    attributes_id_column: str | None = None
    households_column: str | None = None
    quality_column: str | None = None
    x_column: str | None = None
    y_column: str | None = None
    lon_column: str | None = None
    lat_column: str | None = None
    company_column: str | None = None
    crs: str | None = None  # "plane" takes coordinates as plain lengths
    encoding: str | None = None
    decimal: str | None = None
    # Readers add what they took for what, for the summary.
    notes: list[str] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise PgraspError(f"--decimal must be '.' or ',', not {self.decimal!r}")
