"""Keeps libraries from loading optional companions that would only slow the start."""

import sys


def hide(*names: str) -> None:
    """Importing them fails from now on, unless they are loaded already."""
    for name in names:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def reveal(name: str) -> None:
    if name in sys.modules and sys.modules[name] is None:
        del sys.modules[name]
