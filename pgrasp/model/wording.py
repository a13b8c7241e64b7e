"""A result in plain words, shared by the summary and the report."""

import math
from typing import TYPE_CHECKING

from pgrasp.model.errors import some

if TYPE_CHECKING:
    from pgrasp.model.result import Result

_STOPS = {
    "proof": "nothing left to gain",
    "iterations": "iteration limit reached",
    "time_limit": "time limit reached",
    "pair_limit": "limit on neighbour pairs reached",
    "signal": "stopped by a signal; --resume continues it",
    "running": "not finished; --resume continues it",
}
_MOST_VIOLATIONS = 10


def number(value: float) -> str:
    """Whole numbers as they are, and others with about seven digits."""
    if value and not 1e-3 <= abs(value) < 1e15:
        return f"{value:.6g}"
    decimals = 3 if abs(value) >= 1000 else 6
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def length(value: float, unit: str) -> str:
    if math.isinf(value):
        return "unlimited (no company has two areas)"
    return f"{number(value)} {unit}".strip()


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def explain_bound(result: "Result") -> str:
    """Why no plan can exceed the upper bound."""
    if result.upper_bound is None or math.isinf(result.upper_bound):
        return "There are no more areas than companies, so distances alone set no limit."
    limit = length(result.upper_bound, result.unit)
    count = len(result.witness)
    if result.proof == "clique":
        close = f"lie within {limit} of each other" if result.upper_bound else "touch each other"
        return (
            f"These {count} areas all {close}, and only "
            f"{counted(count - 1, 'company', 'companies')} can take them, so in every plan "
            "some company gets two of them."
        )
    if result.proof == "colouring":
        close = f"within {limit} of each other" if result.upper_bound else "that touch"
        return (
            f"However these {count} areas are shared out, some company gets two {close}. "
            "An exact search has ruled out every way."
        )
    return f"Every plan that follows the shares was tried, and none exceeds {limit}."


def summarise(result: "Result") -> str:
    lines: list[tuple[str, str]] = [("status", result.status)]
    if result.dispersion is not None:
        pair = f", between {' and '.join(result.closest_pair)}" if result.closest_pair else ""
        lines.append(("dispersion", length(result.dispersion, result.unit) + pair))
        lines.append(("split areas", f"{result.splits:,}"))
    if result.touching_pairs:
        lines.append(("touching", f"{counted(result.touching_pairs, 'pair')} within a company"))
    if result.upper_bound is not None and math.isfinite(result.upper_bound):
        gap = "" if result.gap is None else f", gap {result.gap:.2%}"
        lines.append(("upper bound", length(result.upper_bound, result.unit) + gap))
        if result.witness:
            lines.append(("witness", some(list(result.witness), 21)))
        lines.append(("", explain_bound(result)))
    label = "cause" if result.status == "infeasible" else "violated"
    lines += [(label, violation) for violation in result.violations[:_MOST_VIOLATIONS]]
    if len(result.violations) > _MOST_VIOLATIONS:
        lines.append(("", f"and {len(result.violations) - _MOST_VIOLATIONS:,} more"))
    effort = f"{counted(result.iterations, 'iteration')} on {counted(result.ranks, 'rank')}"
    lines.append(
        ("search", f"{effort} in {result.search_seconds:.3f} s, {_STOPS[result.stop_reason]}")
    )
    if result.output is not None:
        lines.append(("saved in", str(result.output)))
    return "\n".join(f"{name:<12} {text}" for name, text in lines)
