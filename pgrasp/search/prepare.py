"""What the climb needs before its clock starts: a first bound, the close pairs and the kernels."""

from functools import partial

from pgrasp.exact.windows import make_windows, usable_companies
from pgrasp.model.bound import Bound
from pgrasp.model.distances import Distances
from pgrasp.model.instance import Instance
from pgrasp.search import neighbours
from pgrasp.search.context import Context, is_large_map
from pgrasp.search.neighbours import Neighbours
from pgrasp.search.polish.stage import seconds_for_polish
from pgrasp.search.warm_up import kernels_for, load_early, warm_up

# The parts of the time limit that are kept for later stages, where no proof ends the climb.
_MOST_FOR_POLISH = 0.25
_FOR_FEWEST_CHANGES = 0.3


def prepare(context: Context, instance: Instance, known: Bound) -> tuple[Bound, Neighbours]:
    pool, (_, search) = context.pool, context.parameters.methods()
    kernels = kernels_for(context.parameters, instance.previous is not None)
    companies = usable_companies(make_windows(instance))
    survey = partial(_survey, instance.distances, companies, known, search.needs_all_pairs)
    with context.log.bar("Measuring distances"):
        if is_large_map(instance) and pool.size > 1:
            found = pool.on_last_rank(survey, meanwhile=partial(load_early, *kernels))
        else:
            found = survey()
    warm_up(pool, *kernels)
    return found


def seconds_for_later_stages(context: Context, instance: Instance) -> float:
    limit, seconds = context.parameters.time_limit, 0.0
    if limit and context.parameters.polish:
        seconds += min(seconds_for_polish(context, instance), _MOST_FOR_POLISH * limit)
    if limit and instance.previous:
        seconds += _FOR_FEWEST_CHANGES * limit
    return seconds


def _survey(
    distances: Distances, companies: int, bound: Bound, needs_all_pairs: bool
) -> tuple[Bound, Neighbours]:
    if bound.proof == "none":
        bound = neighbours.first_bound(distances, companies)
    if needs_all_pairs:
        return bound, neighbours.all_neighbours(distances)
    return bound, neighbours.close_neighbours(distances, companies, bound.value)
