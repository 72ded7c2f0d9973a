"""The running slice: its state in blocks of columns, stepped by threads."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from si_model.core.case import Case, is_semi_lagrangian, step_of
from si_model.core.column.differences import differences
from si_model.core.column.layout import FIELDS
from si_model.core.column.states import Column, MassColumn
from si_model.core.model.kernels.height_tables import height_tables
from si_model.core.model.kernels.hydrostatic_tables import hydrostatic_tables
from si_model.core.model.kernels.lanes import WIDTH, aligned_zeros
from si_model.core.model.kernels.mass_tables import mass_tables, vertical_tables
from si_model.core.model.kernels.semi_lagrangian import fetching_slabs
from si_model.core.model.kernels.sound_tables import sound_tables
from si_model.core.model.kernels.stepping import compiled_loop
from si_model.core.model.kernels.tables import Tables, norm_weights
from si_model.core.model.kernels.terms_tables import terms_tables
from si_model.core.model.kernels.wave_constants import wave_facts
from si_model.core.model.programs import program_for
from si_model.core.schemes.split_explicit import SplitExplicitStep
from si_model.core.schemes.steps import Step
from si_model.support.arrays import Array
from si_model.support.errors import InputError

HISTORY_INTERVALS = 1000
_TASK_WORK = 2_000_000  # points × solves given to a thread at a time: a few milliseconds


class Slice:
    """The time levels of every wave, and the history of their amplitudes.

    The true state of a wave is the stored one times 2 ** its entry in `exponents`. A wave takes two columns,
    for its real and imaginary parts. Given `only`, the slice holds those wavenumbers (by index), and in calm
    air their real parts alone, which is enough to see them grow. The history ends at `steps`.
    """

    first = 0  # the place in the state of the first of `wavenumbers`

    def __init__(
        self, case: Case, column: Column, step: Step | None = None, threads: int | None = None,
        *, steps: int | None = None, only: Sequence[int] | None = None,
    ) -> None:  # fmt: skip
        self.case = case
        self.column = column
        self.step = step or step_of(case)
        self.threads = threads or numba.config.NUMBA_NUM_THREADS
        self.wavenumbers = np.array(case.grid.wavenumbers)[slice(None) if only is None else list(only)]
        self.parts = 2 if only is None or column.wind is not None else 1
        self.steps_done = 0
        self.last_step = steps or case.run.steps
        self.stride = math.ceil(self.last_step / HISTORY_INTERVALS)

        held = self._held()
        blocks = math.ceil(held.size * self.parts / WIDTH)
        fetches = column.wind is not None and is_semi_lagrangian(case)
        self._program = program_for(case, column, self.step, fetches)
        self.state = aligned_zeros((blocks, self._program.levels, FIELDS, column.size + 1, WIDTH))
        self.exponents = np.zeros(blocks * WIDTH // self.parts, np.int64)
        self.history = np.zeros((self.last_step // self.stride + 1, self.exponents.size))
        k = np.resize(held, self.exponents.size).repeat(self.parts).reshape(blocks, WIDTH)
        self._waves = wave_facts(case, k)
        self._rates = np.zeros((2, column.size + 1, FIELDS))
        if damping := column.damping:
            self._rates[:] = self.step.span * damping.diffusion, self.step.span * damping.sponge
        self._weights = norm_weights(column)

        fused = not self._program.applies_terms
        tables = [_tables(case, column, self.step, tau, fused) for tau in self._program.taus or [1.0]]
        kernels, levels, constants, bands = zip(*tables, strict=True)
        self._solver = kernels[0]
        self._solving = tuple(map(np.array, zip(*levels, strict=True))), np.array(constants), np.array(bands)
        terms: tuple[Any, Any] = (None, None) if fused else terms_tables(case, column)
        self._terms, self._applying = terms
        self._instructions = self._program.arrays()
        self._upstream = (
            fetching_slabs(case, column, self.step.fetch_time, k[:, ::2]) if fetches else self._waves[:0]
        )
        self._prepare()

    def _held(self) -> Array:
        """The k of the waves in the state."""
        return self.wavenumbers

    def _prepare(self) -> None:
        if isinstance(self.step, SplitExplicitStep):
            self.loop = compiled_loop(None, self._terms, self._solver, True)
        else:
            damped = bool(self._terms or self.column.damping) or self.case.scheme.williams != 1
            self.loop = compiled_loop(self._solver, self._terms, None, damped)
        self._work(iter([(0, 0)]), 0)  # no blocks: this only has the loop compiled or loaded

    @property
    def gradients(self) -> Array:
        """k₁ of each of `wavenumbers`, so that D = i k₁ u."""
        return differences(self.case, self.wavenumbers).gradient

    @property
    def stretch(self) -> int:
        """A number of steps that takes a tenth of a second or so."""
        return max(1, 500_000_000 // (self.state.size * self.step.passes))

    @property
    def amplitudes(self) -> Array:
        """A view of the state with one value for each wave: (blocks, levels, FIELDS, L + 1, waves)."""
        return self.state.view(complex) if self.parts == 2 else self.state

    def wave(self, index: int) -> Array:
        """A view, (time levels, L + 1, FIELDS), of one of `wavenumbers`, or −1 for any mean."""
        block, lane = divmod(self.first + index, WIDTH // self.parts)
        return self.amplitudes[block, ..., lane].transpose(0, 2, 1)

    def keeping(self, indices: Sequence[int], places: Sequence[int]) -> "Slice":
        """The same run from here on, of fewer waves: those of these `indices`, which it holds at `places`."""
        kept = Slice(self.case, self.column, self.step, self.threads, steps=self.last_step, only=indices)
        padded = np.resize(places, kept.exponents.size)
        for n, place in enumerate(padded):
            kept.wave(n)[:] = self.wave(place)
        kept.steps_done, kept.exponents[:], kept.history[:] = (
            self.steps_done,
            self.exponents[padded],
            self.history[:, padded],
        )
        return kept

    def spectrum(self) -> Array:
        """X⁰ as stored, (L + 1, FIELDS, waves), complex."""
        blocks = self.state.view(complex)[:, 0].transpose(2, 1, 0, 3)
        return blocks.reshape(*blocks.shape[:2], -1)[..., : self.first + self.wavenumbers.size]

    @property
    def recorded(self) -> Array:
        """The part of `history` that has been filled."""
        return self.history[: self.steps_done // self.stride + 1]

    @property
    def log_amplitude(self) -> Array:
        """ln of the norm in m/s at every `stride` steps so far, (samples, wavenumbers)."""
        return self.recorded[:, self.first : self.first + self.wavenumbers.size]

    @property
    def log_sizes(self) -> Array:
        """The same for each part of the state that evolves alone, (samples, parts)."""
        return self.log_amplitude

    def log_size(self) -> float:
        """ln of the largest true value in X⁰, whatever its unit."""
        now = self.state[:, 0]
        largest = np.maximum(now.max(axis=(1, 2)), -now.min(axis=(1, 2))).reshape(-1, 2).max(axis=1)
        sizes = np.log(np.maximum(largest, 1e-300)) + self.exponents * math.log(2)
        return float(sizes[: self.first + self.wavenumbers.size].max())

    def growth(self) -> Array:
        """Γ of each wavenumber, from the least-squares slope over the second half of the history."""
        history = self.log_sizes
        if len(history) < 2:
            return np.full(self.wavenumbers.size, np.nan)
        history = history[(len(history) - 1) // 2 :]
        if not np.isfinite(history).all():
            raise InputError(
                "the model left the range of double precision within a few steps; "
                "shorten scheme.dt, or bring the reference state nearer the atmosphere"
            )
        return np.resize(np.exp(trend(history, self.stride)), self.wavenumbers.size)

    def advance(self, steps: int) -> None:
        """Take `steps` steps. The result depends neither on the threads nor on how a run is cut up."""
        queues = self._queues(steps)
        with ThreadPoolExecutor(len(queues)) as pool:
            try:
                others = [pool.submit(self._work, queue, steps) for queue in queues[1:]]
                self._work(queues[0], steps)
            except BaseException:
                self._abandon()
                raise
            for other in others:
                other.result()
        self.steps_done += steps

    def _abandon(self) -> None:
        """Let the other threads finish without this one."""

    def _queues(self, steps: int) -> list[Iterator[tuple[int, int]]]:
        """One queue of ranges of blocks for all the threads, so that one that is held up takes fewer."""
        blocks, rows = len(self.state), self.state.shape[3]
        size = math.ceil(_TASK_WORK / (rows * WIDTH * (steps + 1) * self.step.passes))
        tasks = [(first, min(first + size, blocks)) for first in range(0, blocks, size)]
        return [iter(tasks)] * min(self.threads, len(tasks))

    def _work(self, queue: Iterator[tuple[int, int]], steps: int) -> None:
        slabs, scratch = (aligned_zeros((count, *self.state.shape[2:])) for count in (self._program.slabs, 2))
        span = (self.steps_done, self.steps_done + steps)
        for blocks in queue:
            self.loop(*self._shared_arguments(), self._upstream, self.parts, slabs, scratch, blocks, span)

    def _shared_arguments(self) -> tuple[Any, ...]:
        """Those that every loop starts with."""
        return (
            self._instructions, self._solving, self._applying, self._weights, self._rates,
            self.state.reshape(-1, *self.state.shape[2:]), self._waves, self.exponents, self.history,
            self.stride,
        )  # fmt: skip


def trend(history: Array, stride: int) -> Array:
    """The least-squares change per step of values, (samples, ...), that are `stride` steps apart."""
    steps = stride * (np.arange(len(history)) - (len(history) - 1) / 2)
    return np.einsum("s,s...->...", steps / (steps @ steps), history)


def _tables(case: Case, column: Column, step: Step, tau: float, fused: bool) -> Tables:
    if isinstance(step, SplitExplicitStep):
        assert isinstance(column, MassColumn)
        return sound_tables(case, column, step, tau)
    if case.scheme.implicit == "none":
        return vertical_tables(column, 0)
    beta = case.scheme.implicit_weight
    arguments = beta * tau, 1 / beta if fused else 0.0
    if not isinstance(column, MassColumn):
        return height_tables(case, column, *arguments)
    if case.scheme.implicit == "vertical":
        return vertical_tables(column, beta * tau)
    return (mass_tables if case.equations.system == "euler" else hydrostatic_tables)(case, column, *arguments)
