"""Infeasibility that simple arithmetic proves, with its cause and what to relax."""

import math
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from pgrasp.bounds.windows import Windows
from pgrasp.model.instance import Instance
from pgrasp.model.wording import counted, number

_MOST_CAUSES = 50


def causes_of_infeasibility(instance: Instance, windows: Windows) -> tuple[str, ...]:
    """Empty unless the instance has no feasible plan."""
    for test in (_small_shares, _big_areas, _empty_windows, _totals, _area_counts, _splits):
        if causes := tuple(islice(test(instance, windows), _MOST_CAUSES)):
            return causes
    return ()


def _small_shares(instance: Instance, windows: Windows) -> Iterator[str]:
    smallest = instance.households[instance.households > 0].min()
    low, high = windows.low[:, :, 0], windows.high[:, :, 0]
    for company, product in np.argwhere((low > 0) & (high < smallest)):
        yield (
            f"{_who(instance, company, product)}: the share is smaller than every area. It allows "
            f"{number(high[company, product])} households, and the smallest area has "
            f"{number(smallest)}. Raise --tau or the share, or divide an area."
        )


def _big_areas(instance: Instance, windows: Windows) -> Iterator[str]:
    room = windows.high[:, :, 0].max(axis=0)
    product = room.argmin()
    for area in np.flatnonzero(instance.households > room[product]):
        yield (
            f"area {instance.ids[area]} is too big for every company: it has "
            f"{number(instance.households[area])} households, and none may take more than "
            f"{number(room[product])} of {instance.products[product]}. "
            "Raise --tau, or divide the area."
        )


def _empty_windows(instance: Instance, windows: Windows) -> Iterator[str]:
    for company, product, row in np.argwhere(windows.low > windows.high):
        target = instance.shares[company, product] * windows.amounts[:, row].sum()
        needed = abs(round(target) - target) / target
        yield (
            f"{_who(instance, company, product)}: the share asks for {target:,.2f} "
            f"{_measure(instance, row)}, and no whole number lies within the tolerance. "
            f"Raise {_option(row)} to at least {math.ceil(needed * 1000) / 1000}."
        )


def _totals(instance: Instance, windows: Windows) -> Iterator[str]:
    totals = windows.amounts.sum(axis=0)
    least, most = windows.low.sum(axis=0), windows.high.sum(axis=0)
    for product, row in np.argwhere((least > totals) | (most < totals)):
        yield (
            f"{instance.products[product]}: together the companies must take "
            f"{number(least[product, row])} to {number(most[product, row])} "
            f"{_measure(instance, row)}, but there are {number(totals[row])}. "
            f"Raise {_option(row)}."
        )


def _area_counts(instance: Instance, windows: Windows) -> Iterator[str]:
    """A company's households need a number of areas, which its other limits must allow."""
    ordered = np.sort(instance.households)
    low, high = windows.low[:, :, 0], windows.high[:, :, 0]
    fewest = np.searchsorted(np.r_[0, ordered[::-1].cumsum()], low)
    most = np.searchsorted(ordered.cumsum(), high, side="right")
    options = "--tau"
    if windows.low.shape[2] > 1:
        fewest = np.maximum(fewest, windows.low[:, :, 1:].sum(axis=2))
        most = np.minimum(most, windows.high[:, :, 1:].sum(axis=2))
        options = "--tau or --beta"
    for company, product in np.argwhere(fewest > most):
        yield (
            f"{_who(instance, company, product)}: the lower limits need at least "
            f"{counted(int(fewest[company, product]), 'area')}, and the upper limits allow at "
            f"most {most[company, product]:,.0f}. Raise {options}."
        )
    for product in np.flatnonzero(fewest.sum(axis=0) > instance.n_areas):
        yield (
            f"{instance.products[product]}: the shares need at least "
            f"{fewest[:, product].sum():,.0f} areas, but there are {instance.n_areas:,}. "
            f"Raise {options}, or divide areas."
        )


def _splits(instance: Instance, windows: Windows) -> Iterator[str]:
    """What a company must have of one product, beyond its limit for another, is in split areas."""
    heaviest = np.r_[0, np.sort(instance.households)[::-1].cumsum()]
    for one, other in combinations(range(instance.n_products), 2):
        surplus = np.maximum(windows.low[:, one] - windows.high[:, other], 0).sum(axis=0)
        shortage = np.maximum(windows.low[:, other] - windows.high[:, one], 0).sum(axis=0)
        moved = np.maximum(surplus, shortage)
        needed = int(max(np.searchsorted(heaviest, moved[0]), moved[1:].sum()))
        if needed > instance.max_splits:
            yield (
                f"the shares of {instance.products[one]} and {instance.products[other]} differ "
                f"so much that they need at least {counted(needed, 'split area')}, but the limit "
                f"is {instance.max_splits:,}. Raise --max-splits, --tau or --beta."
            )


def _who(instance: Instance, company: int, product: int) -> str:
    return f"company {instance.companies[company]}, {instance.products[product]}"


def _measure(instance: Instance, row: int) -> str:
    if row and len(instance.quality_classes) == 1:
        return "areas"
    return f"areas of quality {instance.quality_classes[row - 1]}" if row else "households"


def _option(row: int) -> str:
    return "--beta" if row else "--tau"
