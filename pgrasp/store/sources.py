"""Whatever takes a run takes its file, a `Run`, or the `Result` of a run that was saved."""

import os
from pathlib import Path

from pgrasp.model.errors import PgraspError
from pgrasp.model.result import Result, Run

RunSource = str | os.PathLike[str] | Run | Result


def path_of(source: str | os.PathLike[str] | Result) -> Path:
    if not isinstance(source, Result):
        return as_path(source, "a Run or the path of its file")
    if source.output is None:
        raise PgraspError("this result has no file; pass output='run.h5' to solve")
    return source.output


def as_path(given: str | os.PathLike[str], expected: str = "a path") -> Path:
    try:
        path = Path(given)
    except TypeError:
        raise PgraspError(f"expected {expected}, got {type(given).__name__}") from None
    if "\0" in str(path):
        raise PgraspError(f"{str(path)!r} cannot be the name of a file")
    return path
