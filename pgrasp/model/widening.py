"""A limit that had to give, so that there is a plan."""

from typing import Literal, NamedTuple

from pgrasp.model.wording import number


class Widening(NamedTuple):
    limit: Literal["lower", "upper", "max_splits"]
    company: str  # these three are empty for "max_splits"
    product: str
    measure: str
    old: float
    new: float

    def in_words(self) -> str:
        change = f"from {number(self.old)} to {number(self.new)}"
        if self.limit == "max_splits":
            return f"the most split areas, {change}"
        return f"{self.company}, {self.product}: the {self.limit} limit on {self.measure}, {change}"
