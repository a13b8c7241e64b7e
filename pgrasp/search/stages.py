"""The method from top to bottom, as docs/method.md tells it. It runs on rank 0.

Each stage takes what it needs and returns what it found. On its way it reports its progress, which
the recorder saves from time to time.
"""

import math
from dataclasses import replace

from pgrasp.bounds.arithmetic import causes_of_infeasibility
from pgrasp.exact.windows import make_windows
from pgrasp.model.arrays import Array, Ints
from pgrasp.model.stages import StageRecord
from pgrasp.search.changes.stage import fewest_changes
from pgrasp.search.climb.stage import Hooks, climb
from pgrasp.search.context import Context
from pgrasp.search.neighbours import Level, Neighbours
from pgrasp.search.polish.stage import polish
from pgrasp.search.prepare import prepare, seconds_for_later_stages
from pgrasp.search.recorder import Recorder
from pgrasp.search.relax.remedy import remedy
from pgrasp.search.relax.stage import relax
from pgrasp.search.start import Start, last_years_plan, with_start
from pgrasp.search.state import Climb, State

_NO_PLAN = "An exact search has ruled out every plan within these limits."


def run_stages(context: Context, state: State, start: Start | None, recorder: Recorder) -> State:
    parameters, suggestion = context.parameters, start.plan if start else None
    if parameters.relax and state.plan is None:
        instance, suggestion = relax(context, state.instance, suggestion)
        state = State(instance)
        if context.pool.signalled:
            return state.with_climb(Climb(stop_reason="signal"))
    instance = state.instance

    if causes := causes_of_infeasibility(instance, make_windows(instance)):
        return _infeasible(context, state, causes)
    if start:
        audit = recorder.audit(instance, start.plan)
        state = state.with_climb(with_start(state.climb, start.plan, audit))

    state, neighbours = _climb(context, state, suggestion, recorder)
    if state.climb.is_refuted:
        return _infeasible(context, state, (_NO_PLAN,))
    if not state.goes_on:
        return state

    level = _level(context, state, neighbours, recorder)
    state = _without_outdated_work(context, state, level)
    if instance.previous:
        state = _fewest_changes(context, state, level, start, recorder)
    if parameters.polish and state.goes_on:
        state = _polish(context, state, level, start, recorder)
    return state


def _climb(
    context: Context, state: State, suggestion: Ints | None, recorder: Recorder
) -> tuple[State, Neighbours]:
    def on_round(so_far: Climb, rows: Array) -> bool:
        now = state.with_climb(so_far)
        recorder.add_trace(rows)
        if so_far.stop_reason == "running":
            recorder.checkpoint(now)
        return recorder.announce(now)

    instance, (_, search) = state.instance, context.parameters.methods()
    if suggestion is None and search.climbs_to_a_proof:
        suggestion = last_years_plan(instance)
    bound, neighbours = prepare(context, instance, state.climb.bound)
    found, neighbours = climb(
        context,
        instance,
        neighbours,
        so_far=state.climb.with_bound(bound),
        suggestion=suggestion,
        reserved_seconds=seconds_for_later_stages(context, instance),
        hooks=Hooks(on_round, when_idle=lambda: recorder.work_ahead(instance)),
    )
    return state.with_climb(found), neighbours


def _fewest_changes(
    context: Context, state: State, level: Level, start: Start | None, recorder: Recorder
) -> State:
    def on_progress(record: StageRecord) -> None:
        recorder.checkpoint(state.with_changes(record))

    instance, plan = state.instance, state.climb.incumbent.owner
    assert instance.previous and plan is not None
    so_far = state.changes or StageRecord(plan, level.value)
    if start:
        audit = recorder.audit(instance, start.plan)
        has_fewer = (audit.changes or 0) < instance.previous.changed(so_far.plan).sum()
        if audit.feasible and audit.dispersion >= level.value and has_fewer:
            so_far = so_far._replace(plan=start.plan, finished=False)
    return state.with_changes(fewest_changes(context, instance, level, so_far, on_progress))


def _polish(
    context: Context, state: State, level: Level, start: Start | None, recorder: Recorder
) -> State:
    def on_progress(record: StageRecord) -> None:
        recorder.checkpoint(state.with_polish(record))

    plan = replace(state, polish=None).plan
    assert plan is not None
    is_polished = start is not None and start.is_polished and start.plan is plan
    found = polish(context, state.instance, level, plan, state.polish, is_polished, on_progress)
    return state.with_polish(found)


def _infeasible(context: Context, state: State, causes: tuple[str, ...]) -> State:
    return replace(state, causes=(*causes, remedy(state.instance, context.clock)))


def _level(context: Context, state: State, neighbours: Neighbours, recorder: Recorder) -> Level:
    """The dispersion that the stages after the climb must keep."""
    (score, plan), bound = state.climb.incumbent, state.climb.bound.value
    assert plan is not None
    reached, wanted = score.dispersion, context.parameters.min_dispersion
    if neighbours.radius <= reached < bound:  # the kernels see no further than the radius
        reached = recorder.audit(state.instance, plan).dispersion
    value = min(reached, bound, math.inf if wanted is None else wanted)
    return Level(value, neighbours, state.instance.distances)


def _without_outdated_work(context: Context, state: State, level: Level) -> State:
    """A resumed run may ask for another level or other changes than its file was made for."""
    pairs = state.instance.n_areas * state.instance.n_products
    goal = level.value, context.parameters.allowed_changes(pairs)
    changes, polished = state.changes, state.polish
    if changes and changes.level != level.value:
        changes = polished = None
    if polished and (polished.level, polished.max_changes) != goal:
        polished = None
    return replace(state, changes=changes, polish=polished)
