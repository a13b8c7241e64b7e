"""The errors that are the user's to mend, as opposed to faults of the program."""

from collections.abc import Iterator
from contextlib import contextmanager


class PgraspError(Exception):
    """Bad input, bad usage or an unwritable output. The message names the place and cause."""


class UserCodeError(PgraspError):
    """A fault in a function of the user's own. The run up to there is sound."""


class StoppedError(PgraspError):
    """A signal came before there was anything to save."""


def some(names: list[str], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    shown = ", ".join(repr(name[:60]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Puts a file's name before the messages of code that knows no files."""
    try:
        yield
    except PgraspError as error:
        if str(error).startswith(str(place)):
            raise
        raise PgraspError(f"{place}: {error}") from None
