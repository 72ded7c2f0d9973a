"""Showing how far long work has got, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

Update = Callable[[int], None]  # takes the amount done so far

_BAR_AFTER = 0.7  # s; quick work shows nothing
_LINE_EVERY = 5.0  # s, where standard error is a log rather than a terminal


@contextmanager
def progress_bar(label: str, total: int, shown: bool) -> Iterator[Update]:
    last, bar = time.monotonic(), None

    def update(done: int) -> None:
        nonlocal last, bar
        if not shown:
            return
        waited = time.monotonic() - last
        if bar:
            bar(done)
        elif sys.stderr.isatty() and waited > _BAR_AFTER:
            bar = _live_bar(stack, label, total, done)
        elif waited > _LINE_EVERY:
            filled = 20 * done // total
            print(f"{label} [{'#' * filled:.<20}] {done}/{total}", file=sys.stderr, flush=True)
            last = time.monotonic()

    with ExitStack() as stack:
        yield update


def _live_bar(stack: ExitStack, label: str, total: int, done: int) -> Update:
    from rich.console import Console
    from rich.progress import Progress

    bar = stack.enter_context(
        Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty())
    )
    task = bar.add_task(label, total=total, completed=done)
    return lambda done: bar.update(task, completed=done)
