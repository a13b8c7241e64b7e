"""A plan that a run is given to start from."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pgrasp.checker.audit import Audit
from pgrasp.checker.check import checked_plan
from pgrasp.kernels.plan import NOBODY
from pgrasp.model.arrays import Ints
from pgrasp.model.errors import naming
from pgrasp.model.instance import Instance
from pgrasp.model.trace import TRACE_ROW, Incumbent, Score
from pgrasp.search.state import Climb

# In the history, a start stands before the first iteration, and so wins every tie.
_ITERATION = -1


class Start(NamedTuple):
    plan: Any  # [area, product], once it has been checked
    is_polished: bool = False  # for like limits, so that a short polish will do


def checked_start(instance: Instance, start: Start | None) -> Start | None:
    if start is None:
        return None
    with naming("start"):
        plan = checked_plan(instance, start.plan)
    return start._replace(plan=np.ascontiguousarray(plan, np.int32))


def with_start(climb: Climb, plan: Ints, audit: Audit) -> Climb:
    """A feasible plan that beats the incumbent takes its place."""
    row = np.zeros(1, TRACE_ROW)
    row["iteration"], row["splits"] = _ITERATION, audit.splits
    row["constructed_dispersion"] = row["dispersion"] = audit.dispersion
    row["touching_pairs"] = audit.touching_pairs
    score = Score.of_row(row[0])
    if not (audit.feasible and score[:-1] < climb.incumbent.score[:-1]):
        return climb
    history = np.concatenate([climb.history, row])
    return replace(climb, incumbent=Incumbent(score, plan), history=history)


def last_years_plan(instance: Instance) -> Ints | None:
    """With NOBODY where an area or product is new, or its company has left."""
    if instance.previous is None:
        return None
    kept = instance.previous.owner
    return np.where(kept < instance.n_companies, kept, NOBODY)
