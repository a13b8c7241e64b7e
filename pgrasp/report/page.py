"""One run as a self-contained HTML page, for people who have to accept the plan."""

import base64
import hashlib
import io
import math
from contextlib import suppress
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from PIL import Image

from pgrasp.checker.audit import Audit
from pgrasp.checker.changes import turnovers
from pgrasp.checker.check import check
from pgrasp.checker.evenness import lottery_unevenness
from pgrasp.model import wording
from pgrasp.model.arrays import Ints
from pgrasp.model.errors import PgraspError
from pgrasp.model.result import Run
from pgrasp.plots.draw import image_bytes, plot_run
from pgrasp.plots.style import company_colours
from pgrasp.report.data import explorer_data

# They become one script, in this order.
_SCRIPTS = ("plan.js", "raster.js", "map.js", "layers.js", "panels.js", "explorer.js")
_MOST_SPLITS_LISTED = 5_000


def html_report(run: Run) -> str:
    """The page, with every figure in it audited afresh."""
    instance, result, plan = run.instance, run.result, run.result.plan
    audit = None if plan is None else check(instance, plan)
    if result.feasible and not (audit and audit.feasible and audit.dispersion == result.dispersion):
        raise PgraspError(f"{result.output}: the stored plan does not have the stored result")
    assets = files("pgrasp.report") / "assets"
    script = "\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS)
    return _template(result.unit).render(
        run=run,
        instance=instance,
        result=result,
        audit=audit,
        colours=company_colours(instance.n_companies),
        has_bound=result.upper_bound is not None and math.isfinite(result.upper_bound),
        has_beta=math.isfinite(instance.beta),
        style=(assets / "style.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **(_about_the_plan(run, plan, audit) if audit and plan is not None else {}),
    )


def _about_the_plan(run: Run, plan: Ints, audit: Audit) -> dict[str, Any]:
    instance, pictures = run.instance, {}
    for kind in ("map", "convergence"):
        with suppress(PgraspError):  # a bare distance matrix has no map
            pictures[kind] = _small_png(image_bytes(plot_run(run, kind), "png"))
    split = np.flatnonzero((plan != plan[:, :1]).any(axis=1))[:_MOST_SPLITS_LISTED]
    per_product = len(audit.amounts) // (instance.n_companies * instance.n_products)
    return {
        "pictures": pictures,
        "lottery": lottery_unevenness(instance),
        "territories": [int((plan == c).any(axis=1).sum()) for c in range(instance.n_companies)],
        "amounts": [
            audit.amounts[at : at + per_product] for at in range(0, len(audit.amounts), per_product)
        ],
        "turnovers": [row for row in turnovers(instance, plan) if any(row[2:])],
        "split_areas": [
            (instance.ids[at], [instance.companies[c] for c in plan[at]]) for at in split
        ],
        "data": explorer_data(run, plan, audit),
    }


def _small_png(picture: bytes) -> str:
    """With 256 colours it takes a third of the room, and looks the same."""
    stream = io.BytesIO()
    Image.open(io.BytesIO(picture)).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(
        stream, "png"
    )
    return base64.b64encode(stream.getvalue()).decode()


def _template(unit: str) -> jinja2.Template:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("pgrasp.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters.update(
        number=wording.number,
        counted=wording.counted,
        percent=wording.percent,
        distance=lambda value: wording.length(value, unit),
    )
    return pages.get_template("page.html")
