"""Showing how far long work has got, on standard error. The time left comes from the pace so far."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from si_model.support.words import duration

Update = Callable[[int], None]  # takes the amount done so far

_LINE_EVERY = 30.0  # s, where standard error is a log rather than a terminal


@contextmanager
def progress_bar(label: str, total: int, shown: bool) -> Iterator[Update]:
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        speed_estimate_period=3600,  # s; one piece of work can outlast the usual half a minute
        get_time=time.monotonic,
    )
    task = bar.add_task(label, total=total)
    is_live = shown and sys.stderr.isatty()
    last = time.monotonic()

    def update(done: int) -> None:
        nonlocal last
        bar.update(task, completed=done)
        if shown and not is_live and time.monotonic() - last > _LINE_EVERY:
            last = time.monotonic()
            left = bar.tasks[0].time_remaining
            estimate = f", about {duration(left)} left at this pace" if left else ""
            print(f"{label} {done}/{total}{estimate}", file=sys.stderr, flush=True)

    with bar if is_live else nullcontext():
        yield update
