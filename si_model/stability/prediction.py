"""Predicted Γ over a case's wavenumbers, and the choice of those that are worth their cost."""

import math
import threading
from collections.abc import Callable, Iterable

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.states import Column
from si_model.equations import System, build_system
from si_model.stability import matrix
from si_model.threads import Result, threaded, threads_for

CHEAP = 1e7  # wavenumbers × levels³ that take about a second


def spread(size: int, count: int) -> list[int]:
    """Up to `count` of `size` indices, from the shortest wave to the longest, about evenly in ln k."""
    count = min(count, size)
    numbers = np.maximum(np.rint(np.geomspace(size, 1, count)), np.arange(count, 0, -1))
    return [int(number) - 1 for number in numbers]


def per_step(rate: float, dt: float) -> float:
    """The Γ of growth at `rate` (1/s)."""
    return math.exp(min(rate * dt, 500))


class Predictor:
    """The matrix route for one case. It remembers its results, by wavenumber index.

    `check` is called while a solve is awaited, and `tick` after each.
    """

    def __init__(
        self, case: Case, column: Column, threads: int | None = None, check: Callable[[], None] | None = None
    ) -> None:
        self.case, self.column, self.check = case, column, check
        self.tick: Callable[[], None] = lambda: None
        self.threads = threads or threads_for(column.size)
        self.wavenumbers = case.grid.wavenumbers
        self.solved: dict[int, complex] = {}
        self._rates: dict[int, float] = {}
        self._system: System | None = None
        self._building = threading.Lock()

    @property
    def system(self) -> System:
        with self._building:
            self._system = self._system or build_system(self.case, self.column)
        return self._system

    def gammas(self, indices: Iterable[int]) -> list[float]:
        return [abs(factor) for factor in self._remembered(self.solved, self._leading, indices)]

    def physical_rates(self, indices: Iterable[int]) -> list[float]:
        """The atmosphere's own growth, 1/s."""
        return self._remembered(self._rates, self._physical_rate, indices)

    def physical(self, indices: Iterable[int]) -> list[float]:
        """The atmosphere's own Γ."""
        return [per_step(rate, self.case.scheme.dt) for rate in self.physical_rates(indices)]

    def fastest(self) -> int:
        """Among those solved so far. Round-off apart, a tie goes to the shorter wave."""
        return max(self.solved, key=lambda index: (round(abs(self.solved[index]), 7), index))

    def choose(self, count: int, seen: int | None = None) -> list[int]:
        """`count` indices, with the shortest wave and the fastest-growing one among them.

        Where solving them all would be slow, the fastest is the one `seen` in a run, or the top of the hill
        on which the best of a spread lies.
        """
        size, hints = len(self.wavenumbers), [] if seen is None else [seen]
        if count >= size or (seen is None and size * self.column.size**3 <= CHEAP):
            self.gammas(range(size))
        else:
            self.gammas([*spread(size, count)[: count - len(hints)], *hints])
        if seen is None:
            self._climb()
        return sorted(list(dict.fromkeys([self.fastest(), size - 1, *hints, *spread(size, count)]))[:count])

    def _climb(self) -> None:
        while abs(self.solved[best := self.fastest()]) > 1 + 1e-7:
            below = max((index for index in self.solved if index < best), default=-1)
            above = min((index for index in self.solved if index > best), default=len(self.wavenumbers))
            halfway = {(below + best + 1) // 2, (best + above) // 2} - {best}
            if not halfway:
                return
            self.gammas(halfway)

    def mode(self, index: int) -> tuple[Array, Array]:
        """The leading mode's state and its energy by level; see `matrix.leading_mode`."""
        self.gammas([index])
        return self._remembered({}, self._mode, [index])[0]

    def _leading(self, index: int) -> complex:
        return matrix.leading(self.system, self.case.scheme.step, self.wavenumbers[index])

    def _physical_rate(self, index: int) -> float:
        return matrix.physical_rate(self.system, self.wavenumbers[index])

    def _mode(self, index: int) -> tuple[Array, Array]:
        k, step = self.wavenumbers[index], self.case.scheme.step
        return matrix.leading_mode(self.system, step, k, self.solved[index], self.column.size)

    def _remembered(
        self, known: dict[int, Result], solve: Callable[[int], Result], indices: Iterable[int]
    ) -> list[Result]:
        indices = list(indices)
        missing = [index for index in dict.fromkeys(indices) if index not in known]
        for result, index in zip(threaded(solve, missing, self.threads, self.check), missing, strict=True):
            known[index] = result
            self.tick()
        return [known[index] for index in indices]
