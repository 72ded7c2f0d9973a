"""Choosing between one thread and several as a run goes, by timing both. The numbers do not depend on it.

Threads that meet several times in a millisecond are quick only while each has a core to itself. On a busy
machine one thread is faster.
"""

import time
from collections.abc import Iterator

PATIENCE = 20  # the slower team is timed again once the faster has run this many times as long as it did


class Pacer:
    def __init__(self, threads: int, stretch: int) -> None:
        self._stretch = stretch
        self._step_seconds = dict.fromkeys((threads, 1), 0.0)
        self._credit = 0.0  # seconds of work before the slower team is tried again

    def stretches(self, steps: int) -> Iterator[tuple[int, int]]:
        """A number of threads and of steps for them, which the caller takes before it asks again."""
        costs = self._step_seconds
        if len(costs) == 1 or not steps:
            yield 1, steps
            return
        while steps:
            faster, slower = sorted(costs, key=costs.__getitem__)
            team = slower if costs[faster] and self._credit <= 0 else faster
            began, stretch = time.perf_counter(), min(steps, self._stretch)
            yield team, stretch
            seconds = time.perf_counter() - began
            costs[team], steps = seconds / stretch, steps - stretch
            self._credit = PATIENCE * seconds if team == slower else self._credit - seconds
