"""The status of a run, from the audit of its plan and from its proofs."""

from collections.abc import Sequence
from dataclasses import replace

from pgrasp.checker.audit import Audit
from pgrasp.model.bound import Bound
from pgrasp.model.instance import Instance
from pgrasp.model.result import Result, Status


def judged(
    instance: Instance,
    run: Result,
    audit: Audit | None,
    bounds: Sequence[Bound],
    causes: tuple[str, ...],
) -> Result:
    """`run` with its status, its bound and its plan's figures."""
    if causes:
        return replace(run, status="infeasible", violations=causes)
    bound = bounds[-1] if bounds else Bound()
    run = replace(
        run,
        upper_bound=bound.value,
        proof=bound.proof,
        witness=tuple(instance.ids[area] for area in bound.witness),
        argument=bound.argument or None,
        certificate=bound.cover,
    )
    if audit is None:
        return run
    status: Status = "optimal" if audit.dispersion >= bound.value else "feasible"
    return replace(
        run,
        status=status if audit.feasible else "unknown",
        dispersion=audit.dispersion,
        splits=audit.splits,
        touching_pairs=audit.touching_pairs,
        closest_pair=audit.closest_pair,
        unevenness=audit.unevenness,
        worst_share_miss=audit.worst_share_miss,
        burden_miss=audit.burden_miss,
        changes=audit.changes,
        violations=audit.violations,
    )
