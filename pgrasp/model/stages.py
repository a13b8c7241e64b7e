"""How far a stage has come, and why it stopped."""

from typing import Literal, NamedTuple

from pgrasp.model.arrays import Floats, Ints

StopReason = Literal[
    "proof",
    "min_dispersion",
    "max_changes",
    "gap",
    "iterations",
    "time_limit",
    "pair_limit",
    "callback",
    "signal",
    "running",
]
STOP_REASONS_IN_WORDS: dict[StopReason, str] = {
    "proof": "by a proof",
    "min_dispersion": "--min-dispersion reached",
    "max_changes": "within --max-changes",
    "gap": "without a full proof",
    "iterations": "iteration limit reached",
    "time_limit": "time limit reached",
    "pair_limit": "limit on neighbour pairs reached",
    "callback": "stopped by the callback",
    "signal": "stopped by a signal; --resume continues it",
    "running": "not finished; --resume continues it",
}
UNFINISHED: tuple[StopReason, ...] = ("signal", "running")


class StageRecord(NamedTuple):
    """What a stage has found so far, which is also what a resumed run needs of it."""

    plan: Ints
    level: float = 0.0  # the dispersion that the plan keeps
    rounds: int = 0
    seconds: float = 0.0
    finished: bool = False  # more time would change nothing
    stop_reason: StopReason = "running"  # "proof" also where a polish ran its whole course
    max_changes: int = 0  # so many changes were good enough
    least_changes: int | None = None  # no plan at this level has fewer
    least_changes_verified: bool = False  # by arithmetic, and not on a solver's word
    miss: Floats | None = None  # what the polish's tiles have seen of the loads' errors
