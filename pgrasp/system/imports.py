"""Keeps libraries from loading optional companions that would only slow the start."""

import sys
from importlib.abc import MetaPathFinder


class _Hider(MetaPathFinder):
    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in _hidden:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


_hidden: set[str] = set()
_hider = _Hider()


def hide(*names: str) -> None:
    """Importing them fails from now on, unless they are loaded already."""
    _hidden.update(names)
    if _hider not in sys.meta_path:
        sys.meta_path.insert(0, _hider)


def reveal(name: str) -> None:
    _hidden.discard(name)
    if not _hidden and _hider in sys.meta_path:
        sys.meta_path.remove(_hider)
