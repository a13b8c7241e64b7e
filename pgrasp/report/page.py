"""One run as a self-contained HTML page, for people who have to accept the plan."""

import base64
import math
from contextlib import suppress

import jinja2
import numpy as np

from pgrasp.checker.check import check
from pgrasp.model import wording
from pgrasp.model.errors import PgraspError
from pgrasp.model.result import Run
from pgrasp.plots.draw import image_bytes, plot_run
from pgrasp.plots.style import company_colours


def html_report(run: Run) -> str:
    """The page, with every figure in it audited afresh."""
    instance, result, plan = run.instance, run.result, run.result.plan
    pictures = {}
    for kind in ("map", "convergence") if plan is not None else ():
        with suppress(PgraspError):  # a bare distance matrix has no map
            pictures[kind] = base64.b64encode(image_bytes(plot_run(run, kind), "png")).decode()
    audit = None if plan is None else check(instance, plan)
    if result.feasible and not (audit and audit.feasible and audit.dispersion == result.dispersion):
        raise PgraspError(f"{result.output}: the stored plan does not have the stored result")
    split_areas, territories = [], []
    if plan is not None:
        for area in np.flatnonzero((plan != plan[:, :1]).any(axis=1)):
            split_areas.append((instance.ids[area], [instance.companies[c] for c in plan[area]]))
        territories = [int((plan == c).any(axis=1).sum()) for c in range(instance.n_companies)]

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("pgrasp.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    pages.filters.update(
        number=wording.number,
        distance=lambda value: wording.length(value, result.unit),
        percent=lambda value: f"{wording.number(round(100 * value, 2))}%",
    )
    return pages.get_template("page.html").render(
        run=run,
        instance=instance,
        result=result,
        audit=audit,
        pictures=pictures,
        colours=company_colours(instance.n_companies),
        territories=territories,
        split_areas=split_areas,
        why=result.why_no_better(),
        has_bound=result.upper_bound is not None and math.isfinite(result.upper_bound),
        has_beta=math.isfinite(instance.beta),
    )
