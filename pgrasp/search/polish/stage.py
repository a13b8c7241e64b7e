"""The polish on rank 0: what it aims for, how long it runs, and in how many tiles."""

import math
from collections.abc import Callable

import numpy as np

from pgrasp.kernels.anneal.state import SPLITS, TOUCHING
from pgrasp.kernels.problem import HOUSEHOLDS, Problem, make_problem
from pgrasp.model.arrays import Floats, Ints
from pgrasp.model.distances import Pairs
from pgrasp.model.instance import Instance
from pgrasp.model.stages import StageRecord
from pgrasp.search.clock import Clock
from pgrasp.search.context import Context
from pgrasp.search.neighbours import Level
from pgrasp.search.polish import tuning
from pgrasp.search.polish.annealer import Setup
from pgrasp.search.polish.annealing import NO_LIMIT, Annealing, counts, make_prices
from pgrasp.search.polish.patches import make_patches, spatial_order


def polish(
    context: Context,
    instance: Instance,
    level: Level,
    start: Ints,
    so_far: StageRecord | None,
    is_polished: bool,
    on_progress: Callable[[StageRecord], None],
) -> StageRecord:
    """A more even plan than `start`, at the same level.

    `so_far` is what an earlier run made of that plan. One that `is_polished` gets a short polish.
    """
    parameters, pool = context.parameters, context.pool
    allowed = parameters.allowed_changes(start.size)
    done = so_far or StageRecord(start, level.value, max_changes=allowed)
    clock = Clock(done.seconds, context.clock.left())
    if done.finished or instance.n_companies == 1:
        return done._replace(finished=True, stop_reason="proof")
    if clock.left() < tuning.SECONDS_TO_SET_UP_AN_AREA * instance.n_areas:
        context.log.say("The plan is not polished, for lack of time.")
        return done._replace(stop_reason="time_limit")
    if (pairs := level.close_pairs()) is None:
        context.log.say("The plan is not polished, for lack of memory.")
        return done._replace(stop_reason="pair_limit")

    order = spatial_order(instance.distances.positions(), np.random.default_rng(0))
    setup = _renumbered(context, instance, order, pairs, level.value, done.plan)
    most = counts(setup, start[order])
    most[SPLITS] = setup.problem.max_splits
    if parameters.min_dispersion == 0:
        most[TOUCHING] = NO_LIMIT
    annealing, place = Annealing(pool, setup, most), np.argsort(order)
    if done.miss is not None:
        annealing.miss = done.miss
    schedule = _Schedule(instance.n_areas, pool.size, clock)
    first = max(done.rounds, tuning.TOUCH_UP_FROM if is_polished else 0)
    with context.log.bar("Polishing", tuning.ROUNDS) as bar:
        for number in range(first, tuning.ROUNDS):
            if pool.signalled:
                break
            annealing.round(number, *schedule.settings(number))
            plan = annealing.plan.take(place, axis=0)
            done = done._replace(
                plan=plan, rounds=number + 1, seconds=clock.elapsed(), miss=annealing.miss
            )
            on_progress(done)
            bar.update(number + 1)
            if clock.left() <= 0:
                break
    pool.stop_workers()
    if done.rounds == tuning.ROUNDS:
        return done._replace(finished=True, stop_reason="proof")
    return done._replace(stop_reason="signal" if pool.signalled else "time_limit")


def seconds_for_polish(context: Context, instance: Instance) -> float:
    """A generous guess, for the earlier stages to leave over."""
    n_areas, ranks = instance.n_areas, context.pool.size
    annealing = tuning.tries(n_areas) / tuning.tiles(n_areas, ranks) * tuning.SECONDS_A_TRY
    return 2 * (annealing + tuning.SECONDS_TO_SET_UP_AN_AREA * n_areas) + 0.05


class _Schedule:
    """The plan depends on the seed and the tiles alone, unless the time limit takes tries away."""

    def __init__(self, n_areas: int, ranks: int, clock: Clock) -> None:
        self._clock = clock
        self._tiles = tuning.tiles(n_areas, ranks)
        self._tries = tuning.tries(n_areas) // tuning.ROUNDS
        self._started, self._tried = clock.elapsed(), 0.0

    def settings(self, number: int) -> tuple[int, float, float, int]:
        """A round's tries, temperature, stiffness and tiles."""
        spent = self._clock.elapsed() - self._started
        pace = spent / self._tried if self._tried else tuning.SECONDS_A_TRY
        affordable = 0.9 * self._clock.left() / (tuning.ROUNDS - number) / pace
        steps = max(min(self._tries / self._tiles, affordable), 1)
        self._tried += steps
        cooled = number / (tuning.ROUNDS - 1)
        temperature = tuning.HOT ** (1 - cooled) * tuning.COLD**cooled
        stiffness = tuning.FIRST_STIFFNESS ** (1 - cooled) * tuning.LAST_STIFFNESS**cooled
        # At the end one rank trims the shares, which no tile sees whole.
        tiles = self._tiles if cooled < 1 else 1
        return math.ceil(steps * tiles), temperature, stiffness, tiles


def _renumbered(
    context: Context, instance: Instance, order: Ints, pairs: Pairs, level: float, plan: Ints
) -> Setup:
    """With the areas in spatial order, so that those of a patch lie together in memory."""
    problem = make_problem(instance)
    problem = problem._replace(
        weights=problem.weights[order],
        quality_row=problem.quality_row[order],
        allowed=problem.allowed[order] if len(problem.allowed) else problem.allowed,
    )
    place = np.argsort(order).astype(np.uint32)
    previous = instance.previous.owner[order] if instance.previous else None
    is_tiled = tuning.tiles(instance.n_areas, context.pool.size) > 1
    touching = tuning.TOUCHING_PAIR_IN_TILES if is_tiled else tuning.TOUCHING_PAIR
    each = tuning.SPLIT, touching, tuning.CHANGE
    prices = make_prices(problem, each, _price_of_missing(problem), previous)
    return Setup(
        problem=problem,
        pairs=Pairs(place[pairs.first], place[pairs.second], pairs.length),
        touching_is_priced=level == 0,
        patches=make_patches(instance.distances, order, prices.size),
        prices=prices,
        positions=np.asfortranarray(instance.distances.positions()[order]),
        plan=np.ascontiguousarray(plan[order], np.int32),
        seed=int(context.parameters.seed),
    )


def _price_of_missing(problem: Problem) -> Floats:
    """A relative miss costs all companies the same, but the large ones at least a little."""
    areas = np.maximum(problem.target[:, :, HOUSEHOLDS] / problem.weights.mean(axis=0), 1)
    price = np.where(np.isfinite(problem.high), tuning.MISSED_COUNT, 0.0)
    price[:, :, HOUSEHOLDS] = np.maximum(tuning.MISSED_SHARE / areas**2, tuning.MISSED_AREA)
    return price
