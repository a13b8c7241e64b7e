"""The answer to an instance, with its proof."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pgrasp.model.arrays import Array, Ints
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.model.wording import summarise

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason = Literal["proof", "iterations", "time_limit", "pair_limit", "signal", "running"]
Proof = Literal["clique", "colouring", "exhaustion", "none"]


@dataclass(frozen=True)
class Bound:
    """No plan has a dispersion above `value`, because the `witness` areas cannot be kept apart."""

    value: float = math.inf
    proof: Proof = "none"
    witness: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The best plan of a run. Its figures come from the independent checker."""

    status: Status
    plan: Ints | None = None  # [area, product], None if infeasibility was proven before any search
    dispersion: float | None = None  # infinite if no company has two areas
    splits: int | None = None
    touching_pairs: int | None = None
    closest_pair: tuple[str, ...] = ()
    upper_bound: float | None
    proof: Proof
    witness: tuple[str, ...]
    violations: tuple[str, ...]  # what the plan violates, or why there is no plan
    unit: str
    iterations: int
    ranks: int
    search_seconds: float
    stop_reason: StopReason
    output: Path | None = None

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def finished(self) -> bool:
        return self.stop_reason not in ("signal", "running")

    @property
    def gap(self) -> float | None:
        """(bound − dispersion) / bound, for a feasible plan."""
        if self.status == "optimal":
            return 0.0
        if not self.feasible or self.dispersion is None or not self.upper_bound:
            return None
        return 1 - self.dispersion / self.upper_bound

    def as_dict(self) -> dict[str, Any]:
        """Everything but the plan, ready for JSON."""
        values = {name: value for name, value in vars(self).items() if name != "plan"}
        return values | {
            "dispersion": finite_or_none(self.dispersion),
            "upper_bound": finite_or_none(self.upper_bound),
            "gap": self.gap,
            "output": None if self.output is None else str(self.output),
        }

    def summary(self) -> str:
        """A few lines for a person to read."""
        return summarise(self)


@dataclass(frozen=True, eq=False)
class Run:
    """Everything in one HDF5 file. `trace` and `history` are NumPy structured arrays."""

    instance: Instance
    parameters: Parameters
    result: Result
    trace: Array
    history: Array
    provenance: dict[str, Any]


def finite_or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None
