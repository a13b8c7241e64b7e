"""Progress lines on standard error: plain and flushed, because launchers hide the terminal."""

import sys

from pgrasp.model.trace import Score
from pgrasp.model.wording import counted, length

_SECONDS_AFTER_A_GAIN = 1.0
_SECONDS_WITHOUT = 10.0


class Progress:
    def __init__(self, enabled: bool) -> None:
        self._enabled = enabled
        self._shown_at = 0.0
        self._shown = Score()

    def say(self, message: str) -> None:
        if self._enabled:
            print(message, file=sys.stderr, flush=True)

    def mention(self, elapsed: float, doing: str, done: int, steps: int) -> None:
        if elapsed >= self._shown_at + _SECONDS_WITHOUT / 2:
            self._shown_at = elapsed
            self.say(f"{elapsed:7.1f} s  {doing}, {done / steps:.0%}")

    def update(
        self, elapsed: float, iterations: int, score: Score, bound: float, unit: str
    ) -> None:
        pause = _SECONDS_AFTER_A_GAIN if score != self._shown else _SECONDS_WITHOUT
        if elapsed < self._shown_at + pause or not iterations:
            return
        self._shown_at, self._shown = elapsed, score
        best = f"no feasible plan yet, violation {score.infeasibility:.3g}"
        if score.feasible:
            best = f"dispersion {length(score.dispersion, unit)}"
        limit = f", bound {length(bound, unit)}" if bound < float("inf") else ""
        self.say(f"{elapsed:7.1f} s  {counted(iterations, 'iteration')}, {best}{limit}")
