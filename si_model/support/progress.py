"""Showing how far long work has got, on standard error. The time left comes from the pace so far."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from si_model.support.words import duration

Update = Callable[[int], None]  # takes the amount done so far

_BAR_AFTER = 0.7  # s; quick work shows nothing
_LINE_EVERY = 30.0  # s, where standard error is a log rather than a terminal


@contextmanager
def progress_bar(label: str, total: int, shown: bool) -> Iterator[Update]:
    last = time.monotonic()
    first: tuple[float, int] | None = None  # the time and the amount at the first update
    bar = None

    def update(done: int) -> None:
        nonlocal last, first, bar
        if not shown:
            return
        now = time.monotonic()
        first = first or (now, done)
        if bar:
            bar(done)
        elif sys.stderr.isatty() and now - last > _BAR_AFTER:
            bar = _live_bar(stack, label, total, done)
        elif now - last > _LINE_EVERY:
            line = f"{label} [{'#' * (20 * done // total):.<20}] {done}/{total}"
            if done > first[1]:
                left = (now - first[0]) * (total - done) / (done - first[1])
                unit = 60 if left > 60 else 10
                line += f", about {duration(unit * math.ceil(left / unit))} left at this pace"
            print(line, file=sys.stderr, flush=True)
            last = now

    with ExitStack() as stack:
        yield update


def _live_bar(stack: ExitStack, label: str, total: int, done: int) -> Update:
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        speed_estimate_period=3600,  # s; one piece of work can outlast the usual half a minute
    )
    stack.enter_context(bar)
    task = bar.add_task(label, total=total, completed=done)
    return lambda done: bar.update(task, completed=done)
