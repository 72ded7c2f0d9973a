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
        self._retry_at = 0.0

    def stretches(self, steps: int) -> Iterator[tuple[int, int]]:
        """A number of threads and of steps for them, which the caller takes before it asks again."""
        costs = self._step_seconds
        if len(costs) == 1 or not steps:
            yield 1, steps
            return
        while steps:
            faster, slower = sorted(costs, key=costs.__getitem__)
            began, stretch = time.perf_counter(), min(steps, self._stretch)
            team = slower if costs[faster] and began > self._retry_at else faster
            yield team, stretch
            ended = time.perf_counter()
            costs[team], steps = (ended - began) / stretch, steps - stretch
            if costs[team] == max(costs.values()):
                self._retry_at = ended + PATIENCE * (ended - began)
