"""Files that appear whole or not at all, and the lock that gives an output to one job."""

import glob
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pgrasp.model.errors import PgraspError
from pgrasp.system import host

_PAUSES_FOR_AN_OPEN_FILE = (0.05, 0.2, 0.5)


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kept = "; the file there is as it was last saved" if os.path.isfile(path) else ""  # noqa: PTH113
        if kept and isinstance(error, PermissionError):
            kept += ". If another program has it open, close it there"
        raise PgraspError(f"{path}: cannot be written: {error.strerror or error}{kept}") from None


def refuse_to_replace(path: Path, overwrite: bool, remedy: str = "--overwrite") -> None:
    """Also fails now, rather than after a search, if the folder cannot be written."""
    with explaining_write_errors(path):
        if path.exists() and not path.is_file():
            raise PgraspError(f"{path}: is a folder or a device, not a file")
        if path.exists() and not overwrite:
            raise PgraspError(f"{path}: already exists; choose another name, or pass {remedy}")
        probe = draft_name(path)
        probe.touch()
        probe.unlink()


def draft_name(path: Path) -> Path:
    """A hidden name beside the file. It keeps the suffix, which some writers go by."""
    path = path.resolve()
    return path.with_name(f"{_draft_prefix(path)}{secrets.token_hex(4)}{path.suffix}")


def put_in_place(draft: Path, path: Path) -> None:
    """On Windows an open file cannot be replaced, and a virus scanner opens every new one."""
    _sync(draft, os.O_RDWR)
    for pause in (*_PAUSES_FOR_AN_OPEN_FILE, None):
        try:
            draft.replace(path.resolve())
            break
        except PermissionError:
            if pause is None:
                raise
            time.sleep(pause)
    with suppress(OSError):  # not every file system can sync a folder
        _sync(draft.parent, os.O_RDONLY)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a name to write to, which becomes `path` if all goes well."""
    with explaining_write_errors(path):
        draft = draft_name(path)
        try:
            draft.touch()
            yield draft
            put_in_place(draft, path)
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system drops the lock when its process dies, so a killed job blocks nobody."""
    real = path.resolve()
    lock = real.with_name(f".{real.name[:200]}.lock")
    with explaining_write_errors(path):
        descriptor, held = _acquire(lock, path)
    try:
        if held:
            for leftover in real.parent.glob(glob.escape(_draft_prefix(real)) + "*"):
                with suppress(OSError):
                    leftover.unlink()
        yield
    finally:
        try:
            lock.unlink()
        except OSError:  # Windows removes no open file
            os.close(descriptor)
            with suppress(OSError):
                lock.unlink()
        else:
            os.close(descriptor)


def _acquire(lock: Path, path: Path) -> tuple[int, bool]:
    while True:
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        if (state := host.try_lock(descriptor)) == "unsupported":
            return descriptor, False  # each job still publishes only whole files of its own
        if state == "busy":
            os.close(descriptor)
            raise PgraspError(f"{path}: another pgrasp job is writing to it")
        # The previous holder may have removed the file that was just locked.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor, True
        os.close(descriptor)


def _draft_prefix(path: Path) -> str:
    return f".{path.name[:200]}.draft-"


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
