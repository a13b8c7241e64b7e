"""The neighbourhoods in which the polish wants every company to have its share."""

import numpy as np

from pgrasp.kernels.anneal.patches import index_patches
from pgrasp.kernels.anneal.state import Patches
from pgrasp.model.arrays import Array, Floats, Ints
from pgrasp.model.distances import Distances

# For each size, in about how many patches an area lies.
_LAYERS = {16: 6, 48: 6, 160: 5, 640: 4}
_LAYERS_OF_SMALL_MAPS = {16: 8, 40: 12, 120: 10, 480: 8}
_SMALL_MAP = 1_500


def spatial_order(positions: Floats, rng: np.random.Generator) -> Ints:
    """The areas, so that near ones follow each other. On a small map that gains nothing."""
    if len(positions) <= _SMALL_MAP:
        return rng.permutation(len(positions))
    from scipy.spatial import KDTree

    return KDTree(positions, leafsize=4, compact_nodes=False).indices


def make_patches(distances: Distances, order: Ints, size: Array) -> Patches:
    """Around areas at equal steps of `order`. Areas are numbered by their place in that order."""
    n_areas = len(order)
    place = np.empty(n_areas, np.uint32)
    place[order] = np.arange(n_areas)
    squares = (size**2).mean(axis=1)
    members: list[Ints] = []
    weights = []
    layers = _LAYERS if n_areas > _SMALL_MAP else _LAYERS_OF_SMALL_MAPS
    for count, depth in layers.items():
        if 2 * count > n_areas:
            break
        centres = order[np.arange(count / depth / 2, n_areas, count / depth).astype(int)]
        members.append(np.sort(place[distances.nearest(centres, count)]))
        # A lottery's error grows with the root of the squared weights.
        weights.append(1 / (depth * np.sqrt(squares[members[-1]].mean(axis=1)).clip(0.05)))
    return _indexed(members, weights, n_areas)


def no_patches(n_areas: int) -> Patches:
    return _indexed([], [], n_areas)


def _indexed(members: list[Ints], weights: list[Floats], n_areas: int) -> Patches:
    area = np.concatenate([np.zeros(0, np.uint32), *(rows.ravel() for rows in members)])
    sizes = np.concatenate([[0], *(np.full(len(rows), rows.shape[1]) for rows in members)])
    first = np.r_[0, np.bincount(area, minlength=n_areas).cumsum()]
    weight = np.concatenate([[], *weights]).astype(np.float32)
    patches = Patches(sizes.cumsum(), area, first, np.empty_like(area), weight)
    index_patches(patches, first.copy())
    return patches
