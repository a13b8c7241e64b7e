"""A stored instance with other shares or weights. Companies and products match by name."""

from dataclasses import replace

import numpy as np

from pgrasp.model.instance import Instance
from pgrasp.read.meaning import weights
from pgrasp.read.meaning.rules import rules_of
from pgrasp.read.meaning.shares import Shares
from pgrasp.read.meaning.year import table_of_rules
from pgrasp.read.source import Source
from pgrasp.read.tables.table import table_of


def with_other_market(stored: Instance, market: Shares | None, source: Source) -> Instance:
    plain = replace(stored, own_weights=None, weight_names=(), relaxed=())
    if market is None:
        return _with_weights(plain, stored, source)
    instance = replace(plain, **market._asdict(), rules=None, previous=None)
    if stored.previous:
        source.note("its previous plan belongs to its own shares, and is left out")
    if rules := stored.rules:
        named = (
            np.array(stored.ids, object)[rules.area],
            np.array(stored.products, object)[rules.product],
            np.array(stored.companies, object)[rules.company],
            np.where(rules.is_pin, "pin", "bar"),
        )
        holds = np.isin(named[1], market.products) & np.isin(named[2], market.companies)
        if not holds.all():
            source.note(f"left out its rules in {rules.rows_in_words(~holds)}, which name nothing")
        if holds.any():
            table = table_of_rules(list(np.column_stack(named)[holds]), source)
            table.row_numbers = rules.row[holds]
            instance = replace(instance, rules=rules_of(table, instance))
    return _with_weights(instance, stored, source)


def _with_weights(instance: Instance, stored: Instance, source: Source) -> Instance:
    table = table_of(source, stored.columns.items(), stored.n_areas, "area")
    wanted = weights.wanted_columns(source.options, instance.products, [table])
    if wanted.households:
        raise source.error("holds a whole instance, so --weight-column needs PRODUCT=COLUMN")
    names = stored.weight_names or ()
    own = dict(zip(stored.products, zip(names, stored.weights.T, strict=False), strict=False))
    for product, column in wanted.by_product.items():
        own[product] = weights.read_weights([table], column, weights.option_for(product))
    if not own.keys() & set(instance.products):
        return instance
    each = (own.get(product, ("households", stored.households)) for product in instance.products)
    names, values = zip(*each, strict=True)
    source.note(f"weights = {', '.join(names)}")
    return replace(instance, own_weights=np.column_stack(values), weight_names=names)
