"""Market shares: one row a company, one column a product."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pgrasp.model import limits
from pgrasp.model.arrays import Floats
from pgrasp.model.errors import PgraspError, naming
from pgrasp.read.formats import identify, read_table
from pgrasp.read.names import MISSING, REMARKS, TOTALS, key
from pgrasp.read.numbers import parse_small, percent, small_numbers
from pgrasp.read.options import FileName, Options
from pgrasp.read.table import Cell, Table

# How far from 1 a sum may be: what rounding to the digits shown explains, within these limits.
_LEAST_ROUNDING, _MOST_ROUNDING = 0.005, 0.02


class Shares(NamedTuple):
    companies: tuple[str, ...]
    products: tuple[str, ...]
    shares: Floats


def read_shares(name: FileName, options: Options) -> Shares:
    source = identify(name)
    table = read_table(source, ("company",), options).table
    names = _company_column(table, options.company_column)
    products = [column for column in table.columns if column not in {names, *table.unnamed}]
    for column in [column for column in products if _is_remark(column, table.columns[column])]:
        products.remove(column)
        options.notes.append(f"{source.path.name}: left out the column {column!r}")
    if not products:
        raise PgraspError(f"{table.source}: expected company names, then a column for each product")
    for product in products:
        # A share in the header means that the header is missing, and "id" is the plan's own.
        if parse_small(product) % 1 > 0 or product.casefold() == "id":
            raise PgraspError(f"{table.source}: the header must name products, not {product!r}")
    limits.refuse_above(len(table), limits.COMPANIES, "companies", table.source)
    limits.refuse_above(len(products), limits.PRODUCTS, "products", table.source)
    companies = table.unique_texts(names, "company")
    values = np.column_stack([small_numbers(table, product, 0, math.inf) for product in products])
    if companies[-1].casefold() in TOTALS and np.allclose(values[-1], values[:-1].sum(0), 0.02):
        options.notes.append(f"{source.path.name}: left out the row {companies.pop()!r}")
        values = values[:-1]
    notes: list[str] = []
    with naming(table.source):
        values = as_fractions(values, products, notes)
    options.notes.append(f"{source.path.name}: company = {names}, products = {', '.join(products)}")
    options.notes.extend(f"{source.path.name}: {note}" for note in notes)
    return Shares(tuple(companies), tuple(products), values)


def as_fractions(values: Floats, products: list[str], notes: list[str]) -> Floats:
    """Shares [company, product] that sum to 1, from fractions or percentages."""
    columns = []
    for product, column in zip(products, values.T.tolist(), strict=True):
        written = math.fsum(column)
        column = [percent(share) for share in column] if written > 10 else column
        total = math.fsum(column)
        last_digit = 10.0 ** min(int(Decimal(repr(share)).as_tuple().exponent) for share in column)
        rounding = min(max(len(column) * last_digit / 2, _LEAST_ROUNDING), _MOST_ROUNDING)
        if abs(total - 1) > rounding + 1e-12:
            raise PgraspError(
                f"column {product!r}: the shares sum to {written:.6g}, not to 1 or to 100%"
            )
        if abs(total - 1) > 1e-12:
            notes.append(f"the shares of {product} sum to {written:.10g} and were normalised")
            column = [share / total for share in column]
        columns.append(column)
    return np.column_stack(columns)


def _company_column(table: Table, chosen: str | None) -> str:
    if chosen or table.find("company"):
        return table.require("company", chosen)
    if not table.columns:
        raise PgraspError(f"{table.source}: the table has no columns")
    wordy = (name for name, cells in table.columns.items() if all(map(_is_word, cells)))
    column = next(wordy, next(iter(table.columns)))
    # Companies may be numbered, but a column of shares must not pass for their names.
    total = sum(map(parse_small, table.columns[column]))
    if len(table) > 1 and any(abs(total / whole - 1) <= _MOST_ROUNDING for whole in (1, 100)):
        raise PgraspError(
            f"{table.source}: no column names the companies, since {column!r} looks like shares; "
            "add one, or choose it with --company-column"
        )
    return column


def _is_word(cell: Cell) -> bool:
    return cell != "" and math.isnan(parse_small(cell))


def _is_remark(column: str, cells: list[Cell]) -> bool:
    """Words beside the shares. Faulty numbers are not, so that they get their message."""
    filled = [str(cell) for cell in cells if str(cell).casefold() not in MISSING]
    wordy = bool(filled) and all(text[0].isalpha() and not text[-1].isdigit() for text in filled)
    return wordy or key(column) in REMARKS
