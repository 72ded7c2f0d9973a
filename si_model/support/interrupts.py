"""Ctrl-C, a batch queue's SIGTERM and a closed terminal's SIGHUP, put off until the work can be saved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Stop(KeyboardInterrupt):
    """An interrupt raised by the check, so at a point where the work is in order."""


class Finished(KeyboardInterrupt):
    """An interrupt that came when the main work was done, with its result."""

    def __init__(self, result: Any) -> None:
        self.result = result


@contextmanager
def deferred() -> Iterator[Callable[[], None]]:
    """Yields a check that raises `Stop` once a signal has come. A second signal acts at once.

    A closed terminal can send SIGHUP twice, so a second one of those waits too.
    """
    received = False

    def note(number: int, _: Any) -> None:
        nonlocal received
        if received and number != signal.SIGHUP:
            raise KeyboardInterrupt
        received = True

    def check() -> None:
        if received:
            raise Stop

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP] if is_main else []
    # A handler of the caller's own, or a signal that the caller ignores, is left alone.
    usual = (signal.SIG_DFL, signal.default_int_handler)
    before = {number: signal.signal(number, note) for number in numbers if signal.getsignal(number) in usual}
    try:
        yield check
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
