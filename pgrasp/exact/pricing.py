"""Each area's cheapest way to give its products to companies."""

import numpy as np

from pgrasp.model.arrays import Array, Floats, Ints

# The exact answer takes 3^products steps.
_MOST_PRODUCTS = 7


def cheapest_patterns(
    price: Floats, holding: Floats, splitting: float
) -> tuple[Ints, Floats, Floats]:
    """The patterns [area, product], what they cost, and a cost that no pattern falls below.

    A pattern pays `price[area, product, company]` for each product, `holding[area, company]` once
    for each of its companies, and `splitting` if it has several. The last two are not negative.
    """
    n_products = price.shape[1]
    unsplit, unsplit_cost = _to_one_company(price, holding, np.ones(n_products, bool))
    if n_products <= _MOST_PRODUCTS:
        patterns, cost = _best_partition(price, holding)
        floor = cost
    else:
        spread = price + holding[:, None] / n_products
        patterns, floor = spread.argmin(axis=2), spread.min(axis=2).sum(axis=1)
        holds = (patterns[:, :, None] == np.arange(holding.shape[1])).any(axis=1)
        cost = np.take_along_axis(price, patterns[:, :, None], 2).sum(axis=(1, 2))
        cost += (holding * holds).sum(axis=1)
    stays_whole = unsplit_cost <= cost + splitting
    return (
        np.where(stays_whole[:, None], unsplit, patterns),
        np.minimum(unsplit_cost, cost + splitting),
        np.minimum(unsplit_cost, floor + splitting),
    )


def _best_partition(price: Floats, holding: Floats) -> tuple[Ints, Floats]:
    """Over the sets of products, as bit masks: one company takes a part, and the rest is known."""
    n_areas, n_products, _ = price.shape
    bits = 1 << np.arange(n_products)
    sets = range(1, 1 << n_products)
    alone = {products: _to_one_company(price, holding, products & bits > 0) for products in sets}
    best: dict[int, tuple[Ints, Floats]] = {}
    best[0] = np.zeros((n_areas, n_products), np.int64), np.zeros(n_areas)
    for products in sets:
        patterns, cost = alone[products]
        lowest = products & -products
        for part in range(lowest, products):
            if part & lowest and part & products == part:
                (own, own_cost), (rest, rest_cost) = alone[part], best[products ^ part]
                cheaper = own_cost + rest_cost < cost
                patterns = np.where(cheaper[:, None], own + rest, patterns)
                cost = np.where(cheaper, own_cost + rest_cost, cost)
        best[products] = patterns, cost
    return best[sets[-1]]


def _to_one_company(price: Floats, holding: Floats, products: Array) -> tuple[Ints, Floats]:
    """The patterns have 0 for the other products."""
    cost = price[:, products].sum(axis=1) + holding
    return cost.argmin(axis=1)[:, None] * products, cost.min(axis=1)
