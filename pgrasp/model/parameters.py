"""How to search, and for how long."""

import math
from dataclasses import dataclass, replace
from numbers import Integral

from pgrasp.model.errors import PgraspError

# The paper's (α, λ) for each construction procedure.
CONSTRUCTIONS = {"1": (0.2, 0.5), "1r": (0.2, 1.0), "2": (0.8, 1.0)}
# The values that the paper tries.
ALPHAS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
LAMBDAS = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
LOCAL_SEARCHES = ("tabu", "ls1", "ls2", "ls3", "none")
PAPER_ITERATIONS = 2_000
TABU_SECONDS = 60.0
_LARGEST_INTEGER = 2**63 - 1


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The settings of a run. None stands for the method's default.

    `alpha` (α) widens the restricted candidate list, and `lambda_` (λ) weighs distance against
    balance in the construction. `iterations` is the total over all ranks. Any dispersion from
    `min_dispersion` on is good enough. `relax` widens limits where no plan is feasible.
    """

    construction: str = "1"
    local_search: str = "tabu"
    alpha: float | None = None
    lambda_: float | None = None
    seed: int = 0
    iterations: int | None = None
    time_limit: float | None = None
    polish: bool | None = None
    min_dispersion: float | None = None
    relax: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("construction", CONSTRUCTIONS), ("local_search", LOCAL_SEARCHES)):
            choice = str(getattr(self, name)).lower()
            if choice not in choices:
                raise PgraspError(f"{name} must be one of {', '.join(choices)}, not {choice!r}")
            object.__setattr__(self, name, choice)
        for name, weight in (("alpha", self.alpha), ("lambda", self.lambda_)):
            if weight is not None and not 0 <= weight <= 1:
                raise PgraspError(f"{name} must lie between 0 and 1, not {weight}")
        _check_integer("seed", self.seed, 0)
        if self.iterations is not None:
            _check_integer("iterations", self.iterations, 1)
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise PgraspError(f"time limit must be a positive number, not {self.time_limit}")
        if self.min_dispersion is not None and not 0 <= self.min_dispersion < math.inf:
            raise PgraspError(f"min dispersion must be 0 or more, not {self.min_dispersion}")

    @property
    def label(self) -> str:
        """The method's name in tables and plots."""
        return f"Proc {self.construction.upper()}, {self.local_search}"

    def greediness(self) -> tuple[float, float]:
        """(α, λ), with the construction's defaults filled in."""
        alpha, lambda_ = CONSTRUCTIONS[self.construction]
        return (
            alpha if self.alpha is None else float(self.alpha),
            lambda_ if self.lambda_ is None else float(self.lambda_),
        )

    def with_defaults(self) -> "Parameters":
        """These parameters with α, λ, the polish and a budget filled in."""
        alpha, lambda_ = self.greediness()
        polish = self.local_search == "tabu" if self.polish is None else bool(self.polish)
        filled = replace(self, alpha=alpha, lambda_=lambda_, polish=polish)
        if self.iterations is not None or self.time_limit is not None:
            return filled
        if self.local_search == "tabu":
            return replace(filled, time_limit=TABU_SECONDS)
        return replace(filled, iterations=PAPER_ITERATIONS)


def _check_integer(name: str, value: object, least: int) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= _LARGEST_INTEGER):
        raise PgraspError(f"{name} must be a whole number from {least} to 2^63 − 1, not {value}")
