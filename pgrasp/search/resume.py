"""The state of a stored run, to go on from."""

import numpy as np

from pgrasp.checker.certificate import proves
from pgrasp.model.bound import Bound
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.result import Run
from pgrasp.model.stages import StageRecord
from pgrasp.model.trace import Incumbent, Score
from pgrasp.search.state import Climb, State


def resumed_state(instance: Instance, run: Run, records: dict[str, StageRecord]) -> State:
    result = run.result
    # A plan without history is from an abandoned iteration, which will be run again.
    if not len(run.history) or result.plan is None:
        return State(instance, climb=Climb(iterations=result.iterations))
    instance = instance.with_relaxed(result.relaxed)
    first = records.get("climb", StageRecord(result.plan))
    climb = Climb(
        incumbent=Incumbent(
            Score.of_row(run.history[-1]), np.array(first.plan, np.int32, order="C")
        ),
        bounds=_bounds(instance, run),
        history=run.history,
        iterations=result.iterations,
        rounds=first.rounds,
        seconds=first.seconds or result.search_seconds,  # format 2 has 0 there
    )
    changes, polish = (_reopened(records.get(stage)) for stage in ("changes", "polish"))
    if changes and changes.least_changes is None:
        changes = changes._replace(least_changes=result.least_changes)
    return State(instance, (), climb, changes, polish)


def _reopened(record: StageRecord | None) -> StageRecord | None:
    """Why an unfinished stage stopped last time says nothing about this time."""
    return record._replace(stop_reason="running") if record and not record.finished else record


def _bounds(instance: Instance, run: Run) -> tuple[Bound, ...]:
    result = run.result
    if result.upper_bound is None:
        return ()
    index = {name: area for area, name in enumerate(run.instance.ids)}
    witness = tuple(index[name] for name in result.witness)
    cover = result.certificate
    if cover and not proves(instance, cover, result.upper_bound):
        raise PgraspError(f"{result.output}: the stored certificate proves nothing")
    return (Bound(result.upper_bound, result.proof, witness, result.argument or "", cover),)
