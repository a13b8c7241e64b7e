"""The polish on rank 0: what it aims for, how long it runs, and in how many tiles."""

import math

import numpy as np

from pgrasp.kernels.anneal.state import SPLITS, TOUCHING
from pgrasp.kernels.problem import HOUSEHOLDS, Problem
from pgrasp.model.arrays import Floats, Ints
from pgrasp.model.distances import Pairs
from pgrasp.model.result import Milestone
from pgrasp.search.clock import Clock
from pgrasp.search.job import Job
from pgrasp.search.ledger import POLISH
from pgrasp.search.polish import tuning
from pgrasp.search.polish.annealer import Setup
from pgrasp.search.polish.annealing import NO_LIMIT, Annealing, counts, make_prices
from pgrasp.search.polish.patches import make_patches, spatial_order


def polish(job: Job) -> None:
    ledger = job.ledger
    if not (job.parameters.polish and ledger.incumbent.score.feasible):
        return
    level = job.level()
    start, done = ledger.take_up(POLISH, level)
    clock = Clock(done.seconds, ledger.clock.left())
    if done.finished or job.instance.n_companies == 1:
        return
    too_late = clock.left() < tuning.SECONDS_TO_SET_UP_AN_AREA * job.instance.n_areas
    if too_late or (pairs := job.close_pairs(level)) is None:
        job.log.say("The plan is not polished, for lack of time or memory.")
        return

    order = spatial_order(job.instance.distances.positions(), np.random.default_rng(0))
    setup = _renumbered(job, order, pairs, level, done.plan)
    most = counts(setup, start[order])
    most[SPLITS] = job.problem.max_splits
    if job.parameters.min_dispersion == 0:
        most[TOUCHING] = NO_LIMIT
    annealing, place = Annealing(job.crew, setup, most), np.argsort(order)
    if done.miss is not None:
        annealing.miss = done.miss
    schedule = _Schedule(job, clock)
    is_polished = job.polished is not None and np.array_equal(job.polished, start)
    for number in range(max(done.rounds, is_polished * tuning.TOUCH_UP_FROM), tuning.ROUNDS):
        if job.crew.signalled:
            ledger.stop_reason = "signal"
            break
        annealing.round(number, *schedule.settings(number))
        progress = number + 1, clock.elapsed(), number + 1 == tuning.ROUNDS, annealing.miss
        ledger.reach(POLISH, Milestone(annealing.plan.take(place, axis=0), level, *progress))
        ledger.save_if_due()
        job.log.mention(
            ledger.clock.elapsed() + clock.elapsed(), "polishing", number, tuning.ROUNDS
        )
        if clock.left() <= 0:
            break
    job.crew.dismiss()


def seconds_for_polish(job: Job) -> float:
    """A generous guess, for the climb to leave over."""
    n_areas = job.instance.n_areas
    annealing = tuning.tries(n_areas) / tuning.tiles(n_areas, job.crew.size) * tuning.SECONDS_A_TRY
    return 2 * (annealing + tuning.SECONDS_TO_SET_UP_AN_AREA * n_areas) + 0.05


class _Schedule:
    """The plan depends on the seed and the tiles alone, unless the time limit takes tries away."""

    def __init__(self, job: Job, clock: Clock) -> None:
        self._clock = clock
        self._tiles = tuning.tiles(job.instance.n_areas, job.crew.size)
        self._tries = tuning.tries(job.instance.n_areas) // tuning.ROUNDS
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


def _renumbered(job: Job, order: Ints, pairs: Pairs, level: float, plan: Ints) -> Setup:
    """With the areas in spatial order, so that those of a patch lie together in memory."""
    instance, problem = job.instance, job.problem
    problem = problem._replace(
        weights=problem.weights[order],
        quality_row=problem.quality_row[order],
        allowed=problem.allowed[order] if len(problem.allowed) else problem.allowed,
    )
    place = np.argsort(order).astype(np.uint32)
    previous = instance.previous.owner[order] if instance.previous else None
    is_tiled = tuning.tiles(instance.n_areas, job.crew.size) > 1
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
        seed=int(job.parameters.seed),
    )


def _price_of_missing(problem: Problem) -> Floats:
    """A relative miss costs all companies the same, but the large ones at least a little."""
    areas = np.maximum(problem.target[:, :, HOUSEHOLDS] / problem.weights.mean(axis=0), 1)
    price = np.where(np.isfinite(problem.high), tuning.MISSED_COUNT, 0.0)
    price[:, :, HOUSEHOLDS] = np.maximum(tuning.MISSED_SHARE / areas**2, tuning.MISSED_AREA)
    return price
