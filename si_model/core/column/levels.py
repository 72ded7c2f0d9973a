"""Half levels from a count or from given values, checked and ordered from the top down."""

from typing import cast

import numpy as np

from si_model.core.case import DEFAULT_TOP, Grid, Levels, limits
from si_model.core.column.constants import P00
from si_model.support.arrays import Array
from si_model.support.errors import InputError

FLATTENING = 0.25  # ρ of the paper's η


def hybrid_levels(grid: Grid) -> tuple[Array, Array]:
    """A (Pa) and B, each (L + 1,)."""
    levels = grid.levels
    if not isinstance(levels, Levels):
        eta = np.linspace(0, 1, cast(int, levels) + 1)
        if grid.coordinate == "sigma":
            return np.zeros_like(eta), eta
        bend = np.r_[0, FLATTENING * eta[1:] * np.log(eta[1:])]
        return -bend * P00, eta + bend
    if levels.height is not None:
        raise InputError(f'{levels.source}: these levels are heights; set grid.coordinate = "gal_chen"')
    b = _counted(levels.b if levels.sigma is None else levels.sigma, levels)
    a = np.zeros_like(b) if levels.a is None else np.array(levels.a)
    if b[0] > b[-1]:
        a, b = a[::-1], b[::-1]
    if abs(b[-1] - 1) > 1e-6 or abs(a[-1]) > 1e-2:
        raise InputError(
            f"{levels.source}: the lowest half level should be the ground (a = 0, b or σ = 1), "
            f"not a = {a[-1]:g}, b = {b[-1]:g}; give all the half levels, not full levels"
        )
    top = a[0] + b[0] * P00
    if not 0 <= top < a[1] + b[1] * P00:
        raise InputError(
            f"{levels.source}: the top half level, at {top:g} Pa, is negative or crosses the next"
        )
    if grid.top_boundary == "zero_pressure":
        a[0] = 0
    elif b[0] > 1e-9:
        raise InputError(
            f"{levels.source}: b or σ is {b[0]:g} at the top, so the pressure there is not constant; "
            "give hybrid levels with b = 0 at the top, or remove grid.top_boundary"
        )
    b[0] = 0
    a[-1], b[-1] = 0, 1
    if grid.coordinate == "sigma" and a.any():
        raise InputError(
            f'{levels.source}: these levels are hybrid (a is not zero); set grid.coordinate = "eta"'
        )
    return a, b


def refuse_crossing(grid: Grid, half: Array, key: str) -> None:
    """Refuse half-level pressures (Pa) that fail to increase downward."""
    name = grid.levels.source if isinstance(grid.levels, Levels) else "grid.levels"
    crossed = np.flatnonzero(np.diff(half) <= 1e-9 * half[1:])
    if crossed.size:
        l = crossed[0]
        raise InputError(
            f"{name}: the levels cross at {key} = {half[-1]:g} Pa: half level {l + 1} from the top "
            f"({half[l + 1]:.6g} Pa) is not below the one before ({half[l]:.6g} Pa); "
            "check the levels, their units and that pressure"
        )
    if half[1] < 1e-40 * half[-1]:
        raise InputError(f"{name}: the top layer ({half[1]:g} Pa) is too thin to compute with; remove it")


def interface_heights(grid: Grid) -> Array:
    """Heights in m, (L + 1,), from the lid to the ground."""
    levels = grid.levels
    if not isinstance(levels, Levels):
        return np.linspace(grid.top, 0, cast(int, levels) + 1)
    if levels.height is None:
        raise InputError(f"{levels.source}: gal_chen needs heights, and these are σ or hybrid levels")
    z = _counted(levels.height, levels)
    if z[0] < z[-1]:
        z = z[::-1]
    if z[-1] != 0:
        raise InputError(f"{levels.source}: the lowest height is {z[-1]:g} m; give the interfaces, from 0")
    crossed = np.flatnonzero(np.diff(z) > -1e-3)
    if crossed.size:
        raise InputError(f"{levels.source}: the levels cross or repeat at {z[crossed[0]]:g} m; sort them")
    if grid.top not in (DEFAULT_TOP, z[0]):
        raise InputError(
            f"{levels.source}: the lid is at {z[0]:g} m, not grid.top = {grid.top:g}; remove that key"
        )
    return z


def _counted(values: tuple[float, ...] | None, levels: Levels) -> Array:
    array = np.array(values)
    if not 2 <= array.size - 1 <= limits.LEVELS:
        raise InputError(f"{levels.source}: {array.size} half levels; give from 3 to {limits.LEVELS + 1}")
    return array
