"""The running slice: its state in blocks of columns, stepped by threads."""

import logging
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
from numba.core import event

from si_model.arrays import Array
from si_model.case import Case
from si_model.case.schemes import Step
from si_model.column.layout import FIELDS
from si_model.column.states import Column, MassColumn
from si_model.errors import InputError
from si_model.model.kernels.height_tables import height_tables
from si_model.model.kernels.lanes import WIDTH
from si_model.model.kernels.mass_tables import mass_tables
from si_model.model.kernels.stepping import SCRATCH_SLABS, compiled_loop
from si_model.model.kernels.tables import norm_weights

log = logging.getLogger(__name__)

WAVES = WIDTH // 2  # wavenumbers in a block: a column is the real or the imaginary part of one
HISTORY_INTERVALS = 1000
_TASK_WORK = 2_000_000  # points × solves given to a thread at a time: a few milliseconds


class Slice:
    """Both time levels of every wavenumber, and the history of their amplitudes.

    The true state of a wavenumber is the stored one times 2 ** its entry in `exponents`.
    """

    def __init__(
        self, case: Case, column: Column, step: Step | None = None, threads: int | None = None
    ) -> None:
        self.step = step or case.scheme.step
        self.threads = threads or numba.config.NUMBA_NUM_THREADS
        self.wavenumbers = np.array(case.grid.wavenumbers)
        self.steps_done = 0
        self.stride = math.ceil(case.run.steps / HISTORY_INTERVALS)

        blocks = math.ceil(self.wavenumbers.size / WAVES)
        self.state = np.zeros((blocks, 2, FIELDS, column.size + 1, WIDTH))
        self.exponents = np.zeros(blocks * WAVES, np.int64)
        self.history = np.zeros((case.run.steps // self.stride + 1, blocks * WAVES))
        self._last_step = case.run.steps
        self._k2 = np.ones((blocks, FIELDS, 1, WIDTH))
        self._k2[:, 0, 0] = np.resize(self.wavenumbers**2, blocks * WAVES).repeat(2).reshape(blocks, WIDTH)
        self._weights = norm_weights(case, column)
        if isinstance(column, MassColumn):
            self._tables = mass_tables(case, column, self.step.implicit)
        else:
            self._tables = height_tables(case, column, self.step.implicit)
        self.loop = compiled_loop(self._tables.kernel)
        with event.install_listener("numba:compile", _Announcer()):
            self._work(iter([(0, 0)]), 0)  # no blocks: this only has the loop compiled or loaded

    def wave(self, index: int) -> Array:
        """A complex view, (2, L + 1, FIELDS), of X⁰ and X⁻ for one wavenumber."""
        return self.state.view(complex)[index // WAVES, ..., index % WAVES].transpose(0, 2, 1)

    def spectrum(self, field: int) -> Array:
        """One field of X⁰ as stored, (L + 1, wavenumbers), complex."""
        blocks = self.state.view(complex)[:, 0, field]
        return blocks.transpose(1, 0, 2).reshape(blocks.shape[1], -1)[:, : self.wavenumbers.size]

    @property
    def log_amplitude(self) -> Array:
        """ln of the norm in m/s at every `stride` steps so far, (samples, wavenumbers)."""
        return self.history[: self.steps_done // self.stride + 1, : self.wavenumbers.size]

    def log_size(self) -> float:
        """ln of the largest true value in X⁰, whatever its unit."""
        now = self.state[:, 0]
        largest = np.maximum(now.max(axis=(1, 2)), -now.min(axis=(1, 2))).reshape(-1, 2).max(axis=1)
        sizes = np.log(np.maximum(largest, 1e-300)) + self.exponents * math.log(2)
        return float(sizes[: self.wavenumbers.size].max())

    def growth(self) -> Array:
        """Γ of each wavenumber, from the least-squares slope over the second half of the history."""
        history = self.log_amplitude
        if len(history) < 2:
            return np.full(self.wavenumbers.size, np.nan)
        history = history[(len(history) - 1) // 2 :]
        if not np.isfinite(history).all():
            raise InputError(
                "the model left the range of double precision within a few steps; "
                "shorten scheme.dt, or bring the reference state nearer the atmosphere"
            )
        steps = self.stride * (np.arange(len(history)) - (len(history) - 1) / 2)
        return np.exp(np.einsum("s,sk->k", steps / (steps @ steps), history))

    def advance(self, steps: int) -> None:
        """Take `steps` steps. The result depends neither on the threads nor on how a run is cut up."""
        if self.steps_done + steps > self._last_step:
            raise ValueError("the history has no room past run.steps")
        blocks, rows = len(self.state), self.state.shape[3]
        size = math.ceil(_TASK_WORK / (rows * WIDTH * (steps + 1) * self.step.solves))
        tasks = [(first, min(first + size, blocks)) for first in range(0, blocks, size)]
        queue = iter(tasks)  # shared, so that a thread that is held up takes fewer
        helpers = min(self.threads, len(tasks)) - 1
        with ThreadPoolExecutor(max(helpers, 1)) as pool:
            others = [pool.submit(self._work, queue, steps) for _ in range(helpers)]
            self._work(queue, steps)
            for other in others:
                other.result()
        self.steps_done += steps

    def _work(self, queue: Iterator[tuple[int, int]], steps: int) -> None:
        slabs = self.state.reshape(-1, *self.state.shape[2:])
        scratch = _aligned_zeros((SCRATCH_SLABS, *slabs.shape[1:]))
        span = (self.steps_done, self.steps_done + steps)
        for blocks in queue:
            self.loop(
                *self._tables[1:], self._weights, self.step, slabs, self._k2,
                self.exponents, self.history, self.stride, scratch, blocks, span,
            )  # fmt: skip


def _aligned_zeros(shape: tuple[int, ...]) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    spare = np.zeros(math.prod(shape) + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + math.prod(shape)].reshape(shape)


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _event: object) -> None:
        if not self.announced:
            log.info("Compiling the model's kernel. This takes a few seconds, and the result is cached.")
        self.announced = True

    def on_end(self, _event: object) -> None:
        pass
