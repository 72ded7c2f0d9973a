"""What a run's amplitudes show, and the short runs that are made only to find that out."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.constants import CP_OVER_CV, R
from si_model.column.states import Column, MassColumn
from si_model.model import fields, initial
from si_model.model.slice import Slice
from si_model.model.terrain import TerrainSlice, slice_for

FIRST_LOOK, ADJUSTING = 100, 20  # steps
EMERGING = 5.0  # e-folds that one mode needs to stand out of the noise in all of them
UNLUCKY = 8.0  # the same, should the noise hold little of that mode


class Trace(NamedTuple):
    """A run's amplitudes. Arrays have a column for each of `indices`."""

    indices: list[int]  # of the wavenumbers
    log_sizes: Array  # (samples, waves)
    stride: int
    gammas: Array  # as measured
    jolt: Array  # ln of the amplification by the first steps, which is no growth
    energy: Array | None = None  # over terrain, each point's share at the end, (L, nx)

    @classmethod
    def of(cls, model: Slice, indices: Sequence[int] | None = None) -> "Trace":
        """Over terrain there is one column, under the shortest wave's index."""
        gammas, sizes = model.growth(), model.log_sizes.copy()
        early = sizes[: math.ceil(ADJUSTING / model.stride) + 1].max(axis=0) - sizes[0]
        jolt = np.minimum(early, _largest_jolt(model.case, model.column))
        if isinstance(model, TerrainSlice):
            return cls([gammas.size - 1], sizes, model.stride, gammas[:1], jolt, fields.energy_shares(model))
        waves = list(range(gammas.size) if indices is None else indices)
        return cls(waves, sizes, model.stride, gammas, jolt)

    @property
    def steps(self) -> int:
        return self.stride * (len(self.log_sizes) - 1)

    def excess(self, limit: float) -> Array:
        """ln of the amplification so far, beyond what a Γ of `limit` would give."""
        steps = self.stride * np.arange(len(self.log_sizes))[:, None]
        return self.log_sizes - self.log_sizes[0] - steps * math.log(limit)

    def peak(self, limit: float) -> float:
        """The largest `excess` of any wave, beyond its jolt."""
        return float((self.excess(limit) - self.jolt).max())

    def gain(self, limit: float, share: float) -> Array:
        """How much the last `share` of the run added to the largest `excess`. Beats add nothing."""
        excess = self.excess(limit)
        return excess.max(axis=0) - excess[: math.ceil(len(excess) * (1 - share))].max(axis=0)

    def is_rising(self, limit: float, by: float = 1.5) -> bool:
        """Whether the second half of the run took some wave that factor past its earlier peak."""
        return bool(self.gain(limit, 1 / 2).max() > math.log(by))

    def ceilings(self, hidden: float = UNLUCKY) -> Array:
        """The largest Γ that a mode can have, if it lay at most `hidden` e-folds below the noise."""
        return np.exp(np.minimum((self.log_sizes[-1] - self.log_sizes[0] + hidden) / self.steps, 500))


def _largest_jolt(case: Case, column: Column) -> float:
    """In σ and η, the explicit terms turn noise that is out of balance into waves up to ω Δt times as large,
    for the fastest sound wave's ω. That happens once, even where every mode is neutral at every step.
    """
    if not isinstance(column, MassColumn):
        return 0.0
    speed = math.sqrt(CP_OVER_CV * R * column.temperature.max())
    return math.log1p(math.pi * speed * case.scheme.dt / min(column.depth.min(), case.grid.dx))


def probe(
    case: Case, column: Column, indices: Sequence[int], steps: int, enough: Callable[[Trace], bool],
    threads: int | None = None, check: Callable[[], None] | None = None,
) -> Trace:  # fmt: skip
    """Run some wavenumbers from noise for `steps`, or until they have shown `enough`."""
    model = slice_for(case, column, threads=threads, steps=steps, only=indices)
    initial.noise(model, case, column)
    look: float = FIRST_LOOK
    while True:
        stop = min(model.stride * max(round(look / model.stride), 4), steps)
        while model.steps_done < stop:
            model.advance(min(model.stretch, stop - model.steps_done))
            if check:
                check()
        trace = Trace.of(model, indices)
        if stop == steps or enough(trace):
            return trace
        look *= 4 if look < 12 * FIRST_LOOK else 1.25
