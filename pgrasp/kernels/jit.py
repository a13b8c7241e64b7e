"""How kernels are compiled and cached.

Kernels allocate nothing, so they are compiled without reference counting. That halves the compile
time, and makes it free to pass arrays around in named tuples.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and caches it on disk."""
    folder = cache_folder()
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return numba.njit(cache=bool(folder), no_cfunc_wrapper=True, nogil=True, **_OPTIONS)(
            function
        )
    finally:
        numba.config.CACHE_DIR = users_setting


def helper(function: Function) -> Function:
    """Lets kernels call a function. Called from Python, it stays plain Python."""
    return register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A helper for an inner loop, where a call would cost more than the work."""
    return register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function)


def merged(function: Function) -> Function:
    """A helper with one caller. It is compiled as a part of that, and so only once."""
    return numba.njit(inline="always", **_OPTIONS)(function)


# Helpers are compiled again for each integer type, so values from narrow arrays pass through this.
wide: Callable[[Any], int] = numba.int64


@cache
def cache_folder() -> Path | None:
    """A writable folder named after all kernel sources: numba alone misses changes to callees."""
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{package} {sys.version} {numba.__version__}".encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    for root in _cache_roots():
        folder = root / digest.hexdigest()[:16]
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so never load one that another user has laid out.
            if root.stat().st_uid == os.getuid():
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None


def _cache_roots() -> list[Path]:
    homes = [os.environ.get("NUMBA_CACHE_DIR"), os.environ.get("XDG_CACHE_HOME")]
    if home := os.environ.get("HOME"):
        homes.append(f"{home}/.cache")
    scratch = Path(tempfile.gettempdir(), f"pgrasp-{os.getuid()}")
    return [*(Path(home, "pgrasp") for home in homes if home), scratch]
