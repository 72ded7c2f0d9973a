"""The slice over terrain."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from si_model.core.case import Case
from si_model.core.column.layout import FIELDS
from si_model.core.column.states import Column
from si_model.core.model.kernels import terrain_stepping as stepping
from si_model.core.model.kernels import transforms
from si_model.core.model.kernels.barrier import ABANDONED
from si_model.core.model.kernels.lanes import WIDTH, aligned_zeros
from si_model.core.model.kernels.terrain_tables import terrain_tables
from si_model.core.model.kernels.wave_constants import IK, K2
from si_model.core.model.slice import Slice
from si_model.core.model.thread_count import Pacer
from si_model.core.schemes.steps import Step
from si_model.support.arrays import Array
from si_model.support.threads import cores

RANGE_POINTS = 2048  # levels × columns in a range of levels, whose fields then stay in a core's cache
THREAD_POINTS = 2000  # the fewest that are worth a thread


class TerrainSlice(Slice):
    """The state holds the mean too, as its first wave.

    A field is the real part of the sum, with half the mean.
    """

    first = 1

    def _held(self) -> Array:
        return np.r_[0, self.wavenumbers]

    def _prepare(self) -> None:
        case, column = self.case, self.column
        assert column.terrain
        nx, size, blocks = case.grid.nx, column.size, len(self.state)
        tables = terrain_tables(column.terrain, case.equations.vertical == "d4")
        plan, waves, points = transforms.plan(nx, case.grid.dx)
        self.loop = stepping.compiled_loop(self._solver)

        k, facts = self._held()[1:], np.zeros((stepping.LANE_FACTS, blocks * WIDTH // 2, 2))
        facts[:2] = self._waves[:, :2, 0].transpose(1, 0, 2).reshape(2, -1, 2)
        facts[stepping.TO_WIND, : k.size + 1] = np.c_[np.r_[1, 1 / k], np.r_[0, -1 / k]]
        facts[IK, : k.size + 1] = np.c_[np.r_[0, -k], np.r_[1, k]]
        facts[stepping.HOLDS, : k.size + 1] = 1
        facts[stepping.HOLDS, 0, 1] = 0
        facts[stepping.NORM_K2] = np.where(facts[K2] > 0, facts[K2], 1)
        self._waves = np.ascontiguousarray(facts.reshape(-1, blocks, 1, WIDTH).transpose(1, 0, 2, 3))

        # The ranges depend on the size alone, so that the threads do not change the sums' round-off.
        ranges = (
            1 if size * nx < 2 * THREAD_POINTS else 2 * math.ceil(min(size * nx / RANGE_POINTS, size / 4) / 2)
        )
        edges = size * np.arange(ranges + 1) // ranges
        self.threads = max(1, min(self.threads, cores(), ranges, size * nx // THREAD_POINTS))

        def rows(count: int, fields: int, length: int) -> Array:
            return aligned_zeros((count, fields, length // WIDTH, WIDTH))

        most, slab = int(np.diff(edges).max()) + 1, (size + 1) * WIDTH
        self._slabs = aligned_zeros((blocks, self._program.slabs, *self.state.shape[2:]))
        on_grid = rows(size + 2, FIELDS + 1, points), rows(size + 2, FIELDS, points), rows(ranges, 2, points)
        self._grid = stepping.Grid(tables, plan, edges, *on_grid)
        self._own = [
            stepping.Own(
                rows(2, FIELDS, slab), rows(most, FIELDS + 1, waves), rows(most, FIELDS, waves),
                rows(1, 3, points), rows(most, 1, points), rows(most, 1, points), rows(most, 1, waves),
            )
            for _ in range(self.threads)
        ]  # fmt: skip
        self._counter, self._team = np.zeros(1, np.int64), self.threads
        self._pacer = Pacer(self.threads, max(1, self.stretch // 8))
        self.loop.load(*self._arguments((0, 1), 0))

    @property
    def stretch(self) -> int:
        return max(1, super().stretch // 20)

    @property
    def log_sizes(self) -> Array:
        waves = self.recorded[:, : self.wavenumbers.size + 1]
        largest = waves.max(axis=1, keepdims=True)
        return largest + np.log(np.exp(2 * (waves - largest)).sum(axis=1, keepdims=True)) / 2

    def advance(self, steps: int) -> None:
        for team, stretch in self._pacer.stretches(steps):
            self._team = team
            self._counter[0] = 0
            super().advance(stretch)

    def _abandon(self) -> None:
        self._counter[0] = ABANDONED

    def _queues(self, steps: int) -> list[Iterator[tuple[int, int]]]:
        return [iter([(thread, self._team)]) for thread in range(self._team)]

    def _work(self, queue: Iterator[tuple[int, int]], steps: int) -> None:
        self.loop(*self._arguments(next(queue), steps))

    def _arguments(self, team: tuple[int, int], steps: int) -> tuple[Any, ...]:
        span = (self.steps_done, self.steps_done + steps)
        return (
            *self._shared_arguments(),
            self._slabs,
            self._grid,
            self._own[team[0]],
            self._counter,
            team,
            span,
        )


def slice_for(
    case: Case, column: Column, step: Step | None = None, threads: int | None = None,
    *, steps: int | None = None, only: Sequence[int] | None = None,
) -> Slice:  # fmt: skip
    """Over terrain no wave can be left out."""
    if column.terrain:
        return TerrainSlice(case, column, step, threads, steps=steps)
    return Slice(case, column, step, threads, steps=steps, only=only)
