"""When the climb asks for a proof, and which answers it believes."""

import math
from dataclasses import replace

import numpy as np

from pgrasp.bounds.arguments import cover_in_words, group_in_words
from pgrasp.bounds.prover import Finding, Question
from pgrasp.checker.certificate import proves
from pgrasp.exact.program import Budget
from pgrasp.model.arrays import Floats, Ints
from pgrasp.model.instance import Instance
from pgrasp.search.job import Job

# The whole model is tried at once where it is tiny, and where it is small once the climb is stuck.
_TINY_MODEL = 300
_SMALL_MODEL = 12_000
_ROUNDS_UNTIL_STUCK = 6
_FIRST_EXACT_SECONDS = 5.0
_FIRST_EXACT_NODES = 200
_SHARE_FOR_EXACT = 0.2
_LARGE_LEADER = 2.0  # in mean shares
_NO_PLAN = "An exact search has ruled out every plan within these limits."


class Proofs:
    def __init__(self, job: Job) -> None:
        self._job, self._ledger = job, job.ledger
        self.asked = 0
        self.pending = False  # the last rank is at work on a question
        self._next_round = self._exact_tries = 0
        self._exact_seconds = 0.0
        self._had_last_chance = False
        self._plan: Ints | None = None

    def has_last_chance(self) -> bool:
        return self._has_gap() and not self._had_last_chance

    def question(self, rounds: int, fruitless: int, deadline: float, last: bool) -> Question | None:
        """When the climb stalls, at ever longer intervals, so that proofs take a small share."""
        ledger, score = self._ledger, self._ledger.incumbent.score
        stalled = fruitless > 0 or (score.feasible and score.dispersion == 0 and rounds > 1)
        due = last or (stalled and rounds >= self._next_round)
        if self.pending or not (due and self._has_gap()):
            return None
        self._next_round, self._had_last_chance = 2 * rounds, last
        exact = self._exact_budget(0 if last else fruitless)
        if not (score.feasible or exact):
            return None
        self.asked, self.pending = self.asked + 1, True
        # All ranks wait for the first answer, and the shares rarely give it in an even market.
        instance = self._job.instance
        is_even = instance.shares.max() * instance.n_companies <= _LARGE_LEADER
        return Question(
            score.dispersion if score.feasible else None,
            ledger.bound.value,
            deadline - ledger.clock.elapsed(),
            exact,
            repeatable=self._job.parameters.iterations is not None,
            distances_only=self.asked == 1 and is_even and not (last or exact),
        )

    def accept(self, finding: Finding) -> None:
        ledger, instance, bound = self._ledger, self._job.instance, finding.bound
        self.pending, self._plan = False, finding.plan
        self._exact_seconds += finding.exact_seconds
        if finding.infeasible and not ledger.incumbent.score.feasible:
            ledger.refute((_NO_PLAN,))
        if bound.value >= ledger.bound.value:
            return
        if bound.cover:
            multipliers = bound.cover.multipliers
            cover = bound.cover._replace(multipliers=_for_all_rows(multipliers, instance))
            if not proves(instance, cover, bound.value):
                return
            bound = replace(
                bound, cover=cover, argument=cover_in_words(instance, cover, bound.value)
            )
        elif finding.short_companies is not None:
            argument = group_in_words(instance, finding.short_companies, bound.value)
            bound = replace(bound, argument=argument)
        ledger.bound = bound

    def take_plan(self) -> Ints | None:
        plan, self._plan = self._plan, None
        return plan

    def _has_gap(self) -> bool:
        score = self._ledger.incumbent.score
        known_up_to = min(self._ledger.bound.value, self._job.neighbours.reach)
        return not score.feasible or score.dispersion < known_up_to

    def _exact_budget(self, fruitless: int) -> Budget | None:
        instance = self._job.instance
        size = instance.n_areas * instance.n_companies * instance.n_products
        if size > (_SMALL_MODEL if fruitless >= _ROUNDS_UNTIL_STUCK else _TINY_MODEL):
            return None
        effort = 2**self._exact_tries
        if self._job.parameters.iterations is not None:
            budget = Budget(math.inf, _FIRST_EXACT_NODES * effort)
        elif self._exact_seconds <= _SHARE_FOR_EXACT * self._ledger.clock.elapsed():
            budget = Budget(_FIRST_EXACT_SECONDS * effort)
        else:
            return None
        self._exact_tries = min(self._exact_tries + 1, 16)
        return budget


def _for_all_rows(multipliers: Floats, instance: Instance) -> Floats:
    """Without β the proofs know no rows for the quality classes."""
    missing = 1 + len(instance.quality_classes) - multipliers.shape[1]
    return np.pad(multipliers, ((0, 0), (0, missing)))
