"""An instance from arrays."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from pgrasp.geometry.matrix import Matrix
from pgrasp.geometry.points import Points
from pgrasp.model.arrays import Floats
from pgrasp.model.distances import Distances
from pgrasp.model.errors import PgraspError, naming
from pgrasp.model.instance import (
    DEFAULT_BETA,
    DEFAULT_MAX_SPLITS,
    DEFAULT_TAU,
    Instance,
    check_amounts,
    split_limit,
)
from pgrasp.read.places import shape_distances
from pgrasp.read.quality import classify
from pgrasp.read.shares import as_fractions


def build_instance(
    households: ArrayLike,
    shares: ArrayLike,
    *,
    points: ArrayLike | None = None,
    polygons: Iterable[object] | None = None,
    distances: ArrayLike | None = None,
    crs: str | None = None,
    quality: Iterable[object] | None = None,
    ids: Iterable[object] | None = None,
    companies: Iterable[object] | None = None,
    products: Iterable[object] | None = None,
    tau: float = DEFAULT_TAU,
    beta: float = DEFAULT_BETA,
    max_splits: int | str = DEFAULT_MAX_SPLITS,
    name: str = "instance",
) -> Instance:
    """An instance from `households[area]` and `shares[company, product]`.

    The areas are `points` or shapely `polygons`, in `crs` or else in a plane. A matrix of
    `distances` may stand in for them, or overrule them. Names default to 1, 2, 3 and so on.
    """
    weights, fractions = _floats(households, "households"), _floats(shares, "shares")
    fractions = fractions[:, None] if fractions.ndim == 1 else fractions
    if weights.ndim != 1 or fractions.ndim != 2 or not weights.size or not fractions.size:
        raise PgraspError("expected households[area] and shares[company, product], neither empty")
    company_names = _names(companies, fractions.shape[0], "")
    product_names = _names(products, fractions.shape[1], "product ")
    check_amounts(fractions, "shares", (len(company_names), len(product_names)))
    notes: list[str] = []
    with naming("shares"):
        fractions = as_fractions(fractions, list(product_names), notes)
    labels = ["1"] * len(weights) if quality is None else [str(value) for value in quality]
    in_class, classes = classify(labels, lambda row, cause: PgraspError(f"quality[{row}]: {cause}"))

    geometry = _geometry(points, polygons, None if crs is None else str(crs), notes)
    if distances is not None:
        geometry = Matrix(_floats(distances, "distances"), geometry)
    if geometry is None:
        raise PgraspError("give points, polygons or distances")
    return Instance(
        ids=_names(ids, len(weights), ""),
        households=weights,
        quality=in_class,
        quality_classes=classes,
        distances=geometry,
        companies=company_names,
        products=product_names,
        shares=fractions,
        tau=float(tau),
        beta=float(beta),
        max_splits=split_limit(max_splits, len(weights)),
        name=name,
        notes=tuple(notes),
    )


def _geometry(
    points: ArrayLike | None, polygons: Iterable[object] | None, crs: str | None, notes: list[str]
) -> Distances | None:
    if polygons is None:
        return None if points is None else Points(_floats(points, "points"), crs)
    if points is not None:
        raise PgraspError("give points or polygons, not both")
    import shapely

    shapes = np.fromiter(polygons, object)
    for area, shape in enumerate(shapes):
        if not isinstance(shape, shapely.Geometry) or shape.is_empty:
            raise PgraspError(f"polygons[{area}] is empty, or is no shapely geometry")
    return shape_distances(shapes, crs, notes)


def _floats(values: ArrayLike, what: str) -> Floats:
    try:
        return np.array(values, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise PgraspError(f"{what}: not an array of numbers ({error})") from None


def _names(given: Iterable[object] | None, count: int, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    return tuple(map(str, given))
