"""Several causes in one message, so that a person can mend them in one go."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager

from pgrasp.model.errors import PgraspError

_ALSO = "\n  also: "
_MOST_CAUSES = 12


class Refusals:
    def __init__(self) -> None:
        self.causes: list[str] = []

    def add(self, error: PgraspError) -> None:
        self.causes += [one for one in str(error).split(_ALSO) if one not in self.causes]

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Around a step that the next ones do not need."""
        try:
            yield
        except PgraspError as error:
            self.add(error)


@contextmanager
def all_at_once() -> Iterator[Refusals]:
    """Raises at its end, if anything inside was refused."""
    refusals = Refusals()
    with refusals.deferred():
        yield refusals
    if refusals.causes:
        raise PgraspError(_ALSO.join(refusals.causes[:_MOST_CAUSES]))


def as_option(name: str, value: str) -> str:
    """As a person can paste it into a command."""
    return f"--{name} {shlex.quote(value)}"
