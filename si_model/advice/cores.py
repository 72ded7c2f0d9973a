"""The cores that all the searches of one piece of advice take turns on, and their progress bar."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from si_model.progress import Update
from si_model.threads import threaded

TICKS = 1000  # of the progress bar


class Cores:
    """Only the thread that makes this object moves the bar. `searches` is the number of searches to come."""

    def __init__(self, count: int, searches: int, update: Update) -> None:
        self.count = count
        self._free = threading.Semaphore(count)
        self._abandoned = threading.Event()
        self._owner = threading.current_thread()
        self._searches = searches
        self._update = update
        self._done = 0.0

    def check(self) -> None:
        """End the calling thread's work if the advice has been abandoned."""
        if self._abandoned.is_set():
            raise KeyboardInterrupt

    def abandon(self) -> None:
        self._abandoned.set()

    def show(self) -> None:
        if threading.current_thread() is self._owner:
            self._update(int(TICKS * self._done))

    def each(self, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """`map`, on the cores that are free. Each batch takes a fraction of what is left of the bar."""

        def on_a_core(item: Any) -> Any:
            with self._free:
                self.check()
                return function(item)

        results = []
        for result in threaded(on_a_core, items, self.count, self.show):
            results.append(result)
            self._done += (1 - self._done) / (2 * self._searches + 2) / len(items)
        return results
