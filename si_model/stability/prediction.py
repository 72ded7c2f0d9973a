"""Predicted Γ over a case's wavenumbers, and the choice of those that are worth their cost."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.constants import CP, R
from si_model.column.states import Column
from si_model.equations import System, build_system
from si_model.progress import progress_bar
from si_model.stability import analytic, matrix
from si_model.stability.threads import Result, threaded, threads_for
from si_model.stability.verdict import Growth

CHEAP = 1e7  # wavenumbers × levels³ that take about a second


def spread(size: int, count: int) -> list[int]:
    """Up to `count` of `size` indices, from the shortest wave to the longest, about evenly in ln k."""
    count = min(count, size)
    numbers = np.maximum(np.rint(np.geomspace(size, 1, count)), np.arange(count, 0, -1))
    return [int(number) - 1 for number in numbers]


class Predictor:
    """The matrix route for one case. It remembers its eigenvalues, by wavenumber index."""

    def __init__(
        self, case: Case, column: Column, threads: int | None = None, tick: Callable[[], None] = lambda: None
    ) -> None:
        self.case, self.column, self.tick = case, column, tick
        self.threads = threads or threads_for(column.size)
        self.wavenumbers = case.grid.wavenumbers
        self.solved: dict[int, matrix.Leading] = {}

    @functools.cached_property
    def system(self) -> System:
        return build_system(self.case, self.column)

    def gammas(self, indices: Iterable[int]) -> list[float]:
        return [abs(leading.factor) for leading in self._solve(indices)]

    def practical(self, indices: Iterable[int]) -> list[float]:
        """The Γ by which stability is judged; see `matrix.Leading`."""
        return [leading.practical for leading in self._solve(indices)]

    def _solve(self, indices: Iterable[int]) -> list[matrix.Leading]:
        indices = list(indices)
        missing = [index for index in dict.fromkeys(indices) if index not in self.solved]
        self.solved.update(zip(missing, self._each(self._leading, missing), strict=True))
        return [self.solved[index] for index in indices]

    def physical(self, indices: Iterable[int]) -> list[float]:
        """The atmosphere's own Γ."""
        return [math.exp(min(rate * self.case.scheme.dt, 500)) for rate in self.physical_rates(indices)]

    def physical_rates(self, indices: Iterable[int]) -> list[float]:
        return self._each(lambda index: matrix.physical_rate(self.system, self.wavenumbers[index]), indices)

    def fastest(self) -> int:
        """Among those solved so far. Round-off apart, a tie goes to the shorter wave."""
        return max(self.solved, key=lambda index: (round(abs(self.solved[index].factor), 7), index))

    def choose(self, count: int, measured: Array | None = None) -> list[int]:
        """`count` indices, with the shortest wave and the fastest-growing one among them.

        Where solving them all would be slow, the fastest is the one that a run `measured`, or the top of
        the hill on which the best of a spread lies.
        """
        size = len(self.wavenumbers)
        if count >= size or (measured is None and size * self.column.size**3 <= CHEAP):
            self.gammas(range(size))
        else:
            self.gammas(spread(size, count)[: count - (measured is not None)])
        seen = [] if measured is None else [int(np.argmax(measured))]
        self.gammas(seen)
        if measured is None:
            self._climb()
        return sorted(list(dict.fromkeys([self.fastest(), size - 1, *seen, *spread(size, count)]))[:count])

    def _climb(self) -> None:
        while abs(self.solved[best := self.fastest()].factor) > 1 + 1e-7:
            below = max((index for index in self.solved if index < best), default=-1)
            above = min((index for index in self.solved if index > best), default=len(self.wavenumbers))
            halfway = {(below + best + 1) // 2, (best + above) // 2} - {best}
            if not halfway:
                return
            self.gammas(halfway)

    def mode(self, index: int) -> tuple[Array, Array]:
        """The leading mode's state and its energy by level; see `matrix.leading_mode`."""
        k, factor = self.wavenumbers[index], self._solve([index])[0].factor
        return matrix.leading_mode(self.system, self.case.scheme.step, k, factor, self.column.size)

    def _leading(self, index: int) -> matrix.Leading:
        return matrix.leading(self.system, self.case.scheme.step, self.wavenumbers[index])

    def _each(self, function: Callable[[int], Result], indices: Iterable[int]) -> list[Result]:
        results = []
        for result in threaded(function, list(indices), self.threads):
            results.append(result)
            self.tick()
        return results


def predict_into(growth: Growth, predictor: Predictor, count: int, tolerance: float, progress: bool) -> None:
    """Put every prediction for `count` wavenumbers into `growth`, which may hold a run's measurements."""
    case, column, tick = predictor.case, predictor.column, predictor.tick
    total, done = 2 * min(count, growth.wavenumbers.size), itertools.count(1)
    with progress_bar("Predicting", total, progress) as update:

        def tick_and_update() -> None:
            tick()
            update(min(next(done), total))

        predictor.tick = tick_and_update
        indices = predictor.choose(count, None if np.isnan(growth.measured).all() else growth.measured)
        growth.matrix[indices] = predictor.gammas(indices)
        growth.practical = max(predictor.practical(indices))
        growth.physical[indices] = predictor.physical(indices)
        predictor.tick = tick
    if not analytic.obstacle(case, column):
        nus = analytic.vertical_wavenumbers(column)
        growth.analytic[indices] = analytic.growth(case, column, growth.wavenumbers[indices], nus)
    if np.nanmax(growth.matrix) > 1 + tolerance:
        growth.mode_energy = predictor.mode(int(np.nanargmax(growth.matrix)))[1]


def is_convective(column: Column) -> bool:
    """Whether the potential temperature falls with height anywhere."""
    return bool((np.diff(column.temperature * column.pressure ** (-R / CP)) > 0).any())
