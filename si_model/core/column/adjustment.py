"""An atmosphere's convective and sharply sheared layers, and the same atmosphere without them."""

import math
from typing import Any

import numpy as np

from si_model.core.case import Sounding, Winds, limits
from si_model.core.column.constants import CP, GRAVITY, R
from si_model.core.column.states import Column, HeightColumn
from si_model.support.arrays import Array

# Stabilities are −d ln θ / d ln p, which is 2/7 in isothermal air and about 0.1 in the troposphere.
NEUTRAL = 1e-3
# Uneven levels misjudge the lapse rate by some per cent, so the discrete atmosphere can convect up to here.
MARGINS: tuple[float, ...] = (0.003, 0.01, 0.03)
RICHARDSON = 0.25  # below which shear can be unstable


def _samples(column: Column) -> tuple[Array, Array]:
    """The pressures at which the model knows the temperature, ascending, and those temperatures."""
    pressure, temperature = column.pressure, column.temperature
    if isinstance(column, HeightColumn):
        pressure = np.r_[pressure, column.interface_pressure]
        temperature = np.r_[temperature, column.interface_temperature]
    if column.terrain:  # the columns sample the profile at nearly every pressure
        pressure, temperature = column.terrain.layers.full.ravel(), column.terrain.temperature.ravel()
        _, places = np.unique(np.round(500 * np.log(pressure)), return_index=True)
    else:
        _, places = np.unique(pressure, return_index=True)
    return pressure[places], temperature[places]


def least_stability(column: Column) -> float:
    """Between neighbouring levels, in any column."""
    terrain = column.terrain
    pressure, temperature = (terrain.layers.full, terrain.temperature) if terrain else _samples(column)
    return float(R / CP - (np.diff(np.log(temperature), axis=0) / np.diff(np.log(pressure), axis=0)).max())


def may_convect(column: Column) -> bool:
    """Whether some layer is near enough to neutral for the discrete atmosphere to convect."""
    return least_stability(column) <= MARGINS[-1]


def levels_convect(column: Column) -> bool:
    """Whether the levels are so uneven that the model's centred differences make stable air convect."""
    jumps = np.diff(column.temperature)
    lapse_rates = (np.r_[0, jumps] + np.r_[jumps, 0]) / (2 * column.depth)
    return bool(lapse_rates.max() > GRAVITY / CP)


def buoyant_rate(column: Column) -> float:
    """How fast a parcel can run away in the most unstable layer, 1/s."""
    return GRAVITY * math.sqrt(max(-least_stability(column), 0) / (R * column.temperature.min()))


def fastest_rate(column: Column) -> float:
    """A bound on the atmosphere's own growth in 1/s, by convection or by shear (Howard 1961)."""
    if column.wind is None or column.size < 2:
        return buoyant_rate(column)
    shear = np.diff(column.wind) / np.diff(column.height)
    squares = shear**2 / 4 - _squared_buoyancy(column)
    return max(math.sqrt(max(squares.max(), 0)), buoyant_rate(column))


def _squared_buoyancy(column: Column) -> Array:
    """N² between the levels, in 1/s²."""
    t = column.temperature
    stability = R / CP - np.diff(np.log(t)) / np.diff(np.log(column.pressure))
    return GRAVITY**2 * 2 * stability / (R * (t[1:] + t[:-1]))


def made_stable(column: Column, margin: float) -> tuple[dict[str, Any], float]:
    """The keys of the nearest atmosphere, by mass, of stability `margin`; and its largest change in K."""
    from scipy.optimize import isotonic_regression

    pressure, temperature = _samples(column)
    neutral = pressure ** (R / CP - margin)
    mixed = isotonic_regression(temperature / neutral, weights=np.gradient(pressure), increasing=False).x
    stable = np.clip(mixed * neutral, 1, 10_000)
    sounding = Sounding(pressure=pressure.tolist(), temperature=stable.tolist())
    changes = {"atmosphere.temperature": sounding, "atmosphere.surface_pressure": column.surface_pressure}
    return changes, float(np.abs(stable - temperature).max())


def shear_limited(column: Column) -> tuple[dict[str, Any], float]:
    """The keys of the wind whose Richardson number is nowhere under ¼; and its largest change in m/s.

    Each jump between levels is cut to fit, and the column keeps its momentum. No keys if none is too large.
    """
    if column.wind is None:
        return {}, 0.0
    jumps = np.diff(column.wind)
    most = np.sqrt(np.maximum(_squared_buoyancy(column), 0) / RICHARDSON) * -np.diff(column.height)
    change = np.r_[0, np.cumsum(np.clip(jumps, -most, most) - jumps)]
    if not change.any():
        return {}, 0.0
    change -= column.mass @ change
    wind = Winds(
        pressure=column.pressure.tolist(),
        wind=np.clip(column.wind + change, -limits.WIND, limits.WIND).tolist(),
    )
    return {"wind.profile": wind, "wind.speed": None}, float(np.abs(change).max())
