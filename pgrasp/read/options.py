"""What the user may say about their files, where pgrasp cannot tell by itself."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from pgrasp.model.errors import PgraspError

FileName = str | os.PathLike[str]


class Frame(Protocol):
    """A pandas or GeoPandas frame."""

    @property
    def iloc(self) -> Any: ...


Input = FileName | Frame


@dataclass(frozen=True, kw_only=True)
class Options:
    attributes: Input | None = None  # a second table, joined on the id
    distances: Input | None = None  # a matrix that replaces the geometry
    id_column: str | None = None
    attributes_id_column: str | None = None
    households_column: str | None = None
    weight_column: Mapping[str, str] | Sequence[str] | None = None  # by product, or as typed
    quality_column: str | None = None
    x_column: str | None = None
    y_column: str | None = None
    lon_column: str | None = None
    lat_column: str | None = None
    geometry_column: str | None = None
    company_column: str | None = None
    crs: str | None = None  # "plane" takes coordinates as plain lengths
    encoding: str | None = None
    decimal: str | None = None
    missing_as_zero: bool = False
    sum_parts: bool = False
    # Readers add what they took for what, for the summary.
    notes: list[str] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise PgraspError(f"--decimal must be '.' or ',', not {self.decimal!r}")
        if self.crs is not None:
            object.__setattr__(self, "crs", str(self.crs))
        if isinstance(self.weight_column, str):
            object.__setattr__(self, "weight_column", [self.weight_column])
