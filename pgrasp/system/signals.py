"""Turns SIGINT, SIGTERM and SIGUSR1 into a request to stop at the next safe point."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)
_received: list[int] = []


def stop_requested() -> bool:
    return bool(_received)


@contextmanager
def caught() -> Iterator[None]:
    """May be nested: the outermost use owns the handlers."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGUSR1) is _note:
        yield
        return
    former = {number: signal.signal(number, _note) for number in _SIGNALS}
    try:
        yield
    finally:
        for number, handler in former.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        _received.clear()


def _note(number: int, _frame: object) -> None:
    _received.append(number)
    # Two may be one Ctrl-C, from the terminal and from the launcher. The third means now.
    if _received.count(signal.SIGINT) > 2:
        raise KeyboardInterrupt
