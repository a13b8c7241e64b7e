"""A made-up country of about Germany's size, whose areas are small in towns and large between."""

import numpy as np

from pgrasp.model.arrays import Floats
from pgrasp.model.distances import Distances

CRS = "EPSG:25832"
_CENTRE = np.array([600_000.0, 5_650_000.0])
_HALF_AXES = np.array([290_000.0, 390_000.0])
_TOWNS = 40
_URBAN_SHARE = 0.4


def settlements(rng: np.random.Generator, count: int) -> Floats:
    """Distinct points in the country, some around towns and the rest anywhere."""
    towns = _CENTRE + _HALF_AXES * rng.uniform(-0.7, 0.7, (_TOWNS, 2))
    radii = rng.uniform(8_000, 25_000, _TOWNS)
    # About half of these fall outside the border.
    drawn = 3 * count
    town = rng.integers(_TOWNS, size=drawn)
    urban = towns[town] + radii[town, None] * rng.standard_normal((drawn, 2))
    rural = _CENTRE + _HALF_AXES * rng.uniform(-1.2, 1.2, (drawn, 2))
    points = np.where(rng.random((drawn, 1)) < 0.7 * _URBAN_SHARE, urban, rural)
    x, y = ((points - _CENTRE) / _HALF_AXES).T
    return points[np.hypot(x, y) < 0.99 * _border(np.arctan2(y, x))][:count].round(2)


def cells(sites: Floats) -> Distances:
    """Each site's Voronoi cell, cut off at the border."""
    import shapely

    from pgrasp.geometry.polygons import Polygons

    angles = np.linspace(0, 2 * np.pi, 240, endpoint=False)
    rim = _border(angles)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    land = shapely.Polygon(_CENTRE + _HALF_AXES * rim)
    diagram = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=land, ordered=True)
    shapes = shapely.get_parts(diagram)
    shapely.prepare(land)
    coastal = ~shapely.contains(land, shapes)
    shapes[coastal] = shapely.intersection(shapes[coastal], land)
    return Polygons(shapes, CRS)


def households(rng: np.random.Generator, count: int) -> Floats:
    """Skewed like postcode areas: a mean of about 5,000, and none above 30,000."""
    return np.clip(rng.lognormal(8.2, 0.85, count), 100, 30_000).round()


def _border(angle: Floats) -> Floats:
    return 1 + 0.09 * np.sin(3 * angle + 1) + 0.05 * np.sin(5 * angle) + 0.03 * np.sin(11 * angle)
