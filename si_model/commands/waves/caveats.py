"""Where the steady mountain wave means little."""

import math
from collections.abc import Iterator

import numpy as np

from si_model.core.case import Case
from si_model.core.column.advection import strongest_wind
from si_model.core.column.constants import CP, GRAVITY, R
from si_model.core.column.differences import differences
from si_model.core.column.layout import DIVERGENCE, TEMPERATURE
from si_model.core.column.states import Column
from si_model.support.arrays import Array
from si_model.support.words import kilometres

NONLINEAR = 0.5  # N h/U
LOW_AIR = 1000.0  # m: the least depth over which N and U are taken
REFLECTED = 0.1  # the fraction of its amplitude with which a wave may come back from the top


def doubts(case: Case, column: Column, ground: Array) -> Iterator[str]:
    """The caveats of the wave over `ground`, which holds the height in m at each of the slice's points."""
    assert column.wind is not None
    if column.damping is None or not column.damping.sponge.any():
        yield (
            "there is no sponge, so the top reflects the waves and the answer means little; "
            "set sponge.bottom to about half the column's height, and sponge.time"
        )
    elif (reflected := _reflected(case, column, ground)) > REFLECTED:
        yield (
            f"the sponge is too weak: the waves come back from the top with about {reflected:.0%} of their "
            "amplitude, so even the exact drag means little; shorten sponge.time, or make the sponge deeper"
        )
    relief = float(np.ptp(ground))
    low = slice(-max(int((column.height < max(relief, LOW_AIR)).sum()), 2), None)
    wind = np.abs(column.wind[low]).mean()
    blocking = _buoyancy(column, low) * relief / max(wind, 1e-3)
    if blocking > NONLINEAR:
        yield (
            f"N h/U is {blocking:.2g} near the ground. Above about {NONLINEAR}, real air is blocked or its "
            "waves break, so this linear answer means little"
        )
    turns = np.flatnonzero(column.wind[1:] * column.wind[:-1] <= 1e-6 * strongest_wind(column) ** 2)
    if turns.size:
        yield (
            f"the wind vanishes or reverses near {kilometres(column.height[turns[-1] + 1])}. "
            "No levels resolve the wave at such a critical level, so the answer means little from there up"
        )
    if case.advection.trajectory != "scheme" or not case.advection.iterate_trajectory:
        yield (
            "the steady wave leaves out the trajectory's own time scheme (advection.trajectory and "
            "advection.iterate_trajectory); only the verdict takes it"
        )


def _buoyancy(column: Column, levels: slice) -> float:
    """The mean N over some levels, in 1/s."""
    t = column.temperature[levels]
    stability = R / CP - np.polyfit(np.log(column.pressure[levels]), np.log(t), 1)[0]
    return GRAVITY * math.sqrt(max(stability, 0) / (R * t.mean()))


def _reflected(case: Case, column: Column, ground: Array) -> float:
    """The fraction of its amplitude that a gravity wave keeps on the way to the top and back.

    It is the mean over the waves that reach the sponge, weighted by their drag. Each is damped for the time
    that its group velocity, U³ k m/N², takes to cross each layer.
    """
    assert column.damping and column.wind is not None
    fields = [DIVERGENCE, TEMPERATURE]
    sponge = column.damping.sponge[:-1, fields].mean(axis=1)
    buoyancy = _buoyancy(column, slice(max(int(np.flatnonzero(sponge)[-1]) + 1, 2)))
    wind = max(np.average(np.abs(column.wind), weights=sponge), 1e-3)
    k = np.array(case.grid.wavenumbers)
    along = k if case.equations.system == "euler" else 0 * k
    m = np.sqrt(np.maximum((buoyancy / wind) ** 2 - along**2, 0))
    drag = k * m * np.abs(np.fft.rfft(ground)[1:]) ** 2
    if not drag.any():
        return 0.0
    diffusion = column.damping.diffusion[:-1, fields].mean(axis=1)
    damping = sponge @ column.depth + differences(case, k).diffusion * (diffusion @ column.depth)
    climbing = np.maximum(wind**3 * k * m / buoyancy**2, 1e-30)
    return float(np.average(np.exp(-2 * damping / climbing), weights=drag))
