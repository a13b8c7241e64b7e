"""What the checker finds."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from pgrasp.model.result import finite_or_none
from pgrasp.model.wording import counted, length, number


class Amount(NamedTuple):
    """What a company has of a product, in households or in areas of one quality class."""

    company: str
    product: str
    measure: str
    actual: float
    low: float
    high: float
    ok: bool

    def allowed(self) -> str:
        """Beside a whole amount, the whole numbers that are allowed, if there are any."""
        low, high = round(self.low, 6), round(self.high, 6)
        if self.actual.is_integer() and math.isfinite(high) and math.ceil(low) <= high:
            low, high = math.ceil(low), math.floor(high)
        return f"{number(low)} to {number(high)}"


@dataclass(frozen=True, kw_only=True)
class Audit:
    dispersion: float  # infinite if no company has two areas
    closest_pair: tuple[str, ...]
    company_dispersion: dict[str, float]
    touching_pairs: int
    splits: int
    max_splits: int
    amounts: tuple[Amount, ...]
    unit: str

    @property
    def violations(self) -> tuple[str, ...]:
        found = [
            f"{amount.company}, {amount.product}: {number(amount.actual)} {amount.measure}, "
            f"but {amount.allowed()} are allowed"
            for amount in self.amounts
            if not amount.ok
        ]
        if self.splits > self.max_splits:
            found.append(
                f"{counted(self.splits, 'split area')}, but the limit is {self.max_splits:,}"
            )
        return tuple(found)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def as_dict(self) -> dict[str, Any]:
        """Everything, ready for JSON."""
        own = self.company_dispersion
        return vars(self) | {
            "status": "feasible" if self.feasible else "unknown",
            "feasible": self.feasible,
            "violations": self.violations,
            "dispersion": finite_or_none(self.dispersion),
            "company_dispersion": {name: finite_or_none(value) for name, value in own.items()},
            "amounts": [amount._asdict() for amount in self.amounts],
        }

    def summary(self) -> str:
        """Each company's actual against its allowed amounts, and the verdict."""
        rows = [("company", "product", "measure", "actual", "allowed", "")]
        rows += [
            (*amount[:3], number(amount.actual), amount.allowed(), "" if amount.ok else "VIOLATED")
            for amount in self.amounts
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        pair = f", between {' and '.join(self.closest_pair)}" if self.closest_pair else ""
        lines += ["", f"dispersion   {length(self.dispersion, self.unit)}{pair}"]
        if self.touching_pairs:
            lines.append(f"touching     {self.touching_pairs:,} within a company")
        lines.append(f"split areas  {self.splits:,} of at most {self.max_splits:,}")
        lines.append(f"verdict      {'feasible' if self.feasible else 'NOT feasible'}")
        return "\n".join(lines + [f"violated     {text}" for text in self.violations])
