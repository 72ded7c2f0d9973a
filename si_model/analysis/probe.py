"""A run's amplitudes, and probes: runs from noise that are made only to see those."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from si_model.core.case import Case
from si_model.core.column.advection import fastest_sound
from si_model.core.column.states import Column, MassColumn
from si_model.core.model import fields, initial
from si_model.core.model.slice import Slice
from si_model.core.model.terrain_slice import slice_for
from si_model.support.arrays import Array
from si_model.support.threads import Work

PROBE_STEPS = 20_000  # more than most forecasts take, so transient growth that matters shows in them
LEAST_PROBE_STEPS = 2000  # the default length of a run
PROBE_SEED = 0  # every probe has the same noise, so that a case has one verdict whatever its `run.seed`
FIRST_STEPS = 20  # in which noise adjusts to the step
# The e-folds by which one mode lies below the noise in all of them: usually, and at the most.
USUAL_DEPTH = 5.0
GREATEST_DEPTH = 8.0
DEAD = 1.25 * GREATEST_DEPTH  # a wave that has lost this many e-folds has no mode that lasts
CLEAR_GROWTH = 40.0  # e-folds, after which one mode has taken over and its Γ can be measured
RISING = 1.5  # a factor that is beyond the beating of neutral waves


class Trace(NamedTuple):
    """A run's amplitudes.

    Arrays have a column for each of `indices`; over terrain, one for the whole slice.
    """

    indices: Sequence[int]  # of the wavenumbers
    log_sizes: Array  # (samples, waves)
    stride: int
    gammas: Array  # as measured
    adjustment: Array  # ln of the amplification in the first steps, which is no growth
    energy: Array | None  # over terrain, the fraction at each point at the end, (L, nx)

    @classmethod
    def of(cls, model: Slice, indices: Sequence[int] | None = None) -> "Trace":
        sizes = model.log_sizes.copy()
        column = model.column
        adjustment = np.zeros(sizes.shape[1])
        if isinstance(column, MassColumn):
            # The explicit terms amplify unbalanced noise once, by up to the fastest sound wave's ω Δt.
            shortest = min(column.depth.min(), model.case.grid.dx)
            turn = math.pi * fastest_sound(column) * model.case.scheme.dt / shortest
            early = sizes[: math.ceil(FIRST_STEPS / model.stride) + 1].max(axis=0) - sizes[0]
            adjustment = np.minimum(early, math.log1p(turn))
        waves = indices or range(sizes.shape[1])
        gammas = model.growth()[: len(waves)]
        return cls(waves, sizes, model.stride, gammas, adjustment, fields.energy_fractions(model))

    @property
    def steps(self) -> int:
        return self.stride * (len(self.log_sizes) - 1)

    @property
    def fastest(self) -> tuple[int, float]:
        """The index and the Γ of the wave that grows fastest."""
        return self.indices[int(self.gammas.argmax())], float(self.gammas.max())

    def continued(self, later: "Trace") -> "Trace":
        """With some of the waves run on.

        The others are held at their last size, which bounds the true one.
        """
        places = [self.indices.index(index) for index in later.indices]
        sizes = np.pad(self.log_sizes, [(0, len(later.log_sizes) - len(self.log_sizes)), (0, 0)], "edge")
        gammas = self.gammas.copy()
        sizes[:, places] = later.log_sizes
        gammas[places] = later.gammas
        return self._replace(log_sizes=sizes, gammas=gammas, energy=later.energy)

    def excess(self, limit: float) -> Array:
        """ln of the amplification so far, beyond what a Γ of `limit` would give."""
        steps = self.stride * np.arange(len(self.log_sizes))[:, None]
        return self.log_sizes - self.log_sizes[0] - steps * math.log(limit)

    def peak(self, limit: float) -> float:
        """The largest `excess` of any wave, beyond its first adjustment."""
        return float((self.excess(limit) - self.adjustment).max())

    def gain(self, limit: float, fraction: float) -> Array:
        """What the last `fraction` of the run added to each wave's largest `excess`. Beats add nothing."""
        excess = self.excess(limit)
        return excess.max(axis=0) - excess[: math.ceil(len(excess) * (1 - fraction))].max(axis=0)

    def is_rising(self, limit: float, by: float = RISING) -> bool:
        """Whether the second half of the run took some wave that factor past its earlier peak."""
        return bool(self.gain(limit, 1 / 2).max() > math.log(by))

    def ceilings(self) -> dict[int, float]:
        """The largest Γ that a mode of each wave can have, and still have stayed this small."""
        logs = (self.log_sizes[-1] - self.log_sizes[0] + GREATEST_DEPTH) / self.steps
        return dict(zip(self.indices, np.exp(np.minimum(logs, 500)), strict=True))


def probe(
    case: Case,
    column: Column,
    indices: Sequence[int],
    steps: int,
    enough: Callable[[Trace], bool],
    work: Work,
    seed: int = PROBE_SEED,
) -> Trace:
    """The trace of some wavenumbers over `steps`, or until they have shown `enough`."""
    key = "probe", case, tuple(indices), steps, seed
    if (known := work.results.get(key)) and (known.steps >= steps or enough(known)):
        return known
    model = slice_for(case, column, threads=work.threads, steps=steps, only=indices)
    held = indices
    initial.noise(model, case, column, seed=seed)
    trace: Trace | None = None
    look = 100.0  # the step at which the trace is next looked at; a look costs as much as some tens of steps
    while True:
        stop = min(model.stride * max(round(look / model.stride), 4), steps)
        while model.steps_done < stop:
            model.advance(min(model.stretch, stop - model.steps_done))
            work.check()
        own = Trace.of(model, held)
        trace = trace.continued(own) if trace and held is not indices else own
        if stop == steps or enough(trace):
            work.results[key] = trace
            work.tick()
            return trace
        # Interpolation soon kills most waves. They are left behind, a block of four at a time.
        sizes = own.excess(1)[-1]
        alive = np.flatnonzero(sizes >= min(sizes.max(), -DEAD)).tolist()
        if column.wind is not None and len(alive) <= len(held) - 4:
            model = model.keeping(held := [held[n] for n in alive], alive)
        look *= 2 if look < 1000 else 1.25
