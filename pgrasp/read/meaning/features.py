"""--feature-columns: distances between standardised columns, for diverse groups without a map."""

import numpy as np

from pgrasp.geometry.points import Points
from pgrasp.model.errors import PgraspError
from pgrasp.read.meaning import columns, weights
from pgrasp.read.refusals import all_at_once
from pgrasp.read.tables.numbers import numbers
from pgrasp.read.tables.table import Table


def columns_in(table: Table) -> list[str]:
    """The features that this table has."""
    return list(dict.fromkeys(filter(None, map(table.named, _names([table])))))


def standardised(tables: list[Table], used: dict[str, str]) -> Points:
    """Each column has the mean 0 and the standard deviation 1, so that its unit does not matter."""
    axes = {}
    with all_at_once() as refusals:
        for name in _names(tables):
            with refusals.deferred():
                table = next((one for one in tables if one.named(name)), tables[-1])
                if (column := table.named(name)) is None:
                    raise columns.lacking(
                        table, f"feature {name!r}", columns.likely(table, "", name)
                    )
                weights.count_truths(table, column)
                values = numbers(table, column, signed=True)
                if np.ptp(values) == 0:
                    table.source.note(f"left out the feature {column!r}, which is the same for all")
                else:
                    axes[column] = (values - values.mean()) / values.std()
    if not axes:
        raise PgraspError("--feature-columns: no column tells any two rows apart")
    used["standardised features"] = " + ".join(axes)
    return Points(np.column_stack(list(axes.values())))


def _names(tables: list[Table]) -> list[str]:
    """A column may have a comma in its own name."""
    names = []
    for text in tables[0].source.options.feature_columns or ():
        is_whole = any(text in table.columns for table in tables)
        names += [text] if is_whole else [name.strip() for name in text.split(",") if name.strip()]
    return names
