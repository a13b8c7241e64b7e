"""Burdens beside the number of areas: columns that `--balance` names, and the haul."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from pgrasp.model.arrays import Floats
from pgrasp.model.burden import AREAS, HAUL, Burden
from pgrasp.model.instance import Instance
from pgrasp.read.meaning import weights
from pgrasp.read.options import Options
from pgrasp.read.tables.table import Table


def of_columns(
    options: Options,
    products: Sequence[str],
    tables: list[Table],
    read: Callable[[str, str], tuple[str, Floats]],
) -> tuple[Burden, ...]:
    """`read(chosen, option)` gives a column's name and its amounts, [area] or [area, product]."""
    amounts: dict[str, Floats] = {}
    for product, chosen in weights.pairs_of(options.balance, "--balance", products, tables):
        for table in tables:
            if named := table.named(chosen):
                weights.count_truths(table, named)
        option = weights.option_for(product, "--balance") if product else "--balance"
        column, values = read(chosen, option)
        is_taken = column == AREAS or (column == HAUL and options.plants is not None)
        name = f"{column} (column)" if is_taken else column
        matrix = amounts.setdefault(name, np.zeros((len(values), len(products))))
        for at in [products.index(product)] if product else range(len(products)):
            matrix[:, at] = values if values.ndim == 1 else values[:, at]
    return tuple(map(Burden, amounts, amounts.values()))


def with_burdens(instance: Instance, burdens: Iterable[Burden]) -> Instance:
    """A burden takes the place of one with its name. The haul comes first."""
    by_name = {burden.name: burden for burden in (*instance.own_burdens, *burdens)}
    ordered = sorted(by_name.values(), key=lambda burden: burden.name != HAUL)
    return replace(instance, own_burdens=tuple(ordered))
