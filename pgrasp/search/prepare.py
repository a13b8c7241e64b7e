"""The stages before the search: what arithmetic settles, the first bound and the close pairs."""

from functools import partial

import numpy as np

from pgrasp.bounds.arithmetic import causes_of_infeasibility
from pgrasp.exact.windows import usable_companies
from pgrasp.kernels.plan import NOBODY
from pgrasp.model import limits
from pgrasp.model.bound import Bound
from pgrasp.model.distances import Distances
from pgrasp.search import neighbours
from pgrasp.search.job import Job
from pgrasp.search.polish.stage import seconds_for_polish
from pgrasp.search.warm_up import load_early, warm_up

# The parts of the time limit that are kept for later stages, where no proof ends the climb.
_MOST_FOR_POLISH = 0.25
_FOR_FEWEST_CHANGES = 0.3


def rule_out(job: Job) -> None:
    if causes := causes_of_infeasibility(job.instance, job.windows):
        job.ledger.refute(causes)


def prepare(job: Job) -> None:
    instance, ledger, parameters = job.instance, job.ledger, job.parameters
    if parameters.construction == "2":
        limits.refuse_above(instance.n_areas, limits.AREAS_FOR_PROCEDURE_2, "areas", "procedure 2")
    is_tabu = parameters.local_search == "tabu"
    family, companies = "tabu" if is_tabu else "paper", usable_companies(job.windows)
    survey = partial(_survey, companies, ledger.bound, is_tabu, instance.distances)
    is_shared = ledger.is_large and job.crew.size > 1
    found = job.crew.delegate(survey, partial(load_early, family)) if is_shared else survey()
    ledger.bound, job.neighbours = found
    warm_up(job.crew, family)
    if parameters.polish or instance.previous:
        warm_up(job.crew, "anneal")

    if instance.previous and job.start is None:
        kept = instance.previous.owner
        job.start = np.where(kept < instance.n_companies, kept, NOBODY)

    if limit := parameters.time_limit:
        if parameters.polish:
            job.reserved_seconds += min(seconds_for_polish(job), _MOST_FOR_POLISH * limit)
        if instance.previous:
            job.reserved_seconds += _FOR_FEWEST_CHANGES * limit


def _survey(
    companies: int, bound: Bound, is_tabu: bool, distances: Distances
) -> tuple[Bound, neighbours.Neighbours]:
    if bound.proof == "none":
        bound = neighbours.first_bound(distances, companies)
    if is_tabu:
        return bound, neighbours.close_neighbours(distances, companies, bound.value)
    return bound, neighbours.all_neighbours(distances)
