"""What the page's script needs to know, as JSON. Arrays of numbers go as base64."""

import math
from typing import Any

import numpy as np

from pgrasp.checker.audit import Audit
from pgrasp.checker.check import allowed_amounts
from pgrasp.geometry.shapes import shapes_of
from pgrasp.model import wording
from pgrasp.model.arrays import Array, Ints
from pgrasp.model.instance import Instance
from pgrasp.model.result import Run
from pgrasp.plots.style import company_colours
from pgrasp.report.neighbours import local_parts, nearest_of_the_same_company
from pgrasp.report.outlines import outlines
from pgrasp.report.packing import packed
from pgrasp.write.tables import cell_text

MOST_AREAS = 150_000
_MOST_CELLS = 2_000_000


def explorer_data(run: Run, plan: Ints, audit: Audit) -> dict[str, Any]:
    instance = run.instance
    index = {name: area for area, name in enumerate(instance.ids)}
    marks = {"closest": audit.closest_pair, "witness": run.result.witness}
    marked = {mark: np.array([index[name] for name in ids], int) for mark, ids in marks.items()}
    shown = _shown(instance.n_areas, np.concatenate(list(marked.values())))
    geometry, previous = shapes_of(instance.distances), instance.previous
    return {
        "name": instance.name,
        "unit": instance.distances.unit,
        "areaCount": instance.n_areas,
        "companies": previous.companies if previous else instance.companies,
        "colours": company_colours(instance.n_companies),
        "products": instance.products,
        "shares": instance.shares.tolist(),
        "classes": instance.quality_classes,
        "weightNames": [instance.measures(product)[0] for product in range(instance.n_products)],
        "amounts": _amounts(instance, audit),
        "ids": [instance.ids[area] for area in shown],
        "plan": packed(plan[shown], "i2"),
        "before": previous and packed(previous.owner[shown], "i4"),
        "weights": packed(instance.weights[shown, : None if instance.weight_names else 1], "f8"),
        "quality": packed(instance.quality[shown], "u1"),
        "rules": _rules(instance, shown),
        **{mark: np.searchsorted(shown, areas).tolist() for mark, areas in marked.items()},
        **_columns(instance, shown),
        **nearest_of_the_same_company(instance, plan, shown),
        "map": geometry and outlines(geometry._replace(shapes=geometry.shapes[shown])),
        "local": geometry and local_parts(instance, plan, shown),
    }


def _shown(n_areas: int, marked: Ints) -> Ints:
    if n_areas <= MOST_AREAS:
        return np.arange(n_areas)
    return np.union1d(np.random.default_rng(0).choice(n_areas, MOST_AREAS, replace=False), marked)


def _amounts(instance: Instance, audit: Audit) -> list[list[list[dict[str, Any]]]]:
    """[company][product][row], worded as the checker words them."""
    targets, rows = allowed_amounts(instance)[0], iter(audit.amounts)
    count = len(audit.amounts) // (instance.n_companies * instance.n_products)

    def worded(target: float) -> dict[str, Any]:
        amount = next(rows)
        return {
            "measure": amount.measure,
            "actual": wording.number(amount.actual),
            "allowed": amount.allowed() if math.isfinite(amount.high) else "any",
            "miss": amount.actual / target - 1 if target else 0,
            "ok": amount.ok,
        }

    return [[list(map(worded, row[:count].tolist())) for row in company] for company in targets]


def _rules(instance: Instance, shown: Ints) -> dict[str, Any] | None:
    if (rules := instance.rules) is None:
        return None
    kept = np.isin(rules.area, shown)
    placed = rules._replace(area=np.searchsorted(shown, rules.area))
    return {name: packed(values[kept], "i4") for name, values in placed._asdict().items()}


def _columns(instance: Instance, shown: Ints) -> dict[str, Any]:
    """The user's own, but for those that repeat the ids or the weights."""

    def repeats(name: str, values: Array) -> bool:
        if values.dtype == object:
            return tuple(values) == instance.ids
        is_quality = name.casefold() == "quality" and np.array_equal(values, instance.quality + 1)
        return is_quality or name in (instance.weight_names or ("households",))

    names = [name for name, values in instance.columns.items() if not repeats(name, values)]
    most = _MOST_CELLS // len(shown)
    cells = (list(map(cell_text, instance.columns[name][shown].tolist())) for name in names[:most])
    return {"columns": list(zip(names, cells, strict=False)), "columnsLeftOut": names[most:]}
