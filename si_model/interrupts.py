"""Ctrl-C and a batch queue's SIGTERM, put off until the work is at a point where it can be saved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Stop(KeyboardInterrupt):
    """An interrupt raised by the check, so at a point where the work is in order."""


@contextmanager
def deferred() -> Iterator[Callable[[], None]]:
    """Yields a check that raises `Stop` once a signal has come. A second signal acts at once."""
    received = False

    def note(*_: Any) -> None:
        nonlocal received
        if received:
            raise KeyboardInterrupt
        received = True

    def check() -> None:
        if received:
            raise Stop

    numbers = [signal.SIGINT, signal.SIGTERM] if threading.current_thread() is threading.main_thread() else []
    # A handler of the caller's own, or a signal that the caller ignores, is left alone.
    usual = (signal.SIG_DFL, signal.default_int_handler)
    before = {number: signal.signal(number, note) for number in numbers if signal.getsignal(number) in usual}
    try:
        yield check
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
